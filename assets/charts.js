// The chart of pages/components/charts.py. It is drawn again only if its figure or width changes.
(() => {
  // Plotly's toolbar has a button that would send the chart to its cloud.
  const CONFIG = { displayModeBar: false, showSendToCloud: false };
  const drawThoseInView = () => window.ratelevelDrawing.drawThoseInView();

  // Dash's own address for it has no version, so a browser would ask for it on every visit.
  function plotlyAddress() {
    const config = JSON.parse(document.getElementById("_dash-config").textContent);
    const file = `_dash-component-suites/plotly/package_data/plotly.min.js?m=${config.plotly_version}`;
    return config.requests_pathname_prefix + file;
  }

  function Chart({ figure }) {
    const [box, wanted] = [window.React.useRef(), window.React.useRef()];

    window.React.useEffect(() => {
      const { current: chart } = box;
      let [width, drawn] = [0, {}];
      const sizes = new ResizeObserver(([{ contentRect }]) => {
        width = Math.floor(contentRect.width);
        drawThoseInView();
      });
      sizes.observe(chart);
      const stopWatching = window.ratelevelDrawing.watch(chart, {
        scripts: [plotlyAddress()],
        isBehind: () => width && (drawn.text !== wanted.current || drawn.width !== width),
        draw() {
          drawn = { text: wanted.current, width };
          const { data, layout } = JSON.parse(drawn.text); // a copy, since Plotly writes in what it is given
          window.Plotly.react(chart, data, { ...layout, width }, CONFIG);
        },
      });
      return () => {
        stopWatching();
        sizes.disconnect();
        window.Plotly?.purge(chart);
      };
    }, []);

    window.React.useEffect(() => {
      wanted.current = JSON.stringify(figure);
      // After the frame, so that the page's words do not wait for its charts.
      requestAnimationFrame(() => setTimeout(drawThoseInView));
    }, [figure]);

    return window.React.createElement("div", { ref: box, style: { height: figure.layout.height, contain: "strict" } });
  }

  window.ratelevelComponents = Object.assign(window.ratelevelComponents ?? {}, { Chart });
})();

// How pages/components/grids.py shows figures and links. Text is never treated as markup.
(() => {
  // Each is made when first used, since making them all would delay every page.
  function format(options) {
    let made;
    return (value) => (made ??= new Intl.NumberFormat("en-US", options)).format(value);
  }
  const digits = (least, most = least, more = {}) =>
    format({ minimumFractionDigits: least, maximumFractionDigits: most, signDisplay: "negative", ...more });
  const signed = { signDisplay: "exceptZero" };
  const [factor, tenths] = [digits(3), digits(1, 1, signed)];
  const formats = {
    amount: digits(0),
    dollars: format({
      style: "currency",
      currency: "USD",
      notation: "compact",
      minimumSignificantDigits: 3,
      maximumSignificantDigits: 3,
    }),
    number: digits(0, 6),
    whole: digits(0, 0, { useGrouping: false }),
    decimal: digits(1),
    hundredths: digits(2),
    factor,
    coefficient: digits(4),
    p: (value) => (value < 0.001 ? "<0.001" : factor(value)),
    percent: digits(1, 1, { style: "percent" }),
    share: digits(2, 2, { style: "percent" }),
    change: digits(1, 1, { style: "percent", ...signed }),
    points: (value) => tenths(value * 100),
  };

  window.dashAgGridFunctions = {
    formatFigure: (value, shows) =>
      typeof value === "number" ? formats[shows](value).replace("-", "−") : (value ?? ""),
    byLowerEnd: (_text, _otherText, row, other) => (row.data.lower_80 ?? 0) - (other.data.lower_80 ?? 0),
  };

  const element = (...parts) => window.React.createElement(...parts);
  window.dashAgGridComponentFunctions = {
    Link: ({ value, data }) => {
      if (!data.href) return value ?? "";
      const onClick = (event) => {
        if (event.metaKey || event.ctrlKey || event.shiftKey) return;
        event.preventDefault();
        window.dash_clientside.set_props("location", { href: data.href });
        window.scrollTo(0, 0);
      };
      return element("a", { href: data.href, onClick }, value);
    },
    Download: ({ value, data }) => element(data.href ? "a" : "span", { href: data.href }, value),
    Range: ({ value, data, centre, low, high }) => {
      if (data.lower_80 == null) return value ?? "";
      const at = (ratio) => `${(100 * (Math.max(Math.min(ratio, high), low) - low)) / (high - low)}%`;
      const reach = { left: at(data.lower_80), right: `calc(100% - ${at(data.upper_80)})` };
      const marks = [element("i", { style: reach }), element("b", { style: { left: at(data[centre]) } })];
      return element("div", { className: "range" }, value, element("div", null, ...marks));
    },
    Swing: ({ value, valueFormatted }) => {
      const way = /^0\.0%?$/.test(valueFormatted) ? "flat" : value > 0 ? "up" : "down";
      return element("span", { className: way }, valueFormatted);
    },
  };

  // The library, and the half of it that it would fetch only as it builds a grid.
  function gridScripts() {
    const { src } = document.getElementById("grid-script");
    return [src, src.replace(/dash_ag_grid(\.v\w+)\.min/, "async-community$1")];
  }

  // Commas separate the segments that are wanted side by side, as in "ohio, new york".
  function matching(rows, search) {
    const wanted = search.toLowerCase().split(",").map((part) => part.match(/\S+/g)).filter(Boolean);
    const isWanted = (name) => wanted.some((words) => words.every((word) => name.includes(word)));
    return wanted.length ? rows.filter(({ segment }) => isWanted(String(segment ?? "").toLowerCase())) : rows;
  }

  function Search({ search, setSearch, shown, rowData, dashGridOptions }) {
    const all = rowData.length.toLocaleString("en-US");
    const total = dashGridOptions.pinnedBottomRowData?.length ? " The total is for all of them." : "";
    const count = shown.length < rowData.length ? `${shown.length} of ${all} rows.${total}` : `${all} rows. Click a heading to sort.`;
    const onChange = ({ target }) => setSearch(target.value);
    const input = element("input", { type: "search", value: search, onChange, placeholder: "Separate several with commas" });
    const status = element("span", { className: "hint", role: "status" }, count);
    return element("div", { className: "grid-search" }, element("label", null, "Find a segment", input), status);
  }

  // It holds a grid's place until assets/drawing.js says that its turn has come.
  function AgGrid({ heldHeight, editable, searchable, setProps, dashRenderType, children, ...props }) {
    const box = window.React.useRef();
    const [due, setDue] = window.React.useState(false);
    const [search, setSearch] = window.React.useState("");
    const shown = searchable ? matching(props.rowData, search) : props.rowData;
    window.React.useEffect(() => {
      const part = { scripts: gridScripts(), atOnce: !heldHeight, isBehind: () => true, draw: () => setDue(true) };
      if (!due) return window.ratelevelDrawing.watch(box.current, part);
    }, [due]);
    // A grid rebuilds its columns for any new object, even one that holds the same.
    const grid = window.React.useMemo(() => {
      const wiring = editable ? { setProps, dashRenderType } : { setProps() {} };
      return due && element(window.dash_ag_grid.AgGrid, { ...props, ...wiring, rowData: shown });
    }, [due, search, searchable, editable ? props : JSON.stringify(props)]);
    const place = element("div", { ref: box, style: { minHeight: heldHeight }, "data-grid": props.id }, grid);
    const finder = searchable && element(Search, { ...props, search, setSearch, shown });
    return element(window.React.Fragment, null, finder, place);
  }
  AgGrid.dashRenderType = true;
  window.ratelevelComponents = Object.assign(window.ratelevelComponents ?? {}, { AgGrid });

  // Enter on a cell follows its link, since the grid keeps Tab for moving between cells.
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches(".ag-cell")) target.querySelector("a")?.click();
  });
})();

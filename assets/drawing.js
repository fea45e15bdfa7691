// Charts and grids take most of a page's time. So those in view are drawn first, and the rest when
// they are scrolled to or the user pauses.
(() => {
  const PAUSE = 1000; // milliseconds with no key, click or redraw
  const parts = new Map(); // by its box: its `scripts`, `isBehind`, `draw`, `atOnce`, and whether it is in view
  const loaded = {}; // by a script's address
  let timer;

  const behind = () => [...parts.values()].filter((part) => part.scripts.every((src) => loaded[src]) && part.isBehind());

  // One at a time, so that a key or a click never waits long.
  function drawNext() {
    const [next] = behind();
    if (!next) return;
    if (!window.ratelevelSaving.isAtRest()) return awaitPause();
    timer = setTimeout(drawNext, 20);
    next.draw();
  }

  function awaitPause() {
    clearTimeout(timer);
    timer = setTimeout(drawNext, PAUSE);
  }

  function drawThoseInView() {
    awaitPause();
    for (const part of behind()) if (part.inView || part.atOnce) part.draw();
  }

  const view = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (parts.has(target)) parts.get(target).inView = isIntersecting;
    }
    drawThoseInView();
  });

  // At once, and not when a part's turn comes, by which time the network may be down.
  function load(src) {
    if (src in loaded) return;
    loaded[src] = false;
    const onload = () => {
      loaded[src] = true;
      drawThoseInView();
    };
    const onerror = () => {
      delete loaded[src]; // the next page tries again
      window.dash_clientside.set_props("toast", { children: "A chart or table could not be loaded. Reload the page." });
    };
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  }

  // Returns the function that stops the watching.
  function watch(box, part) {
    part.scripts.forEach(load);
    parts.set(box, part);
    view.observe(box);
    return () => {
      parts.delete(box);
      view.unobserve(box);
    };
  }

  new MutationObserver(awaitPause).observe(document.body, { subtree: true, attributeFilter: ["data-dash-is-loading"] });
  window.addEventListener("pointerdown", awaitPause, true);
  // Tab may be on its way to a grid.
  window.addEventListener("keydown", ({ key }) => key !== "Tab" && awaitPause(), true);
  window.ratelevelDrawing = { watch, drawThoseInView, drawAll: () => behind().forEach((part) => part.draw()) };
})();

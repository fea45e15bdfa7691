// Draws the sheets of pages/triangles/picking.py. Text is never treated as markup.
(() => {
  const drawn = new WeakMap();
  // A redraw may replace the element, so the user's place is kept here, by the sheet's name.
  let place = { name: null };

  function add(parent, tag, text, attributes = {}) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  }

  function addRows(section, rows, open) {
    for (const [title, cells] of rows) {
      const row = add(section, "tr", "");
      add(row, "th", title, { scope: "row" });
      for (const cell of cells) {
        const clickable = open && cell?.pick;
        const holder = add(row, "td", clickable ? "" : (cell?.text ?? ""), { class: cell?.look ?? "" });
        if (!clickable) continue;
        const named = { "aria-label": `${cell.label}: ${cell.text}`, title: cell.label };
        const button = add(holder, "button", cell.text, { ...named, "aria-pressed": cell.on, tabindex: -1 });
        button.pick = cell.pick;
      }
    }
  }

  function draw(sheet) {
    const { name, headings, rows, foot, open } = JSON.parse(sheet.dataset.sheet);
    const table = document.createElement("table");
    table.setAttribute("aria-label", name);
    const head = add(add(table, "thead", ""), "tr", "");
    for (const heading of headings) add(head, "th", heading, { scope: "col" });
    addRows(add(table, "tbody", ""), rows, open);
    addRows(add(table, "tfoot", ""), foot, open);
    if (place.name !== name) place = { name, left: 0, top: 0 };
    sheet.replaceChildren(table);
    sheet.scrollTo(place.left, place.top);
    sheet.onscroll = () => Object.assign(place, { left: sheet.scrollLeft, top: sheet.scrollTop });

    // One stop for Tab; the arrow keys do the rest.
    const buttons = [...table.querySelectorAll("button")];
    const last = buttons.find((button) => button.title === place.cell);
    (last ?? buttons[0] ?? sheet).tabIndex = 0;
    if (document.activeElement === document.body) last?.focus({ preventScroll: true });
  }

  new MutationObserver(() => {
    for (const sheet of document.querySelectorAll("[data-sheet]")) {
      if (drawn.get(sheet) === sheet.dataset.sheet) continue;
      drawn.set(sheet, sheet.dataset.sheet);
      draw(sheet);
    }
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-sheet"] });

  document.addEventListener("focusin", ({ target }) => {
    place.cell = target.pick ? target.title : null;
    if (!target.pick) return;
    target.closest("table").querySelector("[tabindex='0']").tabIndex = -1;
    target.tabIndex = 0;
  });

  document.addEventListener("click", ({ target }) => {
    if (!target.pick) return;
    target.classList.add("pending");
    window.dash_clientside.set_props("triangles-click", { data: { pick: target.pick, at: Date.now() } });
  });

  const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  document.addEventListener("keydown", (event) => {
    if (!event.target.pick || !moves[event.key]) return;
    event.preventDefault();
    const [down, across] = moves[event.key];
    const { rows } = event.target.closest("table");
    let cell = event.target.parentElement;
    do cell = rows[cell.parentElement.rowIndex + down]?.cells[cell.cellIndex + across];
    while (cell && !cell.querySelector("button"));
    cell?.querySelector("button").focus();
  });
})();

// Draws the sheets of pages/triangles/picking.py. Text is never treated as markup.
(() => {
  const drawn = new WeakMap();
  // A redraw may replace the element, so the user's place is kept here, by the sheet's name.
  const scrolled = new Map();
  let focused = {}; // the sheet's `name`, and the title of its `cell`
  let clicked = {}; // the sheet's `name`, and where its `top` stood in the window
  const nameOf = (button) => button.closest("table").ariaLabel;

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
    sheet.replaceChildren(table);
    sheet.style.marginTop = "";
    sheet.scrollTo(...(scrolled.get(name) ?? [0, 0]));
    sheet.onscroll = () => scrolled.set(name, [sheet.scrollLeft, sheet.scrollTop]);

    // One stop for Tab; the arrow keys do the rest.
    const buttons = [...table.querySelectorAll("button")];
    const last = buttons.find((button) => name === focused.name && button.title === focused.cell);
    (last ?? buttons[0] ?? sheet).tabIndex = 0;
    if (document.activeElement === document.body) last?.focus({ preventScroll: true });
  }

  new MutationObserver(() => {
    let answered;
    for (const sheet of document.querySelectorAll("[data-sheet]")) {
      if (drawn.get(sheet) === sheet.dataset.sheet) continue;
      drawn.set(sheet, sheet.dataset.sheet);
      draw(sheet);
      if (sheet.firstChild.ariaLabel === clicked.name) answered = sheet;
    }
    if (!answered) return;
    // A warning above it may have come or gone. A second click must land on the same cell.
    const risen = () => clicked.top - answered.getBoundingClientRect().top;
    window.scrollBy(0, -risen());
    if (risen() >= 1) answered.style.marginTop = `${risen()}px`; // the window was at the top already
    clicked = {};
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-sheet"] });

  document.addEventListener("focusin", ({ target }) => {
    focused = target.pick ? { name: nameOf(target), cell: target.title } : {};
    if (!target.pick) return;
    target.closest("table").querySelector("[tabindex='0']").tabIndex = -1;
    target.tabIndex = 0;
  });

  document.addEventListener("click", ({ target }) => {
    if (!target.pick) return;
    target.classList.add("pending");
    clicked = { name: nameOf(target), top: target.closest(".sheet").getBoundingClientRect().top };
    window.dash_clientside.set_props("triangles-click", { data: { pick: target.pick, at: Date.now() } });
  });

  // Whoever scrolls away, or goes on to something else, is not brought back.
  for (const type of ["wheel", "touchmove", "pointerdown", "keydown"]) {
    document.addEventListener(type, () => (clicked = {}), { passive: true });
  }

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

// A control with an id of {query: name} keeps its value in the URL, and the URL draws the page.
(() => {
  // The address changes at once, so that the next change builds on it.
  function changeQuery(changes) {
    const query = new URLSearchParams("book" in changes ? "" : location.search);
    // A link must name its book, or a colleague would open their own default.
    query.set("book", document.querySelector("main").dataset.book);
    for (const [name, value] of Object.entries(changes)) {
      if (value !== "") query.set(name, value);
      else query.delete(name);
    }
    if (`?${query}` === location.search) return;
    history.pushState({}, "", `${location.pathname}?${query}`);
    window.dispatchEvent(new PopStateEvent("popstate"));
  }

  const ratelevel = {
    changeQuery,
    // Choices that are made while the browser is busy arrive together. A text field has changed the
    // query already, and by now an earlier redraw may have put its old value back.
    navigate() {
      const changesItself = (id) => document.getElementById(id.replace(/\.value$/, ""))?.dataset.changesQuery;
      const changes = window.dash_clientside.callback_context.triggered
        .filter(({ prop_id: id, value }) => id.startsWith("{") && value != null && !changesItself(id))
        .map(({ prop_id: id, value }) => [JSON.parse(id.replace(/\.value$/, "")).query, value]);
      if (changes.length) changeQuery(Object.fromEntries(changes));
    },
    find(search, sort, drawn) {
      const same = search === (drawn.query.search ?? "") && sort === drawn.sort;
      if (!same && location.pathname === drawn.path) changeQuery({ search, sort, page: "" });
    },
    // A page that is drawn again forgets its clicks, but may leave the figures open.
    unfold(clicks, figures) {
      const { callback_context: context, no_update: leave } = window.dash_clientside;
      const summary = document.getElementById(window.dash_component_api.stringifyId(context.inputs_list[0].id));
      return clicks || summary?.parentElement.open ? structuredClone(figures) : leave;
    },
  };
  window.dash_clientside = Object.assign(window.dash_clientside || {}, { ratelevel });
})();

// A message that has been read is cleared by the next click.
document.addEventListener("click", () => {
  if (document.getElementById("toast")?.textContent) {
    window.dash_clientside.set_props("toast", { children: null });
  }
});

// Enter in a dialog's text field presses its button.
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches("[role=dialog] input:not([aria-haspopup])")) {
    target.closest("[role=dialog]").querySelector(".button")?.click();
  }
});

// On a narrow screen the menu button opens the list of pages, and choosing one closes it.
document.addEventListener("click", ({ target }) => {
  const menu = document.querySelector(".menu");
  if (target === menu) menu.ariaExpanded = String(menu.ariaExpanded !== "true");
  else if (target.closest?.("#pages-menu a")) menu.ariaExpanded = "false";
});

// In a list that can be searched, typing replaces the present choice, and Enter takes the marked one.
(() => {
  const searchIn = (target) => (target.matches?.(".mantine-Select-input:not([readonly])") ? target : null);
  for (const type of ["focusin", "click"]) document.addEventListener(type, ({ target }) => searchIn(target)?.select());

  function press(event) {
    const search = searchIn(event.target);
    if (!search) return;
    const list = document.getElementById(search.getAttribute("aria-controls"));
    if (!list && event.key.length === 1) search.select();
    // Mantine forgets the option that it has marked, if typing was what opened the list.
    const marked = event.key === "Enter" && list?.querySelector("[data-combobox-selected]");
    if (!marked) return;
    event.stopPropagation();
    marked.click();
  }
  document.addEventListener("keydown", press, true);
})();

// A control with an id of {query: name} keeps its value in the URL, and the URL draws the page.
window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  ratelevel: {
    navigate() {
      const { triggered, triggered_id: control } = window.dash_clientside.callback_context;
      if (triggered.length !== 1 || !control || triggered[0].value === null) return;
      const { value } = triggered[0];
      const query = new URLSearchParams(control.query === "book" ? "" : location.search);
      // A link must name its book, or a colleague would open their own default.
      query.set("book", document.querySelector("main").dataset.book);
      if (value !== "") query.set(control.query, value);
      else query.delete(control.query);
      window.dash_clientside.set_props("location", { href: `${location.pathname}?${query}` });
    },
    // From the address as it is now, so that a search that settles late undoes no other click.
    find(search, sort, drawn) {
      const same = search === (drawn.query.search ?? "") && sort === drawn.sort;
      if (same || location.pathname !== drawn.path) return;
      const query = new URLSearchParams(location.search);
      for (const [name, value] of Object.entries({ book: drawn.query.book, search, sort, page: "" })) {
        if (value) query.set(name, value);
        else query.delete(name);
      }
      window.dash_clientside.set_props("location", { href: `${location.pathname}?${query}` });
    },
    // A page that is drawn again forgets its clicks, but may leave the figures open.
    unfold(clicks, figures) {
      const { callback_context: context, no_update: leave } = window.dash_clientside;
      const summary = document.getElementById(window.dash_component_api.stringifyId(context.inputs_list[0].id));
      return clicks || summary?.parentElement.open ? structuredClone(figures) : leave;
    },
  },
});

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

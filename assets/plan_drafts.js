// Unsaved edits to a plan are kept in this browser tab, and come back when its form is drawn again.
(() => {
  let open = {};
  const values = (inputs) => inputs.map(({ id, value }) => ({ id, value: value ?? "" }));

  window.dash_clientside = Object.assign(window.dash_clientside || {}, {
    planDrafts: {
      keep([form]) {
        if (!form) return [];
        const [, fields, flags, cells] = window.dash_clientside.callback_context.inputs_list.map(values);
        const entered = JSON.stringify({ fields, flags, cells });
        if (form.drawn !== open.drawn) {
          open = { ...form, stored: entered };
          const draft = sessionStorage.getItem(form.name);
          if (draft) window.dash_clientside.set_props("plan-restore", { data: JSON.parse(draft) });
        } else if (form.saved || entered === open.stored) {
          sessionStorage.removeItem(form.name);
        } else {
          sessionStorage.setItem(form.name, JSON.stringify({ fields, flags, cells, follows: form.follows }));
        }
        return [window.dash_clientside.no_update];
      },
    },
  });

  document.addEventListener("click", ({ target }) => {
    if (!target.matches(".discard-draft")) return;
    sessionStorage.removeItem(open.name);
    location.reload();
  });
})();

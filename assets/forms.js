// The form of pages/components/forms.py. Once it is edited, this tab keeps its controls as they
// stand, and puts them back whenever the form is drawn again.
(() => {
  const element = (...parts) => window.React.createElement(...parts);
  const setProps = (...given) => window.dash_clientside.set_props(...given);
  // By a form's name: its drawing, what it held then and at the last click, and any edits put back.
  // React's own state would not do, since Dash may mount a form afresh when its children are set.
  const known = {};

  const useNode = (pathIn) =>
    window.dash_component_api
      .useDashContext()
      .useSelector((state) => pathIn(state)?.reduce((node, step) => node?.[step], state.layout));
  const useOwnNode = () => {
    const { componentPath } = window.dash_component_api.useDashContext();
    return useNode(() => componentPath);
  };
  const useFormNode = (name) =>
    useNode(({ paths }) => paths.objs.form?.find(({ values }) => values[0] === name)?.path);

  function controls(node) {
    if (Array.isArray(node)) return node.flatMap(controls);
    if (!node?.props) return [];
    const { id, value, checked, rowData, children } = node.props;
    const isControl = id && node.namespace !== "dash_html_components";
    return [...(isControl ? [[id, rowData ?? (checked || (value ?? ""))]] : []), ...controls(children)];
  }
  const entered = (node) => JSON.stringify(controls(node?.props?.children));

  // A button that came back with its clicks would be pressed again.
  const withoutClicks = (name, value) => (name.startsWith("n_clicks") ? undefined : value);

  function Form({ children, className = "stack" }) {
    const node = useOwnNode();
    const [, drawAgain] = window.React.useReducer((times) => times + 1, 0);
    const { id, of, version, drawn, saved } = node?.props ?? {};
    const keyOf = () => JSON.stringify(["form", document.querySelector("main").dataset.book, id.form, of]);

    window.React.useLayoutEffect(() => {
      if (!id?.form) return; // the page is being replaced
      const [key, now] = [keyOf(), entered(node)];
      const kept = JSON.parse(sessionStorage.getItem(key));
      const form = known[id.form];
      const before = form?.restored;
      if (form?.drawn !== drawn) {
        const restored = kept && entered({ props: kept }) !== now ? kept : null;
        const { children } = node.props;
        known[id.form] = { drawn, stored: now, first: now, children, restored, restoring: Boolean(restored) };
        if (restored) queueMicrotask(() => setProps(id, { children: kept.children }));
        else sessionStorage.removeItem(key);
      } else if (saved && saved !== form.saved) {
        Object.assign(form, { saved, stored: now, restored: null });
        sessionStorage.removeItem(key);
      } else if (now === form.stored) {
        if (form.restoring) return; // some controls touch their props as they mount
        form.restored = null;
        sessionStorage.removeItem(key);
      } else {
        form.restoring = false;
        const edits = { children: node.props.children, version: kept ? kept.version : version };
        sessionStorage.setItem(key, JSON.stringify(edits, withoutClicks));
      }
      if (known[id.form].restored !== before) drawAgain();
    }, [node]);

    const restored = known[id?.form]?.restored;
    const overtaken = restored && restored.version !== version;
    const text = overtaken
      ? "These are your unsaved edits. A newer version has been saved since you made them. "
      : "These are your unsaved edits. ";
    const onClick = () => setProps(id, { children: JSON.parse(JSON.stringify(known[id.form].children, withoutClicks)) });
    const discard = element("button", { className: "text-button", onClick }, "Discard them");
    const look = { className: overtaken ? "notice warning unsaved-edits" : "hint unsaved-edits", role: "status" };
    const note = restored && element("div", look, element("div", null, text, discard));
    return element("div", { className, "data-form": id?.form }, children, note);
  }

  window.addEventListener(
    "click",
    ({ target }) => {
      if (!target.closest?.("button.button")) return;
      for (const [form, state] of Object.entries(known)) {
        state.clicked = entered(window.dash_component_api.getLayout({ form }));
      }
    },
    true,
  );

  // In a row of one field and one button, Enter is the click.
  window.addEventListener("keydown", ({ key, target, isComposing, repeat }) => {
    if (key !== "Enter" || isComposing || repeat || !target.matches?.("input")) return;
    target.closest("[data-enter-clicks]")?.querySelector(":scope > button").click();
  });

  function Result({ id, form, children, drawn, className = "stack" }) {
    const [shown, now] = [useOwnNode()?.props?.children, entered(useFormNode(form))];
    const [madeFrom, setMadeFrom] = window.React.useState(null);
    window.React.useEffect(() => setMadeFrom(known[form]?.clicked ?? known[form]?.first), [shown, drawn]);
    const old = Boolean(shown && madeFrom && madeFrom !== now);
    const warning = element("div", null, "This result is out of date. The form has changed since it was worked out.");
    const notice = old && element("div", { className: "notice warning", role: "status" }, warning);
    return element("div", { id, className, "data-out-of-date": old || undefined }, notice, children);
  }

  window.ratelevelComponents = Object.assign(window.ratelevelComponents ?? {}, { Form, Result });
})();

// The field of pages/components/forms.py. It holds text, and a redraw never takes that from under
// the user's hands. Only the server turns it into a value.
(() => {
  const element = (...parts) => window.React.createElement(...parts);
  const saving = () => window.ratelevelSaving;
  const useUnsaved = () => window.React.useSyncExternalStore(saving().subscribe, saving().entries);

  // The book and segment that the page's selections are for.
  const useSubject = () =>
    window.dash_component_api
      .useDashContext()
      .useSelector(({ paths, layout }) => paths.strs.subject?.reduce((node, step) => node?.[step], layout)?.props?.data);

  // Enter takes a list's first match, so "Kansas" must not put Arkansas first.
  window.dashMantineFunctions = {
    closestFirst({ options, search }) {
      const typed = search.trim().toLowerCase();
      const tests = [
        (label) => label === typed,
        (label) => label.startsWith(typed),
        (label) => label.includes(` ${typed}`),
        (label) => label.includes(typed),
      ];
      const rank = ({ label }) => tests.findIndex((fits) => fits(label.toLowerCase()));
      return options.filter((option) => rank(option) >= 0).sort((one, other) => rank(one) - rank(other));
    },
  };

  // Mantine draws the label, the box and the error. Its own handling of the text is left out.
  function Input({ look: { multiline, ...look }, edited, ...handling }) {
    const renderRoot = (props) => element(multiline ? "textarea" : "input", { ...props, ...handling, "data-edited": edited || undefined });
    return element(window.dash_mantine_components.TextInput, { ...look, setProps() {}, renderRoot });
  }

  function PlainField({ value, sends, setProps, ...look }) {
    const [typed, setTyped] = window.React.useState(null);
    function leave() {
      if (typed === null) return;
      setProps({ value: typed });
      setTyped(null);
      const name = look.id.startsWith("{") && JSON.parse(look.id).query;
      if (name) window.dash_clientside.ratelevel.changeQuery({ [name]: typed });
    }
    return element(Input, {
      look,
      value: typed ?? value ?? "",
      edited: sends === "leaving" && typed !== null,
      "data-changes-query": sends === "leaving" || undefined,
      onChange({ target }) {
        setTyped(target.value);
        if (sends === "typing") setProps({ value: target.value });
      },
      onBlur: leave,
      onKeyDown: ({ key }) => key === "Enter" && leave(),
    });
  }

  function SavingField({ value, sends, setProps, ...look }) {
    const where = useSubject();
    const key = JSON.stringify([where?.book, where?.segment, look.id]);
    const unsaved = useUnsaved()[key];
    const entry = look.disabled ? undefined : unsaved;
    const edited = window.React.useRef(false);
    function leave() {
      edited.current = false;
      if (entry?.text === value && !entry.sent) saving().put(key, null);
      else if (entry) {
        saving().put(key, { ...entry, sent: true });
        saving().send(key);
      }
    }
    const error = entry?.error ?? look.error;
    return element(Input, {
      look: { ...look, error: look.multiline ? error?.replace("Press Enter", "Press Ctrl+Enter") : error },
      value: entry?.text ?? value,
      edited: edited.current,
      onChange({ target }) {
        edited.current = true;
        const [label, address] = [look["aria-label"] ?? look.label, location.pathname + location.search];
        saving().put(key, { ...entry, id: JSON.parse(look.id), text: target.value, label, address, where });
      },
      onBlur: () => edited.current && leave(),
      // In long text, Enter starts a paragraph, and a stray Escape must not throw the text away.
      onKeyDown({ key: pressed, ctrlKey, metaKey }) {
        if (pressed === "Enter" && (!look.multiline || ctrlKey || metaKey)) leave();
        if (pressed === "Escape" && !look.multiline) saving().put(key, null);
      },
    });
  }

  function OnceAllSaved({ children }) {
    useUnsaved();
    const refused = saving()
      .unsavedIn(useSubject()?.book)
      .filter(([, entry]) => entry.error);
    const line = ([key, { label, text, address }]) => {
      const discard = { className: "text-button", onClick: () => saving().put(key, null) };
      const parts = [element("a", { href: address }, label), `: "${text}" `, element("button", discard, "Discard it")];
      return element("li", { key }, ...parts);
    };
    const list = [element("strong", null, "Correct these first. They are not saved."), element("ul", null, refused.map(line))];
    const notice = element("div", { className: "notice error", role: "alert" }, element("div", null, ...list));
    return element("div", { "data-once-all-saved": true }, children, refused.length ? notice : null);
  }

  window.ratelevelComponents = Object.assign(window.ratelevelComponents ?? {}, {
    Field: (props) => element(props.sends === "saving" ? SavingField : PlainField, props),
    OnceAllSaved,
  });
})();

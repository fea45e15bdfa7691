// Dash watches every component for changes, which costs more than drawing it. Most of a page is
// text that no callback can reach, so each such part is handed to Dash as one component.
(() => {
  const isComponent = (node) => Boolean(node?.namespace);
  const isLink = ({ namespace, type }) => namespace === "dash_core_components" && type === "Link";
  const childrenOf = ({ props }) => [props.children].flat();

  function isPlain(node) {
    if (!isComponent(node)) return true;
    return (node.namespace === "dash_html_components" || isLink(node)) && !node.props.id && childrenOf(node).every(isPlain);
  }

  function simplified(node) {
    if (Array.isArray(node)) return node.map(simplified);
    if (!isComponent(node)) return node;
    if (isPlain(node)) return { namespace: "ratelevelComponents", type: "Plain", props: { tree: node } };
    // A confirming dialog reaches into the button that it holds.
    if (node.props.children && node.type !== "ConfirmDialogProvider") node.props.children = simplified(node.props.children);
    return node;
  }

  function follow(event) {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    history.pushState({}, "", event.currentTarget.href);
    window.dispatchEvent(new PopStateEvent("popstate"));
    window.scrollTo(0, 0);
  }

  function built(node) {
    if (!isComponent(node)) return node;
    const { children, ...props } = node.props;
    if (props.href) props.href = window.dash_clientside.clean_url(props.href);
    if (isLink(node)) props.onClick = follow;
    return window.React.createElement(isLink(node) ? "a" : node.type.toLowerCase(), props, ...childrenOf(node).map(built));
  }

  window.ratelevelComponents = Object.assign(window.ratelevelComponents ?? {}, { Plain: ({ tree }) => built(tree) });
  window.ratelevelPlain = {
    // Dash calls this with the answer to each callback, before it draws any of it.
    simplify(_request, answer) {
      const page = answer?._pages_content;
      if (page) page.children = simplified(page.children);
    },
  };
})();

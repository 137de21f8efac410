// The component of layouts/components/static.py: React draws the elements, without Dash's wrappers.
(() => {
  function element(node) {
    if (node === null || typeof node !== "object") return node;
    const { children, ...attributes } = node.props;
    const inner = [children ?? []].flat().map(element);
    return window.React.createElement(node.type.toLowerCase(), attributes, ...inner);
  }

  window.crabComponents ??= {};
  window.crabComponents.Static = ({ tree }) =>
    window.React.createElement(window.React.Fragment, null, ...tree.map(element));
})();

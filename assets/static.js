// The component of layouts/components/static.py: React draws the elements, without Dash's wrappers.
(() => {
  window.crab ??= {};

  function element(node) {
    if (node === null || typeof node !== "object") return node;
    if (node.type === "Static") return elements(node.props.tree);
    if (node.namespace !== "dash_html_components") return placeholder(node);
    const { children, ...attributes } = node.props;
    const inner = [children ?? []].flat().map(element);
    return window.React.createElement(node.type.toLowerCase(), attributes, ...inner);
  }

  // For a chart, a field or a grid in a view that ahead.js only measures.
  function placeholder({ type, props }) {
    const ref = (place) => {
      if (place) place.properties = props;
    };
    const tag = type === "Input" ? "input" : "div";
    return window.React.createElement(tag, { ref, style: props.style });
  }

  function elements(tree) {
    return window.React.createElement(window.React.Fragment, null, ...[tree].flat().map(element));
  }

  window.crab.plainElements = elements;
  window.crabComponents ??= {};
  window.crabComponents.Static = ({ tree }) => elements(tree);
})();

// Applies a patch to a view's query string. layouts/components/view.py describes the patches.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const LOCAL_PARAMETERS = ["theme", "edit"]; // These stay when a whole view replaces this one.

  function setOrRemove(view, name, value) {
    if (value === null) view.delete(name);
    else view.set(name, value);
  }

  function listIn(view, name, whenUnset = "") {
    return (view.get(name) ?? whenUnset).split(",").filter((item) => item && item !== "none");
  }

  function toggle(view, name, [item, whenUnset]) {
    const items = listIn(view, name, whenUnset);
    const toggled = items.includes(item)
      ? items.filter((other) => other !== item)
      : [...items, item];
    const text = toggled.sort().join(",");
    setOrRemove(view, name, text === whenUnset ? null : text);
  }

  function applyStep(view, key, value) {
    const name = key.slice(1);
    if (key.startsWith("+")) {
      view.set(name, [...new Set([...listIn(view, name), value])].join(","));
    } else if (key.startsWith("-")) {
      const rest = listIn(view, name).filter((item) => item !== value);
      view.set(name, rest.join(","));
    } else if (key.startsWith("^")) {
      toggle(view, name, value);
    } else if (key.endsWith("*")) {
      for (const other of [...view.keys()]) {
        if (other.startsWith(key.slice(0, -1))) view.delete(other);
      }
    } else {
      setOrRemove(view, key, value);
    }
  }

  // Gives the new view. The key "=" holds a whole query, to which the other steps then apply.
  crab.patched = (query, patch) => {
    const { "=": replacement, ...steps } = patch;
    const old = new URLSearchParams(query);
    const view = new URLSearchParams(replacement ?? query);
    for (const name of LOCAL_PARAMETERS) setOrRemove(view, name, old.get(name));
    for (const [key, value] of Object.entries(steps)) applyStep(view, key, value);
    return view;
  };
})();

// One listener for each kind of event. Controls say what they do in data attributes
// (layouts/components/widgets.py), so that no control needs a callback of its own.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const TAKES_KEYS = "input, select, textarea, .ag-root-wrapper, .table, #editor, #notices";
  const find = (selector) => document.querySelector(selector);

  // Moves to the next or the previous tab.
  function step(by) {
    const patches = JSON.parse(find("[data-steps]")?.dataset.steps ?? "[]");
    const here = patches.findIndex((patch) => patch.tab === crab.parameter("tab"));
    const next = patches[here + by];
    if (next) crab.go(next);
  }

  // Applies a patch, entering or leaving full screen with presenter mode.
  function go(patch) {
    if (patch.present) document.documentElement.requestFullscreen?.().catch(() => {});
    if (patch.present === null && document.fullscreenElement) document.exitFullscreen();
    if (Object.keys(patch).length) crab.go(patch);
  }

  const CLICKS = {
    go: (text) => go(JSON.parse(text)),
    action: (text, control) => crab.act(JSON.parse(text), control),
    upload: (text) => crab.upload(JSON.parse(text)),
    download: (text, control) => crab.download(JSON.parse(text), control),
    image: (format, control) => crab.saveImage(format, control.closest(".card")),
    undo: () => crab.undo(),
    follow: () => crab.toggleFollowing(),
    theme: () => crab.go({ theme: crab.parameter("theme") ? null : "dark" }),
    addrow: (_, control) => crab.addRow(control),
  };

  document.addEventListener("click", (event) => {
    const control = event.target.closest?.("button");
    if (!event.target.closest?.("#side")) {
      document.body.classList.toggle("menu-open", control?.id === "menu" && !find(".menu-open"));
    }
    if (!event.target.closest?.("#notices")) find("#notices")?.removeAttribute("open");
    const kind = control && Object.keys(CLICKS).find((name) => name in control.dataset);
    if (kind) CLICKS[kind](control.dataset[kind], control);
  });

  // Puts what was typed or chosen in a field into the view.
  function commit(input) {
    const field = input.closest?.("[data-parameter], [data-patches]");
    if (!field) return;
    input.edited = false;
    if ("patches" in field.dataset) {
      if (input.value) crab.go(JSON.parse(input.value));
      return;
    }
    const { parameter, own = "" } = field.dataset;
    const text = input.value.trim();
    const value = text === own ? null : text; // The scenario's own value is no change.
    if (value !== crab.parameter(parameter)) crab.go({ [parameter]: value });
  }

  // Browsers send no change event for a value that React has set, so Enter and leaving commit too.
  document.addEventListener("change", (event) => commit(event.target));
  document.addEventListener("input", ({ target }) => {
    target.edited = true;
  });
  document.addEventListener("focusout", ({ target }) => {
    if (target.edited && target.matches("input")) commit(target);
    target.edited = false;
  });

  // Does what a digit or an arrow stands for, and says whether it stands for anything.
  function useShortcut(key) {
    const scenario = /^[1-9]$/.test(key) && find(`[data-hotkey="${key}"]`);
    if (scenario) go(JSON.parse(scenario.dataset.swap));
    else if (key === "ArrowLeft") step(-1);
    else if (key === "ArrowRight") step(1);
    else return false;
    return true;
  }

  // Escape closes the notices, or else the editor, or else presenter mode.
  function closeTopmost(target) {
    if (target.matches("[type=search]") && target.value) return; // The browser empties it.
    if (find("#notices[open]")) find("#notices").open = false;
    else if (crab.parameter("edit")) crab.go({ edit: null });
    else if (crab.parameter("present")) find("#exit")?.click();
  }

  document.addEventListener("keydown", (event) => {
    const { key = "", target } = event; // A browser's autofill sends no key.
    if (event.ctrlKey || event.metaKey || event.altKey || find("dialog[open]")) return;
    if (key === "Enter" && target.matches("input") && !target.closest("[data-grid]")) {
      commit(target);
      target.closest("[data-form]")?.querySelector("[data-action]")?.click();
    } else if (key === "Escape") {
      closeTopmost(target);
    } else if (!target.closest(TAKES_KEYS) && useShortcut(key)) {
      event.preventDefault();
    }
  });

  // In full screen the browser keeps Escape for itself.
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement && crab.parameter("present")) find("#exit")?.click();
  });
})();

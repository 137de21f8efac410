// One listener for each kind of event. Controls say what they do in data attributes
// (layouts/components/widgets.py), so that no control needs a callback of its own.
(() => {
  const crab = (window.crab = window.crab || {});
  const find = (selector) => document.querySelector(selector);

  function step(by) {
    const { by: parameter, patches } = JSON.parse(find("[data-steps]").dataset.steps);
    const here = patches.findIndex((patch) => patch[parameter] === crab.parameter(parameter));
    const next = patches[here + by];
    if (next) crab.go(next);
  }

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
    step: (text) => step(Number(text)),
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
    const kind = control && Object.keys(CLICKS).find((name) => name in control.dataset);
    if (kind) CLICKS[kind](control.dataset[kind], control);
  });

  function commit(input) {
    const field = input.closest?.("[data-parameter], [data-patches]");
    if (!field) return;
    if ("patches" in field.dataset) return input.value && crab.go(JSON.parse(input.value));
    const { parameter, own = "" } = field.dataset, text = input.value.trim();
    const value = text === own ? null : text;
    if (value !== crab.parameter(parameter)) crab.go({ [parameter]: value }, { typed: true });
  }
  // Browsers send no change event for a value that React has set, so Enter and leaving commit too.
  document.addEventListener("change", (event) => commit(event.target));
  document.addEventListener("input", (event) => (event.target.edited = true));
  document.addEventListener("focusout", ({ target }) => {
    if (target.edited && target.matches("input")) commit(target);
    target.edited = false;
  });

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || find("dialog[open]")) return;
    if (key === "Enter" && target.matches("input") && !target.closest("[data-grid]")) {
      commit(target);
      return target.closest("[data-form]")?.querySelector("[data-action]")?.click();
    }
    if (key === "Escape" && crab.parameter("present")) return find("#exit")?.click();
    if (key === "Escape" && target.closest("#editor")) return crab.go({ edit: null });
    if (target.closest("input, select, textarea, .ag-root-wrapper, .table")) return;
    const swap = /^[1-9]$/.test(key) && find(`[data-hotkey="${key}"]`);
    const arrow = /^Arrow/.test(key) && find(`[data-arrow="${key}"]`);
    if (swap) go(JSON.parse(swap.dataset.swap));
    else if (arrow) arrow.click();
    else if (key === "ArrowLeft" || key === "ArrowRight") step(key === "ArrowLeft" ? -1 : 1);
    else return;
    event.preventDefault();
  });

  // In full screen the browser keeps Escape for itself.
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement && crab.parameter("present")) find("#exit")?.click();
  });

  // A point whose customdata is a patch can be clicked.
  document.addEventListener("mouseover", (event) => {
    const plot = event.target.closest?.(".js-plotly-plot");
    if (!plot?.on || plot.listening) return;
    plot.listening = true;
    const patchAt = ({ points }) => points.find((point) => typeof point.customdata === "string")?.customdata;
    plot.on("plotly_click", (click) => patchAt(click) && crab.go(JSON.parse(patchAt(click))));
    plot.on("plotly_hover", (hover) => plot.toggleAttribute("data-clickable", Boolean(patchAt(hover))));
    plot.on("plotly_unhover", () => plot.removeAttribute("data-clickable"));
  });

  // A control that is drawn anew loses the keyboard's focus, so its twin is given it.
  let focused = null, scrolledTo;
  const identity = (control) => control.closest("[data-key]")?.dataset.key ?? control.closest("[data-parameter]")?.dataset.parameter ?? control.closest("label")?.firstChild.textContent ?? control.textContent;
  document.addEventListener("focusin", ({ target }) => {
    const region = target.closest("#scenarios, #tools, #navigation, #content, #editor");
    focused = region && { target, region, identity: identity(target) };
  });

  new MutationObserver(() => {
    // Not before its one chart has come: the whole page's charts would be squeezed to nothing.
    document.body.classList.toggle("presenting", Boolean(find(".presenter-bar")));
    // Dash cannot set the value of a plain select.
    for (const select of document.querySelectorAll("select[data-value]")) {
      if (select.shown !== select.dataset.value && select.options.length) select.value = select.shown = select.dataset.value;
    }
    const reference = find("#scenarios .reference");
    if (reference && reference.dataset.key !== scrolledTo) {
      scrolledTo = reference.dataset.key;
      reference.scrollIntoView({ block: "nearest" });
    }
    if (focused && !focused.target.isConnected && document.activeElement === document.body) {
      const { target, region } = focused;
      const twins = [...region.querySelectorAll(target.tagName)].filter((other) => other.role === target.role && identity(other) === focused.identity);
      twins[0]?.focus({ preventScroll: true });
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-value"] });
})();

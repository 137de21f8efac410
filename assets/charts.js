// Pointing at a scenario's line, label or row highlights it everywhere, without asking the server.
// A row names its scenario in data-key, a trace in meta.key and an end label in its name.
// The HTML briefing uses this file too; there a click changes nothing.
(() => {
  const traceOf = (element) => element.__data__?.[0]?.trace;
  const labelOf = (element) =>
    element.closest(".js-plotly-plot").layout.annotations?.[element.dataset.index];
  let highlighted = null;

  function highlight(key) {
    if (key === highlighted) return;
    highlighted = key;
    for (const row of document.querySelectorAll("[data-key]")) {
      row.classList.toggle("highlighted", row.dataset.key === key);
    }
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      const isDrawn = plot.data?.some((trace) => trace.meta?.key === key);
      const dim = (element, own) =>
        element.classList.toggle("dimmed", Boolean(isDrawn && own && own !== key));
      for (const element of plot.querySelectorAll("g.trace"))
        dim(element, traceOf(element)?.meta?.key);
      for (const element of plot.querySelectorAll("g.annotation"))
        dim(element, labelOf(element)?.name);
    }
  }

  // What a click on a point does to the view: the point's own patch, an option set to its x, or
  // the move of the focus to its scenario.
  function patchAt({ points }) {
    const { customdata, data, x } = points[0];
    if (typeof customdata === "string") return JSON.parse(customdata);
    return data.meta?.sets ? { [data.meta.sets]: String(x) } : data.meta?.go;
  }

  function go(patch) {
    if (!patch || !window.crab?.go) return;
    highlight(null);
    window.crab.go(patch);
  }

  function listen(plot) {
    plot.listening = true;
    plot.on("plotly_click", (click) => go(patchAt(click)));
    plot.on("plotly_clickannotation", ({ annotation }) => {
      go(plot.data.find((trace) => trace.meta?.key === annotation.name)?.meta.go);
    });
    plot.on("plotly_hover", (hover) => {
      highlight(hover.points[0].data.meta?.key ?? null);
      plot.toggleAttribute("data-clickable", Boolean(window.crab?.go && patchAt(hover)));
    });
    plot.on("plotly_unhover", () => {
      highlight(null);
      plot.removeAttribute("data-clickable");
    });
  }

  function pointAt({ target }) {
    const plot = target.closest?.(".js-plotly-plot");
    if (plot?.on && !plot.listening) listen(plot);
    const label = target.closest?.("g.annotation");
    const key = label ? labelOf(label)?.name : target.closest?.("[data-key]")?.dataset.key;
    highlight(key || null);
  }
  document.addEventListener("mouseover", pointAt);
  document.addEventListener(
    "focusin",
    (event) => event.target.matches(":focus-visible") && pointAt(event),
  );
  document.documentElement.addEventListener("mouseleave", () => highlight(null));

  // A browser shows an abbreviation's title on hover. This shows it on focus as well.
  const meaning = Object.assign(document.createElement("div"), {
    className: "meaning",
    role: "tooltip",
  });
  document.addEventListener("focusin", ({ target }) => {
    if (!target.matches("abbr[title]")) return;
    meaning.textContent = target.title;
    document.body.append(meaning);
    const { left, top, bottom } = target.getBoundingClientRect();
    const fitsBelow = bottom + meaning.offsetHeight + 8 < innerHeight;
    meaning.style.left = `${Math.max(0, Math.min(left, innerWidth - meaning.offsetWidth - 8))}px`;
    meaning.style.top = `${fitsBelow ? bottom + 4 : top - meaning.offsetHeight - 4}px`;
  });
  document.addEventListener("focusout", () => meaning.remove());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && meaning.remove());
})();

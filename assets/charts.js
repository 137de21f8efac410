// Pointing at a scenario's line, label or row highlights it everywhere, without asking the server.
// A row names its scenario in data-key, a trace in meta.key and a label or an image in its name.
// The HTML briefing uses this file too; there a click changes nothing.
(() => {
  // How to find the scenario of each kind of element that Plotly draws.
  const KEYS = {
    "g.trace": (mark) => mark.__data__?.[0]?.trace?.meta?.key,
    "g.annotation": (mark) =>
      mark.closest(".js-plotly-plot").layout.annotations?.[mark.dataset.index]?.name,
    ".imagelayer image": (mark) => mark.__data__?.name,
  };
  let highlighted = null;

  function highlight(key) {
    if (key === highlighted) return;
    highlighted = key;
    for (const row of document.querySelectorAll("[data-key]")) {
      row.classList.toggle("highlighted", row.dataset.key === key);
    }
    document.querySelectorAll(".js-plotly-plot").forEach(dimTheOthers);
  }

  function dimTheOthers(plot) {
    listen(plot);
    const isDrawn = plot.data?.some((trace) => trace.meta?.key === highlighted);
    for (const [selector, keyOf] of Object.entries(KEYS)) {
      for (const mark of plot.querySelectorAll(selector)) {
        const key = keyOf(mark);
        mark.classList.toggle("dimmed", Boolean(isDrawn && key && key !== highlighted));
      }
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
    if (plot.listening || !plot.on) return;
    plot.listening = true;
    plot.on("plotly_afterplot", () => dimTheOthers(plot));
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
    if (plot) listen(plot);
    const label = target.closest?.("g.annotation");
    const key = label ? KEYS["g.annotation"](label) : target.closest?.("[data-key]")?.dataset.key;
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

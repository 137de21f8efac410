// The component of layouts/components/graph.py. Each chart is drawn once, at the size of its place,
// and is kept when it leaves the page: a meeting comes back to the same charts again and again.
(() => {
  const MOST_KEPT = 80;
  // A small chart is drawn over, which is a quarter quicker than a new one: what-ifs seldom recur.
  const FEW_TRACES = 6;
  const DIGIT_WIDTH = 0.62; // Of the font's size.
  const kept = new Map(); // Plots by size and figure, the longest unused first.
  const waiting = new Set(); // Places whose figure or size has changed.

  const keyOf = ({ width, height, figure }) => `${width} ${height} ${figure}`;

  function discard(key) {
    if (kept.has(key)) Plotly.purge(kept.get(key));
    kept.delete(key);
  }

  function keep(plot) {
    kept.delete(keyOf(plot.drawn));
    kept.set(keyOf(plot.drawn), plot);
    if (kept.size > MOST_KEPT) discard(kept.keys().next().value);
  }

  function putAway(place) {
    const plot = place.firstChild;
    if (!plot) return;
    Plotly.Fx.unhover(plot);
    for (const mark of plot.querySelectorAll(".dimmed")) mark.classList.remove("dimmed");
    plot.remove();
    if (plot.isAltered) {
      Plotly.purge(plot);
      return;
    }
    discard(keyOf(plot.drawn));
    keep(plot);
  }

  // Plotly would let the years of a narrow chart run together. This gives the labels that fit.
  function yearLabels(layout, width) {
    const labels = {};
    for (const [name, axis] of Object.entries(layout)) {
      if (!axis?.isYears || axis.tickvals.length < 2) continue;
      const { tickvals, ticktext, domain, range } = axis;
      const step = tickvals[1] - tickvals[0];
      const pixels = (width - layout.margin.l - layout.margin.r) * (domain[1] - domain[0]);
      const room = (pixels * step) / (range[1] - range[0]);
      const every = Math.ceil((DIGIT_WIDTH * layout.font.size * (ticktext[0].length + 1)) / room);
      const first = Math.max(
        0,
        tickvals.findIndex((year) => year % (every * step) === 0),
      );
      labels[name] = ticktext.map((text, place) => ((place - first) % every ? "" : text));
    }
    return labels;
  }

  function resize(plot, { width, height, figure }) {
    const changes = { width, height };
    for (const [name, labels] of Object.entries(yearLabels(JSON.parse(figure).layout, width))) {
      changes[`${name}.ticktext`] = labels;
    }
    Plotly.relayout(plot, changes); // It keeps its zoom.
  }

  function draw(plot, wanted, config) {
    const { data, layout } = JSON.parse(wanted.figure); // A copy, since Plotly writes in it.
    Object.assign(plot, { drawn: wanted, isAltered: false });
    const { width, height } = wanted;
    for (const [name, labels] of Object.entries(yearLabels(layout, width))) {
      layout[name].ticktext = labels;
    }
    return Plotly.react(plot, data, { ...layout, width, height }, config);
  }

  function drawNew(place, wanted) {
    const plot = place.appendChild(document.createElement("div"));
    const finished = draw(plot, wanted, place.config);
    // One that the reader has zoomed, or has hidden a line of, must not come back like that.
    for (const event of ["plotly_relayout", "plotly_restyle"]) {
      plot.on(event, () => Object.assign(plot, { isAltered: true }));
    }
    return finished;
  }

  // Draws a chart that may soon be wanted, unless it is kept or on show. Says whether it did.
  async function keepChart({ figure, config, width, height }) {
    const wanted = { width, height, figure: JSON.stringify(figure) };
    const key = keyOf(wanted);
    if (kept.has(key)) keep(kept.get(key));
    const onShow = [...document.querySelectorAll(".js-plotly-plot")];
    if (kept.has(key) || onShow.some((plot) => keyOf(plot.drawn) === key)) return false;
    // Plotly measures its text, so it must draw on the page.
    const place = document.body.appendChild(document.createElement("div"));
    Object.assign(place, { className: "plot out-of-sight", config });
    try {
      await drawNew(place, wanted);
      putAway(place);
    } finally {
      place.remove();
    }
    return true;
  }

  function show(place, width, height) {
    const wanted = { width, height, figure: place.figure };
    const key = keyOf(wanted);
    const plot = place.firstChild;
    if (plot?.drawn.figure === wanted.figure) {
      if (key !== keyOf(plot.drawn)) resize(plot, wanted);
      plot.drawn = wanted;
    } else if (kept.has(key)) {
      const earlier = kept.get(key);
      kept.delete(key);
      putAway(place);
      place.append(earlier);
    } else if (plot && plot.data.length <= FEW_TRACES) {
      draw(plot, wanted);
    } else {
      putAway(place);
      drawNew(place, wanted);
    }
  }

  // All are measured before any is drawn, or the browser would lay out the page between each two.
  function showWaiting() {
    const sizes = [...waiting].map((place) => [place, place.clientWidth, place.clientHeight]);
    waiting.clear();
    for (const [place, width, height] of sizes) {
      if (width && height) show(place, width, height);
    }
  }

  function showSoon(place) {
    if (waiting.size === 0) queueMicrotask(showWaiting);
    waiting.add(place);
  }

  const resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) showSoon(target);
  });

  function Graph({ figure, config }) {
    const { createElement, useLayoutEffect, useRef } = window.React;
    const ref = useRef();
    useLayoutEffect(() => {
      const place = ref.current;
      resizing.observe(place);
      return () => {
        resizing.unobserve(place);
        waiting.delete(place);
        putAway(place);
      };
    }, []);
    useLayoutEffect(() => {
      showSoon(Object.assign(ref.current, { figure: JSON.stringify(figure), config }));
    }, [figure, config]);
    return createElement("div", { ref, style: { position: "absolute", inset: 0 } });
  }

  window.crab ??= {};
  window.crab.keepChart = keepChart;
  window.crabComponents ??= {};
  window.crabComponents.Graph = Graph;
})();

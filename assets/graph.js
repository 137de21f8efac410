// The component of layouts/components/graph.py. Each chart is drawn once, at the size of its place,
// and is kept when it leaves the page: a meeting comes back to the same charts again and again.
(() => {
  const MOST_KEPT = 80;
  const kept = new Map(); // Plots by size and figure, the longest unused first.
  const waiting = new Set(); // Places whose figure or size has changed.

  const keyOf = ({ width, height, figure }) => `${width} ${height} ${figure}`;

  function discard(key) {
    if (kept.has(key)) Plotly.purge(kept.get(key));
    kept.delete(key);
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
    kept.set(keyOf(plot.drawn), plot);
    if (kept.size > MOST_KEPT) discard(kept.keys().next().value);
  }

  function drawNew(place, drawn) {
    const plot = place.appendChild(Object.assign(document.createElement("div"), { drawn }));
    const { data, layout } = JSON.parse(drawn.figure);
    const { width, height } = drawn;
    Plotly.newPlot(plot, data, { ...layout, width, height }, place.config);
    // One that the reader has zoomed, or has hidden a line of, must not come back like that.
    for (const event of ["plotly_relayout", "plotly_restyle"]) {
      plot.on(event, () => Object.assign(plot, { isAltered: true }));
    }
  }

  function show(place, width, height) {
    const wanted = { width, height, figure: place.figure };
    const plot = place.firstChild;
    if (plot?.drawn.figure === wanted.figure) {
      if (width === plot.drawn.width && height === plot.drawn.height) return;
      plot.drawn = wanted;
      Plotly.relayout(plot, { width, height }); // This keeps the reader's zoom.
      return;
    }
    putAway(place);
    const key = keyOf(wanted);
    if (kept.has(key)) place.append(kept.get(key));
    else drawNew(place, wanted);
    kept.delete(key);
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

  window.crabComponents ??= {};
  window.crabComponents.Graph = Graph;
})();

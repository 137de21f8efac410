// The component of layouts/components/graph.py. Each chart is drawn once, at the size of its place,
// and is kept when it leaves the page: a meeting comes back to the same charts again and again.
(() => {
  const MOST_KEPT = 80;
  // A small chart is drawn over, which is a quarter quicker than a new one: what-ifs seldom recur.
  const FEW_TRACES = 6;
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

  function draw(plot, wanted, config) {
    const { data, layout } = JSON.parse(wanted.figure); // A copy, since Plotly writes in it.
    Plotly.react(plot, data, { ...layout, width: wanted.width, height: wanted.height }, config);
    Object.assign(plot, { drawn: wanted, isAltered: false });
  }

  function drawNew(place, wanted) {
    const plot = place.appendChild(document.createElement("div"));
    draw(plot, wanted, place.config);
    // One that the reader has zoomed, or has hidden a line of, must not come back like that.
    for (const event of ["plotly_relayout", "plotly_restyle"]) {
      plot.on(event, () => Object.assign(plot, { isAltered: true }));
    }
  }

  function show(place, width, height) {
    const wanted = { width, height, figure: place.figure };
    const key = keyOf(wanted);
    const plot = place.firstChild;
    if (plot?.drawn.figure === wanted.figure) {
      if (key !== keyOf(plot.drawn)) Plotly.relayout(plot, { width, height }); // It keeps its zoom.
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

  window.crabComponents ??= {};
  window.crabComponents.Graph = Graph;
})();

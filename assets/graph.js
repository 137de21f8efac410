// The component of layouts/components/graph.py. Each chart is drawn once, at the size of its place.
(() => {
  const waiting = new Set();

  // All are measured before any is drawn, or the browser would lay out the page between each two.
  function drawWaiting() {
    const sizes = [...waiting].map((plot) => [plot, plot.clientWidth, plot.clientHeight]);
    waiting.clear();
    for (const [plot, width, height] of sizes) {
      if (width && height) draw(plot, width, height);
    }
  }

  function draw(plot, width, height) {
    const { figure, config } = plot.wanted;
    const { drawn } = plot;
    plot.drawn = { figure, width, height };
    if (figure !== drawn?.figure) {
      const { data, layout } = JSON.parse(figure); // A copy, since Plotly writes in it.
      Plotly.react(plot, data, { ...layout, width, height }, drawn ? undefined : config);
    } else if (width !== drawn.width || height !== drawn.height) {
      Plotly.relayout(plot, { width, height }); // This keeps the reader's zoom.
    }
  }

  function drawSoon(plot) {
    if (waiting.size === 0) queueMicrotask(drawWaiting);
    waiting.add(plot);
  }

  const resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) drawSoon(target);
  });

  function Graph({ figure, config }) {
    const { createElement, useLayoutEffect, useRef } = window.React;
    const ref = useRef();
    useLayoutEffect(() => {
      const plot = ref.current;
      resizing.observe(plot);
      return () => {
        resizing.unobserve(plot);
        waiting.delete(plot);
        Plotly.purge(plot);
      };
    }, []);
    useLayoutEffect(() => {
      ref.current.wanted = { figure: JSON.stringify(figure), config };
      drawSoon(ref.current);
    }, [figure, config]);
    return createElement("div", { ref, style: { position: "absolute", inset: 0 } });
  }

  window.crabComponents ??= {};
  window.crabComponents.Graph = Graph;
})();

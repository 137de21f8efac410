// Draws each chart as it nears the screen, since a briefing may hold a hundred; all before printing.
(() => {
  const config = JSON.parse(document.querySelector("script.config").textContent);
  const plots = [...document.querySelectorAll(".plot")];
  const near = new Set();

  function draw(plot) {
    if (plot.drawnWidth === plot.clientWidth) return;
    plot.drawnWidth = plot.clientWidth;
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    Plotly.newPlot(
      plot,
      data,
      { ...layout, width: plot.clientWidth, height: plot.clientHeight },
      config,
    );
  }

  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries)
        near[isIntersecting ? "add" : "delete"](target);
      near.forEach(draw);
    },
    { rootMargin: "600px" },
  );
  for (const plot of plots) watcher.observe(plot);

  let waiting;
  addEventListener("resize", () => {
    clearTimeout(waiting);
    waiting = setTimeout(() => near.forEach(draw), 150);
  });
  addEventListener("beforeprint", () => {
    document.body.classList.add("printing");
    plots.forEach(draw);
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("printing");
    near.forEach(draw);
  });
})();

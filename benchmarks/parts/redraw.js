// Sets window.redrawn to a promise of the seconds from the next press of `key`, or with no key
// from the next click, to the frame after the one in which the page's charts have all been redrawn.
(key) => {
  const plots = () => [...document.querySelectorAll("#content .js-plotly-plot")];
  const marks = (plot) =>
    JSON.stringify([
      plot._fullData?.map(({ x, y, line, name }) => [x, y, line, name]),
      plot.layout?.images?.map((bubbles) => [bubbles.name, bubbles.source.length]),
    ]);
  const before = plots().map(marks).join();
  const isDrawn = () =>
    document.body.dataset.state === "ready" &&
    plots().length > 0 &&
    plots().every((plot) => plot._fullData?.length) &&
    plots().map(marks).join() !== before;
  const frame = () => new Promise(requestAnimationFrame);
  const kind = key ? "keydown" : "click";
  window.redrawn = new Promise((done, fail) => {
    setTimeout(() => fail(new Error("The charts were not redrawn.")), 20000);
    async function time(event) {
      if (key && event.key !== key) return;
      document.removeEventListener(kind, time, true);
      do await frame();
      while (!isDrawn());
      setTimeout(() => done((performance.now() - event.timeStamp) / 1000));
    }
    document.addEventListener(kind, time, true);
  });
}

// Sets window.redrawn to a promise of the seconds from the next press of `key` to the frame
// after the one in which every chart on the page holds other numbers.
(key) => {
  const plots = () => [...document.querySelectorAll("#content .js-plotly-plot")];
  const numbers = (plot) => JSON.stringify(plot._fullData?.map(({ x, y }) => [x, y]));
  const before = plots().map(numbers);
  const isNew = (plot, place) => plot._fullData?.length && numbers(plot) !== before[place];
  const frame = () => new Promise(requestAnimationFrame);
  window.redrawn = new Promise((done, fail) => {
    setTimeout(() => fail(new Error("The charts were not redrawn.")), 60000);
    document.addEventListener("keydown", async function pressed(event) {
      if (event.key !== key) return;
      document.removeEventListener("keydown", pressed, true);
      do await frame();
      while (!(document.body.dataset.state === "ready" && plots().length && plots().every(isNew)));
      setTimeout(() => done((performance.now() - event.timeStamp) / 1000));
    }, true);
  });
}

// Saves a chart as an image, with its card's heading as the title.
(() => {
  window.crab ??= {};

  // Plotly would read these characters as markup or as mathematics.
  const asPlainText = (text) => text.replace(/[&<>$]/g, (mark) => `&#${mark.charCodeAt(0)};`);

  window.crab.saveImage = (format, card) => {
    const plot = card.querySelector(".js-plotly-plot");
    const heading = card.querySelector("h2").textContent;
    const height = plot.clientHeight + 70;
    const layout = structuredClone(plot.layout);
    layout.title = {
      text: asPlainText(heading),
      x: 0.01,
      yref: "container",
      y: 1 - 10 / height,
      yanchor: "top",
    };
    layout.legend.y = 1 - 38 / height;
    layout.margin.t += 100;
    const filename = heading
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, 60);
    const size = {
      width: Math.max(plot.clientWidth, 900),
      height,
      scale: format === "png" ? 2 : 1,
    };
    window.Plotly.downloadImage({ data: plot.data, layout }, { format, filename, ...size });
  };
})();

// While the room reads a view, draws the charts of the views that are one click away, out of sight.
// callbacks/web/ahead.py chooses those views, and graph.js keeps their charts.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const MOST_TRACES = 60; // A click has to wait for the chart that is being drawn.
  let underWay;
  let hiddenPage;

  // A document of its own, with our styles, where the page's ids can be used a second time.
  function makeHiddenPage() {
    const host = document.body.appendChild(document.createElement("div"));
    host.className = "out-of-sight";
    const root = host.attachShadow({ mode: "closed" });
    const styles = new CSSStyleSheet();
    const sheets = [...document.styleSheets].filter(({ href }) => href?.includes("/assets/"));
    const rules = sheets.flatMap(({ cssRules }) => [...cssRules]);
    styles.replaceSync(rules.map(({ cssText }) => cssText).join("\n"));
    root.adoptedStyleSheets = [styles];
    return root.appendChild(document.createElement("div"));
  }

  // Lays a view out as Dash would, and gives each of its charts with the size that it will have.
  function chartsOf(regions) {
    hiddenPage ??= makeHiddenPage();
    hiddenPage.className = document.body.className;
    const app = hiddenPage.appendChild(document.getElementById("app").cloneNode());
    app.append(document.getElementById("top").cloneNode(true));
    const roots = Object.entries(regions).map(([id, children]) => {
      const region =
        app.querySelector(`#${id}`) ?? app.appendChild(document.getElementById(id).cloneNode());
      const root = window.ReactDOM.createRoot(region);
      window.ReactDOM.flushSync(() => root.render(crab.plainElements(children)));
      return root;
    });
    const charts = [...app.querySelectorAll(".plot")].map((plot) => ({
      ...plot.firstChild.properties,
      width: plot.clientWidth,
      height: plot.clientHeight,
    }));
    for (const root of roots) root.unmount();
    app.remove();
    return charts.filter(({ figure }) => figure.data.length <= MOST_TRACES);
  }

  // Waits until the page has been painted, and any click has been dealt with.
  const letOthersGoFirst = () =>
    new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

  async function* linesOf(response) {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = "";
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      const lines = (unfinished + part.value).split("\n");
      unfinished = lines.pop();
      yield* lines;
    }
  }

  async function drawAhead(query, signal) {
    const response = await fetch(`ahead?${query}`, { signal });
    for await (const line of linesOf(response)) {
      await letOthersGoFirst();
      signal.throwIfAborted();
      for (const chart of chartsOf(JSON.parse(line))) {
        if (await crab.keepChart(chart)) await letOthersGoFirst();
        signal.throwIfAborted();
      }
    }
  }

  crab.stopDrawingAhead = () => {
    underWay?.abort();
    underWay = undefined;
  };

  crab.drawAhead = (view, isBigScreen) => {
    if (underWay) return; // Once for a view, however often it is polled.
    underWay = new AbortController();
    const query = new URLSearchParams({ view, big: isBigScreen ? "1" : "" });
    // Nothing is lost if it is stopped or fails: a chart is then drawn when it is asked for.
    crab.drawnAhead = drawAhead(query, underWay.signal).catch(() => {});
  };
})();

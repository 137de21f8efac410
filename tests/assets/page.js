// Runs scripts of assets/ in a stand-in for a browser, whose timers go off only when told to.
const { readFileSync } = require("node:fs");
const path = require("node:path");
const vm = require("node:vm");

function openPage(scripts, { query = "", ...globals } = {}) {
  const elements = {};
  const timers = new Map();
  const page = { requests: [], listeners: {}, historyLength: 1 };
  let lastTimer = 0;

  const listen = (name, listener) => {
    page.listeners[name] = listener;
  };
  const goTo = (_state, _title, search) => {
    window.location.search = search;
  };
  const window = {
    URLSearchParams,
    FormData,
    AbortController,
    AbortSignal,
    location: { search: `?${query}` },
    history: {
      replaceState: goTo,
      pushState(...given) {
        page.historyLength += 1;
        goTo(...given);
      },
    },
    document: {
      body: { dataset: {}, classList: { toggle() {} } },
      documentElement: { dataset: {} },
      getElementById(id) {
        elements[id] ??= { hidden: true };
        return elements[id];
      },
      querySelectorAll: () => [],
      addEventListener: listen,
    },
    addEventListener: listen,
    matchMedia: () => ({ matches: false, addEventListener() {} }),
    performance: { getEntriesByType: () => [] },
    sessionStorage: { setItem() {} },
    setTimeout(callback, ms) {
      lastTimer += 1;
      timers.set(lastTimer, { callback, ms });
      return lastTimer;
    },
    clearTimeout: (timer) => timers.delete(timer),
    dash_clientside: { set_props: (_id, { data }) => page.requests.push(data) },
    ...globals,
  };
  window.window = window;
  vm.createContext(window);
  for (const script of scripts) {
    vm.runInContext(readFileSync(path.join(__dirname, "../../assets", script), "utf8"), window);
  }

  return Object.assign(page, {
    crab: window.crab,
    document: window.document,
    view: () => Object.fromEntries(new URLSearchParams(window.location.search)),
    answer: (status) => window.dash_clientside.crab.drawn(status),
    // Sets off the timers of up to `ms`, and lets what they start come to rest.
    async wait(ms) {
      for (const [id, timer] of [...timers]) {
        if (timer.ms <= ms && timers.delete(id)) timer.callback();
      }
      await new Promise(setImmediate);
    },
  });
}

module.exports = { openPage };

// The view is the URL's query string. This file changes it, and asks the server to draw it.
// layouts/components/view.py describes the patches.
(() => {
  const crab = (window.crab = window.crab || {});
  const LOCAL = ["theme", "edit"]; // These stay as they are when a whole view replaces this one.
  const EXPIRED = "Your link has expired, so this page may be stale. Ask the presenter for a new one.";
  const BIG_SCREEN = matchMedia("(min-width: 1700px) and (min-height: 900px)"); // As in base.css.
  const browser = Math.random().toString(36).slice(2); // So that the server knows who waits for a fit.
  const undone = [];
  let serial = 0, form = 0, again, watchdog, moved = false;

  crab.query = () => location.search.slice(1);
  crab.parameter = (name) => new URLSearchParams(location.search).get(name);

  function patched(patch) {
    const old = new URLSearchParams(location.search);
    const view = new URLSearchParams(patch["="] ?? location.search);
    if ("=" in patch) LOCAL.forEach((name) => (old.has(name) ? view.set(name, old.get(name)) : view.delete(name)));
    for (const [key, value] of Object.entries(patch)) {
      const name = key.slice(1);
      const list = (unset) => (view.get(name) ?? unset).split(",").filter((item) => item && item !== "none");
      if (key === "=") continue;
      else if (key[0] === "+") view.set(name, [...new Set([...list(""), value])].join(","));
      else if (key[0] === "-") view.set(name, list("").filter((item) => item !== value).join(","));
      else if (key[0] === "^") {
        const [item, unset] = value, items = list(unset);
        const toggled = (items.includes(item) ? items.filter((other) => other !== item) : [...items, item]).sort().join(",");
        toggled === unset ? view.delete(name) : view.set(name, toggled);
      } else if (key.endsWith("*")) [...view.keys()].filter((k) => k.startsWith(key.slice(0, -1))).forEach((k) => view.delete(k));
      else value === null ? view.delete(key) : view.set(key, value);
    }
    return view;
  }

  // The reference and its what-if: what Undo goes back through.
  const whatIf = (view) => Object.fromEntries([...view].filter(([k]) => /^(w\.|data$|ref$)/.test(k)).sort());

  crab.go = (patch, { typed = false, undoing = false, followed = false } = {}) => {
    const before = whatIf(new URLSearchParams(location.search)), view = patched(patch);
    if (JSON.stringify(before) !== JSON.stringify(whatIf(view))) {
      if (!undoing) undone.push(before);
      if (!typed) form += 1;
    }
    if (!followed && Object.keys(patch).some((key) => key !== "theme")) crab.breakAway();
    history[followed ? "replaceState" : "pushState"](null, "", `?${view}`);
    if ("tab" in patch || "panel" in patch) document.getElementById("content").scrollTop = 0;
    moved = true;
    crab.draw();
  };

  crab.undo = () => undone.length && crab.go({ "w.*": null, data: null, ...undone.pop() }, { undoing: true });

  const dress = () => (document.documentElement.dataset.theme = crab.parameter("theme") ?? "light");

  crab.draw = () => {
    clearTimeout(again);
    clearTimeout(watchdog);
    dress();
    document.body.dataset.state = "drawing";
    serial += 1;
    watchdog = setTimeout(silence, 6000);
    window.dash_clientside.set_props("request", { data: { query: crab.query(), browser, serial, form, moved, big: BIG_SCREEN.matches } });
  };

  crab.noteExpiry = (response) => {
    if (response.status === 403) document.getElementById("offline").textContent = EXPIRED;
    return response;
  };

  // No answer: a long page, or a server that has gone. Keep the picture, but say so if it has.
  async function silence() {
    const answering = await fetch("follow").then((response) => crab.noteExpiry(response).ok, () => false);
    const offline = document.getElementById("offline"), wasOffline = !offline.hidden;
    offline.hidden = answering;
    if (answering && wasOffline) crab.draw();
    else watchdog = setTimeout(silence, 3000);
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.crab = {
    drawn(status) {
      if (!status) {
        moved = true;
        crab.arrivedWithView = /(^|&)(s|ref|tab)=/.test(crab.query());
        return void setTimeout(crab.draw);
      }
      if (status.serial !== serial) return;
      clearTimeout(watchdog);
      moved = false;
      document.getElementById("offline").hidden = true;
      history.replaceState(null, "", `?${status.query}`);
      document.body.dataset.state = status.busy ? "busy" : "ready";
      crab.presenter = status.presenter;
      if (!status.presenter) crab.watchPresenter();
      if (status.again) again = setTimeout(poll, status.again);
    },
  };

  function poll() {
    const state = document.body.dataset.state;
    crab.draw();
    document.body.dataset.state = state;
  }

  window.addEventListener("popstate", () => {
    form += 1;
    moved = true;
    crab.breakAway();
    crab.draw();
  });
  BIG_SCREEN.addEventListener("change", () => serial && crab.draw());
  dress();
})();

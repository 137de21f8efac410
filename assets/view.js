// The view is the URL's query string. This file changes it, and asks the server to draw it.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const EXPIRED =
    "Your link has expired, so this page may be stale. Ask the presenter for a new one.";
  const BIG_SCREEN = matchMedia("(min-width: 1700px) and (min-height: 900px)"); // As in base.css.
  const SILENCE_MS = 6000;
  const RECHECK_MS = 3000;

  const browserId = Math.random().toString(36).slice(2); // The server notes who waits for a fit.
  const earlierWhatIfs = [];
  let serial = 0; // Of the latest request. Answers to earlier ones are ignored.
  let moved = false; // The user went somewhere, and the server has not yet answered.
  let askedQuery; // Repeated as it was, or a notice of what it wrongly names would vanish.
  let pollTimer;
  let silenceTimer;

  crab.query = () => location.search.slice(1);
  crab.parameter = (name) => new URLSearchParams(location.search).get(name);

  // The reference and its what-if: what Undo goes back through.
  function whatIfOf(view) {
    const pairs = [...view].filter(([name]) => /^(w\.|data$|ref$)/.test(name));
    return Object.fromEntries(pairs.sort());
  }

  crab.go = (patch, { undoing = false, followed = false } = {}) => {
    const before = whatIfOf(new URLSearchParams(location.search));
    const view = crab.patched(location.search, patch);
    if (!undoing && JSON.stringify(before) !== JSON.stringify(whatIfOf(view))) {
      earlierWhatIfs.push(before);
    }
    if (followed) {
      history.replaceState(null, "", `?${view}`);
    } else {
      if (Object.keys(patch).some((key) => key !== "theme")) crab.breakAway();
      history.pushState(null, "", `?${view}`);
    }
    if ("tab" in patch || "panel" in patch) document.getElementById("content").scrollTop = 0;
    moved = true;
    crab.draw();
  };

  crab.undo = () => {
    if (earlierWhatIfs.length === 0) return;
    crab.go({ "w.*": null, data: null, ...earlierWhatIfs.pop() }, { undoing: true });
  };

  function applyTheme() {
    document.documentElement.dataset.theme = crab.parameter("theme") ?? "light";
  }

  // Sends the view to callbacks/web/drawing.py.
  function sendRequest() {
    clearTimeout(pollTimer);
    clearTimeout(silenceTimer);
    serial += 1;
    silenceTimer = setTimeout(checkServer, SILENCE_MS);
    const data = {
      query: askedQuery,
      browser: browserId,
      serial,
      moved,
      big: BIG_SCREEN.matches,
    };
    window.dash_clientside.set_props("request", { data });
  }

  crab.draw = () => {
    crab.stopDrawingAhead();
    applyTheme();
    crab.showChanges();
    document.body.dataset.state = "drawing";
    askedQuery = crab.query();
    sendRequest();
  };

  crab.noteExpiry = (response) => {
    if (response.status === 403) document.getElementById("offline").textContent = EXPIRED;
    return response;
  };

  // No answer means a long page, or a server that has gone. Keep the picture, but say if it has.
  async function checkServer() {
    const answering = await fetch("follow").then(
      (response) => crab.noteExpiry(response).ok,
      () => false,
    );
    const offline = document.getElementById("offline");
    const wasOffline = !offline.hidden;
    offline.hidden = answering;
    if (answering && wasOffline) crab.draw();
    else silenceTimer = setTimeout(checkServer, RECHECK_MS);
  }

  // Dash calls this with each answer's status, and once with none when the page has loaded.
  function drawn(status) {
    if (!status) {
      moved = true;
      crab.arrivedWithView = /(^|&)(s|ref|tab)=/.test(crab.query());
      setTimeout(crab.draw);
      return;
    }
    if (status.serial !== serial) return;
    clearTimeout(silenceTimer);
    moved = false;
    document.getElementById("offline").hidden = true;
    history.replaceState(null, "", `?${status.query}`);
    crab.showChanges();
    document.body.dataset.state = status.busy ? "busy" : "ready";
    crab.presenter = status.presenter;
    if (!status.presenter) crab.watchPresenter();
    // Not for viewers, who may be fifty, and not beside the editor, whose refits come first.
    if (status.presenter && !status.busy && !crab.parameter("edit")) {
      crab.drawAhead(status.query, BIG_SCREEN.matches);
    }
    if (status.again) pollTimer = setTimeout(sendRequest, status.again);
  }

  window.dash_clientside ??= {};
  window.dash_clientside.crab = { drawn };

  window.addEventListener("popstate", () => {
    moved = true;
    crab.breakAway();
    crab.draw();
  });
  BIG_SCREEN.addEventListener("change", () => {
    if (serial > 0) crab.draw();
  });
  applyTheme();
})();

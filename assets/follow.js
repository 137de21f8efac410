// A viewer follows the presenter until they go somewhere of their own, and can then rejoin.
(() => {
  const crab = (window.crab = window.crab || {});
  const FOLLOWING_MS = 700, BROWSING_MS = 3000, PATIENCE_MS = 20000;
  let watching = false, following = false, last = {}, wake;

  function follow(now) {
    following = now;
    document.body.classList.toggle("following", now);
    sessionStorage.setItem("following", now ? "yes" : "no");
  }

  async function look() {
    const response = crab.noteExpiry(await fetch("follow", { signal: AbortSignal.timeout(PATIENCE_MS) }));
    const stage = await response.json();
    if (following && stage.query && stage.query !== last.query) crab.go({ "=": stage.query }, { followed: true });
    else if (stage.revision !== (last.revision ?? stage.revision)) crab.draw();
    last = stage;
  }

  crab.watchPresenter = async () => {
    if (watching) return;
    watching = true;
    // A reload carries on as before, but a link to a view opens that view.
    const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
    const earlier = reloaded && sessionStorage.getItem("following");
    follow(earlier ? earlier === "yes" : !crab.arrivedWithView);
    for (;;) {
      document.getElementById("offline").hidden = await look().then(() => true, () => false);
      await new Promise((done) => setTimeout((wake = done), following ? FOLLOWING_MS : BROWSING_MS));
    }
  };

  crab.breakAway = () => watching && follow(false);

  crab.toggleFollowing = () => {
    follow(!following);
    last = {};
    wake?.();
  };
})();

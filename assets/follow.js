// A viewer follows the presenter until they go somewhere of their own, and can then rejoin.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const FOLLOWING_MS = 700;
  const BROWSING_MS = 3000;
  const PATIENCE_MS = 20000;

  let watching = false;
  let following = false;
  let lastSeen = {}; // The presenter's query and revision.
  let endPause;

  function setFollowing(value) {
    following = value;
    document.body.classList.toggle("following", value);
    sessionStorage.setItem("following", value ? "yes" : "no");
  }

  async function lookAtPresenter() {
    const response = await fetch("follow", { signal: AbortSignal.timeout(PATIENCE_MS) });
    const presenter = await crab.noteExpiry(response).json();
    if (following && presenter.query && presenter.query !== lastSeen.query) {
      crab.go({ "=": presenter.query }, { followed: true });
    } else if ("revision" in lastSeen && presenter.revision !== lastSeen.revision) {
      crab.draw();
    }
    lastSeen = presenter;
  }

  function pause() {
    return new Promise((resolve) => {
      endPause = resolve;
      setTimeout(resolve, following ? FOLLOWING_MS : BROWSING_MS);
    });
  }

  crab.watchPresenter = async () => {
    if (watching) return;
    watching = true;
    // A reload carries on as before, but a link to a view opens that view.
    const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
    const earlier = reloaded && sessionStorage.getItem("following");
    setFollowing(earlier ? earlier === "yes" : !crab.arrivedWithView);
    while (watching) {
      const answered = await lookAtPresenter().then(
        () => true,
        () => false,
      );
      document.getElementById("offline").hidden = answered;
      await pause();
    }
  };

  crab.breakAway = () => {
    if (watching) setFollowing(false);
  };

  crab.toggleFollowing = () => {
    setFollowing(!following);
    lastSeen = {};
    endPause?.();
  };
})();

// A viewer follows the presenter until they go somewhere of their own, and can then rejoin.
(() => {
  const crab = (window.crab = window.crab || {});
  let watching = false, following = false, last = {};

  function follow(now) {
    following = now;
    document.body.classList.toggle("following", now);
    sessionStorage.setItem("following", now ? "yes" : "no");
  }

  async function look() {
    const stage = await fetch("follow").then((response) => response.json()).catch(() => null);
    document.getElementById("offline").hidden = stage !== null;
    if (!stage) return;
    if (following && stage.query && stage.query !== last.query) crab.go({ "=": stage.query }, { followed: true });
    else if (stage.revision !== (last.revision ?? stage.revision)) crab.draw();
    last = stage;
  }

  crab.watchPresenter = async () => {
    if (watching) return;
    watching = true;
    const earlier = sessionStorage.getItem("following");
    follow(earlier ? earlier === "yes" : !crab.arrivedWithView);
    for (;;) {
      await look();
      await new Promise((wake) => setTimeout(wake, following ? 700 : 3000));
    }
  };

  crab.breakAway = () => watching && follow(false);

  crab.toggleFollowing = () => {
    follow(!following);
    last = {};
    look();
  };
})();

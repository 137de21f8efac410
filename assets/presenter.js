// Presenter mode: its keys, which the bar's arrows list in data-keys, and the size of a table.
(() => {
  const NEEDS_ARROWS = "input, select, textarea, .ag-root-wrapper, #editor, #notices";
  const WIDEST_UNBROKEN = 22; // Characters, as in layouts/frame/slides.py.
  const ONE_MARKED_NUMBER = /^\S \S+$/;

  // Ahead of controls.js, for which the arrows change the tab.
  document.addEventListener(
    "keydown",
    (event) => {
      const { key = "", target } = event;
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const buttons = [...document.querySelectorAll(".presenter-bar [data-keys]")];
      const button = buttons.find(({ dataset }) => dataset.keys.split(" ").includes(key));
      if (!button || document.querySelector("dialog[open]")) return;
      if (key.startsWith("Arrow") && target.closest(NEEDS_ARROWS)) return;
      event.preventDefault();
      event.stopPropagation();
      button.click();
    },
    { capture: true },
  );

  // A list that was used with the mouse gives the arrows back to the slides.
  document.addEventListener("pointerdown", ({ target }) => {
    if (!target.matches?.(".presenting :is(#navigation, #content) select")) return;
    target.addEventListener("change", () => target.blur(), { once: true });
  });

  function enlarge(box) {
    for (const cell of box.querySelectorAll(".table:not(.matrix) td")) {
      cell.classList.toggle("unbroken", cell.textContent.length <= WIDEST_UNBROKEN);
    }
    for (const cell of box.querySelectorAll(".matrix td")) {
      cell.classList.toggle("unbroken", ONE_MARKED_NUMBER.test(cell.textContent));
    }
    const parts = [box, ...box.querySelectorAll("th, td")];
    for (const scale of [1.4, 1.3, 1.2, 1.1, 1]) {
      box.style.setProperty("--enlarged", scale);
      const spills = parts.some((part) => part.scrollWidth > part.clientWidth);
      if (!spills && box.scrollHeight <= box.clientHeight) break;
    }
  }

  function enlargeBeforePaint() {
    requestAnimationFrame(() => document.querySelectorAll(".presenting .table").forEach(enlarge));
  }

  const changes = { childList: true, characterData: true, subtree: true };
  new MutationObserver(enlargeBeforePaint).observe(document.body, changes);
  addEventListener("resize", enlargeBeforePaint);
})();

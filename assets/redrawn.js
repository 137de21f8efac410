// Puts back what is lost when Dash draws a region anew: the keyboard's focus, selects' values,
// and what was folded or opened.
(() => {
  const REGIONS = "#scenarios, #decision, #tools, #banners, #navigation, #content";
  const isOpen = new Map(); // By the name in data-fold.
  let focused = null;
  let scrolledTo;

  function identityOf(control) {
    return (
      control.ariaLabel ??
      control.closest("[data-key]")?.dataset.key ??
      control.closest("[data-parameter]")?.dataset.parameter ??
      control.closest("label")?.firstChild.textContent ??
      control.textContent
    );
  }

  document.addEventListener("focusin", ({ target }) => {
    const region = target.closest(REGIONS);
    focused = region && { target, region, identity: identityOf(target) };
  });

  function restoreFocus() {
    if (!focused || focused.target.isConnected || document.activeElement !== document.body) return;
    const { target, region, identity } = focused;
    const twin = [...region.querySelectorAll(target.tagName)].find(
      (other) => other.role === target.role && identityOf(other) === identity,
    );
    twin?.focus({ preventScroll: true });
  }

  // Dash cannot set the value of a plain select.
  function setSelects() {
    for (const select of document.querySelectorAll("select[data-value]")) {
      if (select.shown === select.dataset.value || select.options.length === 0) continue;
      select.value = select.dataset.value;
      select.shown = select.dataset.value;
    }
  }

  document.addEventListener(
    "toggle",
    ({ target }) => {
      if (target.isConnected && target.dataset.fold) isOpen.set(target.dataset.fold, target.open);
    },
    true, // This event does not bubble.
  );

  function restoreFolds() {
    for (const details of document.querySelectorAll("[data-fold]")) {
      if (details.restored === details.dataset.fold) continue;
      details.restored = details.dataset.fold;
      details.open = isOpen.get(details.dataset.fold) ?? details.open;
    }
  }

  function scrollToReference() {
    const reference = document.querySelector("#scenarios .reference");
    if (!reference || reference.dataset.key === scrolledTo) return;
    scrolledTo = reference.dataset.key;
    reference.scrollIntoView({ block: "nearest" });
  }

  new MutationObserver(() => {
    // Not before its one chart has come: the whole page's charts would be squeezed to nothing.
    const presenting = document.querySelector(".presenter-bar") !== null;
    document.body.classList.toggle("presenting", presenting);
    window.crab.updateEditor();
    setSelects();
    restoreFolds();
    scrollToReference();
    restoreFocus();
  }).observe(document.body, {
    childList: true,
    subtree: true,
    attributeFilter: ["data-value", "data-fold", "data-settings"],
  });
})();

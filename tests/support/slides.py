"""What must hold of every slide, measured in the browser."""

SMALLEST_PIXELS = 18

_FAULTS = """(smallest) => {
  const faults = new Set();
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = texts.nextNode()); ) {
    const element = node.parentElement, words = node.data.replaceAll("\\u200b", "").trim();
    const shown = element.closest("select") ?? element;
    if (!words || !shown.closest("#app") || !shown.checkVisibility()) continue;
    const size = parseFloat(getComputedStyle(shown).fontSize);
    if (size < smallest - 0.01) faults.add(`${size}px: ${words}`);
  }
  const boxes = "html, #top, .stock h1, .subject p, #content, .card, .table, .presenter-bar";
  for (const box of document.querySelectorAll(boxes)) {
    const spills = Math.max(box.scrollWidth - box.clientWidth, box.scrollHeight - box.clientHeight);
    if (spills > 2) faults.add(`${box.id || box.className || box.tagName} spills ${spills}px`);
  }
  return [...faults];
}"""


def slide_faults(tab):
    """Text that is too small, chart text included, and boxes whose content does not fit."""
    tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    return tab.page.evaluate(_FAULTS, SMALLEST_PIXELS)


def stepped(tab, key):
    """Yield at this slide, and then after each press of `key`, until it leads no further."""
    button = tab.page.locator(f'.presenter-bar [data-keys~="{key}"]')
    yield tab
    while button.is_enabled():
        yield tab.key(key)

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { openPage } = require("./page.js");

const CASES = [
  ["sets and removes", "tab=data&panel=x", { tab: "status", panel: null }, "tab=status"],
  ["removes by prefix", "w.a=1&w.b=2&word=3", { "w.*": null }, "word=3"],
  ["takes its steps in order", "w.a=1", { "w.*": null, "w.b": "2" }, "w.b=2"],
  ["adds to a list", "s=a", { "+s": "b" }, "s=a,b"],
  ["adds only once", "s=a,b", { "+s": "a" }, "s=a,b"],
  ["removes whole items", "s=a,ab", { "-s": "a" }, "s=ab"],
  ["toggles within the scenario's own list", "", { "^w.omit": ["a", "b"] }, "w.omit=a,b"],
  ["toggles back to no change", "w.omit=a,b", { "^w.omit": ["a", "b"] }, ""],
  ["can empty the scenario's own list", "", { "^w.omit": ["b", "b"] }, "w.omit="],
  ["reads none as an empty list", "w.omit=none", { "^w.omit": ["a", "b"] }, "w.omit=a"],
  ["replaces all but the theme", "s=a&theme=dark", { "=": "s=b&edit=1" }, "s=b&theme=dark"],
];

for (const [name, query, patch, expected] of CASES) {
  test(`a patch ${name}`, () => {
    const view = openPage(["patches.js"]).crab.patched(query, patch);
    assert.equal(decodeURIComponent(view), expected);
  });
}

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { openPage } = require("./page.js");

const { crab } = openPage(["requests.js"]);
const blank = (name, choices = {}) => ({ name, choices });
const patchOf = (...given) => ({ ...crab.requestPatch(...given) });

test("a prior whose numbers are left empty is not set", () => {
  const request = {
    sets: { "free.{entry}": "true", "prior.{entry}": "{form}:{center},{sd}" },
    blanks: [blank("form", { normal: "normal" }), blank("center"), blank("sd")],
  };
  const empty = { form: "normal", center: "", sd: "" };
  assert.deepEqual(patchOf(request, "q", empty), { "w.free.q": "true", "w.prior.q": null });
  const filled = { ...empty, center: "1", sd: "0.2" };
  assert.equal(patchOf(request, "q", filled)["w.prior.q"], "normal:1,0.2");
});

test("an optional part that is left empty takes its colon with it", () => {
  const request = {
    sets: { "walk.{entry}": "{years}:{sd}" },
    blanks: ["years", "sd"].map((name) => blank(name)),
  };
  assert.deepEqual(patchOf(request, "q", { years: "", sd: "0.1" }), { "w.walk.q": "0.1" });
});

test("the words that do not name a request say what it is about", () => {
  const subjects = [{ label: "Pot survey catchability", entry: "pot_q", words: "q" }];
  const request = { title: "Split into eras", words: "blocks", subjects };
  assert.equal(crab.matchRequest(request, "Please split the pot q in two").about, "pot q");
  assert.equal(crab.matchRequest(request, "pot q").score, 0);
});

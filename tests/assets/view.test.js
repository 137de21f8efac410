const assert = require("node:assert/strict");
const { test } = require("node:test");
const { openPage } = require("./page.js");

const SCRIPTS = ["ahead.js", "editor.js", "follow.js", "patches.js", "view.js"];

test("undo goes back through what-ifs, and not through tabs", () => {
  const page = openPage(SCRIPTS, { query: "ref=a" });
  for (const patch of [{ "w.m": "1" }, { tab: "data" }, { "w.q": "2" }]) page.crab.go(patch);
  page.crab.undo();
  assert.deepEqual(page.view(), { ref: "a", tab: "data", "w.m": "1" });
  page.crab.undo();
  page.crab.undo();
  assert.deepEqual(page.view(), { ref: "a", tab: "data" });
});

test("a late answer does not take the view back", () => {
  const page = openPage(SCRIPTS);
  page.crab.go({ tab: "data" });
  page.crab.go({ tab: "harvest" });
  page.answer({ serial: 1, query: "tab=data", presenter: true });
  assert.deepEqual([page.view().tab, page.document.body.dataset.state], ["harvest", "drawing"]);
});

test("a busy page asks again as the same browser, without counting as a move", async () => {
  const page = openPage(SCRIPTS);
  page.crab.go({ tab: "data" });
  page.answer({ serial: 1, query: "s=a&tab=data", presenter: true, busy: true, again: 50 });
  await page.wait(50);
  const [first, second] = page.requests;
  assert.deepEqual([first.moved, second.moved, second.browser], [true, false, first.browser]);
  assert.deepEqual([second.query, page.view().s], ["tab=data", "a"]);
  assert.equal(page.document.body.dataset.state, "busy");
  const other = openPage(SCRIPTS);
  other.crab.draw();
  assert.notEqual(other.requests[0].browser, first.browser);
});

test("a silent server is reported, and the page is redrawn when it returns", async () => {
  let running = false;
  const fetch = () => (running ? Promise.resolve({ ok: true }) : Promise.reject(new Error()));
  const page = openPage(SCRIPTS, { fetch });
  const offline = page.document.getElementById("offline");
  page.crab.draw();
  await page.wait(6000);
  assert.equal(offline.hidden, false);
  running = true;
  await page.wait(3000);
  assert.deepEqual([offline.hidden, page.requests.length], [true, 2]);
});

test("a viewer follows, breaks away and rejoins", async () => {
  let query = "tab=data";
  const fetch = async () => ({ json: async () => ({ query, revision: 0 }) });
  const page = openPage(SCRIPTS, { fetch });
  page.crab.watchPresenter();
  await page.wait(0);
  assert.deepEqual([page.view(), page.historyLength], [{ tab: "data" }, 1]);

  page.crab.go({ theme: "dark" });
  query = "tab=surveys";
  await page.wait(700);
  assert.deepEqual(page.view(), { tab: "surveys", theme: "dark" });

  page.crab.go({ tab: "harvest" });
  query = "tab=compare";
  await page.wait(3000);
  assert.equal(page.view().tab, "harvest");

  page.crab.toggleFollowing();
  await page.wait(0);
  assert.equal(page.view().tab, "compare");
});

test("the presenter draws ahead once a view is finished, and stops at the next click", () => {
  const asked = [];
  const fetch = (_url, { signal }) => new Promise(() => asked.push(signal));
  const page = openPage(SCRIPTS, { fetch });
  page.crab.go({ edit: "1" });
  page.answer({ serial: 1, query: "edit=1", presenter: true });
  page.crab.go({ edit: null });
  page.answer({ serial: 2, query: "", presenter: true, busy: true });
  assert.equal(asked.length, 0);
  page.answer({ serial: 2, query: "", presenter: true });
  page.answer({ serial: 2, query: "", presenter: true });
  assert.equal(asked.length, 1);
  assert.equal(asked[0].aborted, false);
  page.crab.go({ tab: "data" });
  assert.equal(asked[0].aborted, true);
});

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { openPage } = require("./page.js");

function pageWhoseServerGives(response, answer = null) {
  const sent = [];
  const said = [];
  const fetch = async (url, { body }) => {
    sent.push([url, JSON.parse(body.get("arguments"))]);
    return response;
  };
  const crab = { say: (text) => said.push(text), ask: async () => answer };
  const scripts = [
    "actions.js",
    "ahead.js",
    "editor.js",
    "follow.js",
    "forms.js",
    "patches.js",
    "view.js",
  ];
  return Object.assign(openPage(scripts, { fetch, crab }), { sent, said });
}

test("an action carries the user's answer, and its reply moves the view", async () => {
  const reply = { message: "Saved.", patch: { tab: "data" } };
  const page = pageWhoseServerGives(Response.json(reply), "High M");
  await page.crab.act({ name: "rename", arguments: { ask: "Name?" } });
  assert.deepEqual(page.sent, [["action/rename", { ask: "Name?", text: "High M" }]]);
  assert.deepEqual([page.said, page.view()], [["Saved."], { tab: "data" }]);
});

test("a dismissed question sends nothing", async () => {
  const page = pageWhoseServerGives(Response.json({}));
  await page.crab.act({ name: "remove", confirm: "Remove it?" });
  await page.crab.act({ name: "rename", arguments: { ask: "Name?" } });
  assert.deepEqual(page.sent, []);
});

test("a refusal is shown in the server's words", async () => {
  const page = pageWhoseServerGives(new Response("Give it a name.", { status: 400 }));
  await page.crab.act({ name: "save" });
  assert.deepEqual([page.said, page.requests.length], [["Give it a name."], 1]);
});

test("too large an upload is refused before it is sent", async () => {
  const page = pageWhoseServerGives(Response.json({}));
  const file = ["run.zip", { size: 300e6 }];
  await page.crab.act({ name: "import" }, null, [file, file]);
  assert.deepEqual([page.sent, page.said], [[], ["That is more than the limit of 500 MB."]]);
});

test("a dropped folder is read to its end, though it comes in parts", async () => {
  const file = (name) => ({ isFile: true, fullPath: `/run/${name}`, file: (give) => give(name) });
  const parts = [[file("a"), file("b")], [file("c")], []];
  const folder = { createReader: () => ({ readEntries: (give) => give(parts.shift()) }) };
  const item = { kind: "file", webkitGetAsEntry: () => folder, getAsFile: () => null };
  const paths = [];
  const act = (_action, _control, files) => paths.push(...files.map(([path]) => path));
  const page = openPage(["dropping.js"], { crab: { act } });
  const dataTransfer = { types: ["Files"], items: [item] };
  await page.listeners.drop({ dataTransfer, preventDefault() {} });
  assert.deepEqual(paths, ["run/a", "run/b", "run/c"]);
});

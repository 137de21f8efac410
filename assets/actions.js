// Requests that change something, uploads and downloads. The server checks who is asking.
(() => {
  const crab = (window.crab = window.crab || {});
  const MAX_UPLOAD_BYTES = 500e6; // The server's limit, checked here to refuse before sending.
  const element = (id) => document.getElementById(id);

  crab.say = (text, tone = "") => {
    const toast = Object.assign(document.createElement("div"), { className: `toast ${tone}` });
    const close = Object.assign(document.createElement("button"), { className: "tool", textContent: "×", ariaLabel: "Dismiss" });
    close.onclick = () => toast.remove();
    toast.append(Object.assign(document.createElement("p"), { textContent: text }), close);
    element("toasts").append(toast);
    if (!tone) setTimeout(() => toast.remove(), 6000);
    return toast;
  };

  // Resolves to the answer, or to null if the question is dismissed.
  function ask(question, answer) {
    const dialog = element("question"), input = dialog.querySelector("input");
    dialog.querySelector("span").textContent = question;
    input.hidden = answer === undefined;
    input.value = answer ?? "";
    dialog.returnValue = "";
    dialog.showModal();
    input.select();
    return new Promise((done) => (dialog.onclose = () => done(dialog.returnValue ? input.value : null)));
  }

  crab.gridOf = (control) => window.dash_ag_grid.getApi(control.closest("[data-grid]").dataset.grid);

  // Through Dash: a row added behind its back is drawn again at the first edit, which ends the next.
  crab.addRow = (control) => {
    const grid = crab.gridOf(control), rowData = [];
    grid.stopEditing();
    grid.forEachNode(({ data }) => rowData.push(data));
    const rowIndex = rowData.push(Object.fromEntries(grid.getColumnDefs().map(({ field }) => [field, ""]))) - 1;
    const edit = () => {
      if (grid.getDisplayedRowCount() <= rowIndex) return void requestAnimationFrame(edit);
      grid.ensureIndexVisible(rowIndex);
      setTimeout(() => grid.startEditingCell({ rowIndex, colKey: "c0" }), 50);
    };
    window.dash_clientside.set_props(control.closest("[data-grid]").dataset.grid, { rowData });
    edit();
  };

  function fieldsBeside(control) {
    const form = control?.closest("[data-form]"), values = {};
    for (const field of form?.querySelectorAll("[data-field]") ?? []) {
      values[field.dataset.field] = field.querySelector("input, select").value;
    }
    if (form?.dataset.grid) {
      const grid = crab.gridOf(control), columns = grid.getColumnDefs();
      grid.stopEditing();
      values.rows = [];
      grid.forEachNode(({ data }) => values.rows.push(Object.fromEntries(columns.map((c) => [c.headerName, data[c.field] ?? ""]))));
    }
    return values;
  }

  async function request(url, options) {
    const slow = { timer: setTimeout(() => (slow.toast = crab.say("Working…", "quiet")), 700) };
    document.querySelectorAll(".toast.bad").forEach((toast) => toast.remove());
    try {
      const response = await fetch(url, options);
      if (response.status === 413) crab.say(`That is more than the limit of ${MAX_UPLOAD_BYTES / 1e6} MB.`, "bad");
      else if (!response.ok) crab.say(await response.text(), "bad");
      else return response;
    } catch {
      crab.say("The server did not answer, so nothing was done.", "bad");
    } finally {
      clearTimeout(slow.timer);
      slow.toast?.remove();
    }
  }

  crab.act = async (action, control, files = []) => {
    const given = { ...action.arguments, ...fieldsBeside(control) };
    if (action.confirm && (await ask(action.confirm)) === null) return;
    if (given.ask && (given.text = await ask(given.ask, given.text ?? "")) === null) return;
    if (files.reduce((sum, [, file]) => sum + file.size, 0) > MAX_UPLOAD_BYTES) {
      return crab.say(`That is more than the limit of ${MAX_UPLOAD_BYTES / 1e6} MB.`, "bad");
    }
    const body = new FormData();
    body.set("query", crab.query());
    body.set("arguments", JSON.stringify(given));
    files.forEach(([name, file]) => body.append("files", file, name));
    document.body.dataset.state = "drawing";
    const reply = await (await request(`action/${action.name}`, { method: "POST", body }))?.json();
    if (!reply) return crab.draw();
    if (reply.message) crab.say(reply.message, reply.tone);
    reply.patch ? crab.go(reply.patch) : crab.draw();
  };

  crab.upload = (action) => {
    const input = element("files");
    Object.assign(input, { accept: action.accept, webkitdirectory: action.folder, value: "" });
    input.onchange = () => crab.act(action, null, [...input.files].map((file) => [file.webkitRelativePath || file.name, file]));
    input.click();
  };

  crab.download = async ({ what, ...given }, control) => {
    const query = new URLSearchParams({ ...given, ...fieldsBeside(control), view: crab.query() });
    const response = await request(`download/${what}?${query}`);
    if (!response) return;
    const download = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  crab.saveImage = (format, card) => {
    const plot = card.querySelector(".js-plotly-plot"), heading = card.querySelector("h2").textContent;
    const text = heading.replace(/[&<>$]/g, (character) => `&#${character.charCodeAt(0)};`);
    const layout = structuredClone(plot.layout), height = plot.clientHeight + 70;
    layout.title = { text, x: 0.01, yref: "container", y: 1 - 10 / height, yanchor: "top" };
    layout.legend.y = 1 - 38 / height;
    layout.margin.t += 100;
    const filename = heading.toLowerCase().replace(/[^a-z0-9]+/g, "-").slice(0, 60);
    const size = { width: Math.max(plot.clientWidth, 900), height, scale: format === "png" ? 2 : 1 };
    window.Plotly.downloadImage({ data: plot.data, layout }, { format, filename, ...size });
  };

  async function filesUnder(entry) {
    if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((found, lost) => entry.file(found, lost))]];
    const reader = entry.createReader(), files = [];
    for (let some; (some = await new Promise((found) => reader.readEntries(found))).length; ) {
      for (const inner of some) files.push(...(await filesUnder(inner)));
    }
    return files;
  }

  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    element("drop").hidden = !crab.presenter;
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || (element("drop").hidden = true));
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    element("drop").hidden = true;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const found = await Promise.all(dropped.map(([entry, file]) => (entry ? filesUnder(entry) : [[file.name, file]])));
    crab.act({ name: "import" }, null, found.flat());
  });
})();

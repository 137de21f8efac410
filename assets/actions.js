// Requests that change something, uploads and downloads. The server checks who is asking.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const MAX_UPLOAD_BYTES = 500e6; // The server's limit, checked here to refuse before sending.
  const TOO_LARGE = `That is more than the limit of ${MAX_UPLOAD_BYTES / 1e6} MB.`;
  const SLOW_MS = 700;

  // Resolves to the response, or to null once the user has been told what went wrong.
  async function request(url, options) {
    let working;
    const slowTimer = setTimeout(() => {
      working = crab.say("Working…", "quiet");
    }, SLOW_MS);
    for (const toast of document.querySelectorAll(".toast.bad")) toast.remove();
    try {
      const response = await fetch(url, options);
      if (response.ok) return response;
      crab.say(response.status === 413 ? TOO_LARGE : await response.text(), "bad");
    } catch {
      crab.say("The server did not answer, so nothing was done.", "bad");
    } finally {
      clearTimeout(slowTimer);
      working?.remove();
    }
    return null;
  }

  // Resolves to the action's arguments, or to null if the user thinks better of it.
  async function argumentsOf(action, control) {
    const given = { ...action.arguments, ...crab.fieldsBeside(control) };
    if (action.confirm && (await crab.ask(action.confirm)) === null) return null;
    if (!given.ask) return given;
    const text = await crab.ask(given.ask, given.text ?? "");
    return text === null ? null : { ...given, text };
  }

  // Each of `files` is a name and a File.
  crab.act = async (action, control, files = []) => {
    const given = await argumentsOf(action, control);
    if (given === null) return;
    if (files.reduce((bytes, [, file]) => bytes + file.size, 0) > MAX_UPLOAD_BYTES) {
      crab.say(TOO_LARGE, "bad");
      return;
    }
    const body = new FormData();
    body.set("query", crab.query());
    body.set("arguments", JSON.stringify(given));
    for (const [name, file] of files) body.append("files", file, name);
    document.body.dataset.state = "drawing";
    const response = await request(`action/${action.name}`, { method: "POST", body });
    const reply = response ? await response.json() : {};
    // The editor is never drawn anew, and the next what-if must not inherit this one's note.
    if (response && control?.closest("#editor")) crab.emptyFieldsBeside(control);
    if (reply.message) crab.say(reply.message, reply.tone);
    if (reply.patch) crab.go(reply.patch);
    else crab.draw();
  };

  crab.upload = (action) => {
    const input = document.getElementById("files");
    Object.assign(input, { accept: action.accept, webkitdirectory: action.folder, value: "" });
    input.onchange = () => {
      const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
      crab.act(action, null, files);
    };
    input.click();
  };

  crab.download = async ({ what, ...given }, control) => {
    const fields = { ...given, ...crab.fieldsBeside(control), view: crab.query() };
    const response = await request(`download/${what}?${new URLSearchParams(fields)}`);
    if (!response) return;
    const link = document.createElement("a");
    link.download = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
    link.href = URL.createObjectURL(await response.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };
})();

// Imports the files and folders that are dropped on the page.
(() => {
  window.crab ??= {};
  const crab = window.crab;

  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");

  function showInvitation(shown) {
    document.getElementById("drop").hidden = !shown;
  }

  // Resolves to a path and a File for each file in or below the entry.
  async function filesUnder(entry) {
    if (entry.isFile) {
      const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
      return [[entry.fullPath.slice(1), file]];
    }
    const reader = entry.createReader();
    const readSome = () => new Promise((resolve) => reader.readEntries(resolve));
    const files = [];
    // A folder gives its entries a hundred at a time, and then none.
    for (let some = await readSome(); some.length > 0; some = await readSome()) {
      for (const inner of some) files.push(...(await filesUnder(inner)));
    }
    return files;
  }

  function filesOf(item) {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    return entry ? filesUnder(entry) : [[file.name, file]];
  }

  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showInvitation(crab.presenter);
  });

  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) showInvitation(false);
  });

  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showInvitation(false);
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = await Promise.all(items.map(filesOf));
    crab.act({ name: "import" }, null, found.flat());
  });
})();

// Sends a series that is pasted, or typed, as if it were a file.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const NAME = "The pasted table";

  const send = (action, text) => crab.act({ name: action }, null, [[NAME, new Blob([text])]]);

  // Into an empty box, a paste is the whole table, and is drawn at once.
  document.addEventListener("paste", (event) => {
    const box = event.target.closest?.("[data-series]");
    if (box && !box.value.trim()) send(box.dataset.series, event.clipboardData.getData("text"));
  });

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-pasted]");
    if (button) send(button.dataset.pasted, document.querySelector("[data-series]").value);
  });
})();

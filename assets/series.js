// Sends a series that is pasted, or typed, as if it were a file.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const NAME = "The pasted table";

  const send = (action, text) => crab.act({ name: action }, null, [[NAME, new Blob([text])]]);

  // A paste of several lines is a whole table: it replaces what was there, and is drawn at once.
  document.addEventListener("paste", (event) => {
    const box = event.target.closest?.("[data-series]");
    const text = event.clipboardData?.getData("text") ?? "";
    if (!box || !/[\r\n]/.test(text.trim())) return;
    event.preventDefault();
    box.value = text;
    send(box.dataset.series, text);
  });

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-pasted]");
    if (button) send(button.dataset.pasted, document.querySelector("[data-series]").value);
  });
})();

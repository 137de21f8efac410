// Short messages to the user, and questions that need an answer.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const TOAST_MS = 4000;
  const READING_MS_PER_LETTER = 50;

  // Shows a message. One with a tone stays until it is dismissed.
  crab.say = (text, tone = "") => {
    const toast = document.createElement("div");
    toast.className = `toast ${tone}`;
    const message = document.createElement("p");
    message.textContent = text;
    const close = document.createElement("button");
    Object.assign(close, { className: "tool", textContent: "×", ariaLabel: "Dismiss" });
    close.onclick = () => toast.remove();
    toast.append(message, close);
    document.getElementById("toasts").append(toast);
    if (!tone) setTimeout(() => toast.remove(), TOAST_MS + READING_MS_PER_LETTER * text.length);
    return toast;
  };

  // Resolves to the answer, or to null if it is dismissed. With no suggestion it is a yes or no.
  crab.ask = (question, suggestion) => {
    const dialog = document.getElementById("question");
    const input = dialog.querySelector("input");
    dialog.querySelector("span").textContent = question;
    input.hidden = suggestion === undefined;
    input.value = suggestion ?? "";
    dialog.returnValue = "";
    dialog.showModal();
    input.select();
    return new Promise((resolve) => {
      dialog.onclose = () => resolve(dialog.returnValue ? input.value : null);
    });
  };
})();

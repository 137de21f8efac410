// The what-if editor's fields, made from the settings that layouts/frame/editor.py sends.
// They follow the address, so that a change and its undoing need nothing from the server.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  let shownText; // The settings on show, as they were sent.
  let shownScenario;
  let fields = new Map(); // By parameter: the field's label, its input, and its setting.
  let requests = []; // Each with its button.
  let lastEdited; // The parameter of the field that was changed last.
  let shownRefusal;
  const element = (...parts) => crab.element(...parts); // assets/requests.js loads after this.

  function makeField(setting, groupTitle) {
    const options = setting.choices.map(([value, text]) => new Option(text, value));
    const input = options.length
      ? element("select", {}, ...options)
      : element("input", { type: "text", autocomplete: "off" });
    const was = element("small", { className: "was" });
    const unit = element("small", {}, setting.unit);
    const caption = element("span", {}, setting.label, " ", unit, was);
    const className = setting.is_long ? "field setting long" : "field setting";
    const label = element("label", { className, title: setting.hint }, caption, input);
    Object.assign(label.dataset, { parameter: setting.parameter, own: setting.own });
    label.oninput = () => {
      lastEdited = setting.parameter;
    };
    const words = `${groupTitle} ${setting.label} ${setting.parameter.slice(2)}`.toLowerCase();
    fields.set(setting.parameter, { label, input, was, words, setting });
    return label;
  }

  function foldable(title, isOpen, ...children) {
    const opener = element("button", { ariaExpanded: String(isOpen) }, title);
    const group = element("section", {}, element("h3", {}, opener), ...children);
    group.classList.toggle("folded", !isOpen);
    opener.onclick = () => {
      opener.ariaExpanded = String(!group.classList.toggle("folded"));
    };
    return group;
  }

  // A folded group still shows its changed fields.
  function makeGroup({ title, isUsual, fields: settings }) {
    const count = isUsual ? "" : ` (${settings.length})`;
    return foldable(title + count, isUsual, ...settings.map((each) => makeField(each, title)));
  }

  function openRequest(request) {
    if (request.page) {
      crab.go(request.page);
      return;
    }
    const holder = document.getElementById("editor-fields");
    const box = holder.querySelector("[type=search]");
    const form = crab.requestForm(request, crab.matchRequest(request, box.value).about, () => {
      form.remove();
      holder.classList.remove("asking");
      box.value = "";
      search("");
      box.focus();
      showRefusal(true);
    });
    holder.append(form);
    holder.classList.add("asking");
    form.querySelector("input, select, textarea, .primary").focus();
  }

  function showRequests(sent) {
    requests = sent.map((request) => ({
      request,
      button: element("button", { onclick: () => openRequest(request) }, request.title),
    }));
    const box = document.querySelector("#editor [type=search]");
    if (box) searchRequests(box.value);
  }

  // Lists the requests that the text asks for, the likeliest first, and says how many there are.
  function searchRequests(text) {
    const scored = requests.map(({ request, button }) => ({
      button,
      score: text.trim() ? crab.matchRequest(request, text).score : 1,
    }));
    const found = scored.filter(({ score }) => score).sort((one, other) => other.score - one.score);
    const group = document.querySelector("#editor .requests");
    group.lastChild.replaceChildren(...found.map(({ button }) => button));
    group.hidden = found.length === 0;
    return found.length;
  }

  function search(text) {
    const list = document.querySelector("#editor .settings");
    const words = text.toLowerCase().split(/\s+/).filter(Boolean);
    let matches = 0;
    for (const field of fields.values()) {
      field.label.hidden = !words.every((word) => field.words.includes(word));
      if (!field.label.hidden) matches += 1;
    }
    for (const group of list.children) group.hidden = !group.querySelector("label:not([hidden])");
    const asked = searchRequests(text);
    list.classList.toggle("searching", words.length > 0);
    list.scrollTop = 0;
    const counts = `Requests: ${asked} of ${requests.length}. Settings: ${matches} of ${fields.size}.`;
    document.querySelector("#editor .search small").textContent = words.length ? counts : "";
  }

  // Enter goes to the likeliest request, unless a setting answers the words better.
  function goToFirstFound(list, text) {
    const inputs = list.querySelectorAll("label:not([hidden]) :is(input, select)");
    const first = list.querySelector(".requests > div button");
    const { request } = requests.find(({ button }) => button === first) ?? {};
    const isWhole = request && crab.matchRequest(request, text).isWhole;
    if (inputs.length === 1 || (inputs.length > 1 && !isWhole)) inputs[0].focus();
    else first?.click();
  }

  function makeForm(groups) {
    const asking = foldable("Ask for", true, element("div"));
    asking.classList.add("requests");
    const list = element("div", { className: "settings" }, asking, ...groups.map(makeGroup));
    const box = element("input", {
      type: "search",
      ariaLabel: "Search the requests and settings",
      placeholder: "Type a request or a setting",
      oninput: () => search(box.value),
    });
    box.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // Or the form that it opens would take this key as its own.
      goToFirstFound(list, box.value);
    };
    const found = element("small", { role: "status" });
    return [element("div", { className: "field search" }, box, found), list];
  }

  // Puts the reason why the what-if is refused under the blank or the field that caused it.
  function showRefusal(afresh = false) {
    const sent = document.querySelector("#outcome [data-refusal]");
    const text = sent?.dataset.refusal;
    if (!afresh && text === shownRefusal?.text && sent === shownRefusal?.sent) return;
    shownRefusal = { text, sent };
    document.querySelector("#editor-fields .refusal")?.remove();
    for (const input of document.querySelectorAll("#editor [aria-invalid]"))
      input.ariaInvalid = null;
    if (!sent) return;
    const { parameters, reason } = JSON.parse(text);
    const notice = element("p", { className: "notice bad refusal", role: "alert" }, reason);
    const form = document.querySelector("#editor .request");
    const isNamed = (name) => parameters.length === 0 || parameters.includes(name);
    const field = fields.get(parameters.at(-1) ?? lastEdited);
    if (form?.parameters.some(isNamed)) {
      form.querySelector(".primary").before(notice);
    } else if (field && !form) {
      field.label.after(notice);
      field.input.ariaInvalid = "true";
    }
    sent.classList.toggle("beside-its-blank", notice.isConnected);
    notice.scrollIntoView({ block: "nearest" });
  }

  // Puts the view's changes in the fields, sparing one that is being typed in.
  crab.showChanges = () => {
    const view = new URLSearchParams(location.search);
    for (const [parameter, { label, input, was, setting }] of fields) {
      const change = view.get(parameter);
      const text = change === "none" ? "" : (change ?? setting.own);
      if (input.value !== text && !input.edited) input.value = text;
      if (input.placeholder !== setting.blank) input.placeholder = setting.blank;
      const before = change === null ? "" : `was ${setting.own || setting.blank}`;
      if (was.textContent !== before) was.textContent = before;
      label.classList.toggle("changed", change !== null);
    }
  };

  // The fields are made again only for another scenario: that would lose what is being typed.
  function show({ title, scenario, groups, requests: sentRequests, absence }) {
    document.getElementById("editor-title").textContent = title;
    if (scenario === shownScenario) {
      for (const setting of groups.flatMap((group) => group.fields)) {
        fields.get(setting.parameter).setting = setting;
      }
    } else {
      shownScenario = scenario;
      fields = new Map();
      const form = absence ? [element("p", { className: "notice" }, absence)] : makeForm(groups);
      document.getElementById("editor-fields").replaceChildren(...form);
      document.getElementById("editor-fields").classList.remove("asking");
    }
    showRequests(sentRequests);
    crab.showChanges();
  }

  // Opens, fills or closes the editor, according to what the server has sent.
  crab.updateEditor = () => {
    const text = document.querySelector("[data-settings]")?.dataset.settings;
    if (text !== shownText) openOrClose(text);
    showRefusal();
  };

  function openOrClose(text) {
    shownText = text;
    const editor = document.getElementById("editor");
    const hadFocus = editor.contains(document.activeElement);
    const wasOpen = document.body.classList.contains("editing");
    document.body.classList.toggle("editing", Boolean(text));
    if (text) show(JSON.parse(text));
    if (text && !wasOpen) focusEditor();
    if (!text && hadFocus) document.getElementById("ask")?.focus();
  }

  function focusEditor() {
    const asked = document.querySelector("#editor .request :is(input, select, .primary)");
    const first = asked ?? document.querySelector("#editor [type=search]");
    first?.focus();
    first?.select?.();
  }

  // The key / opens the editor, as it opens a search on many sites.
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.closest?.("input, select, textarea, dialog, .ag-root-wrapper");
    if (event.key !== "/" || isTyping || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (crab.parameter("edit")) focusEditor();
    else document.getElementById("ask")?.click();
  });

  document.addEventListener("click", ({ target }) => {
    if (!target.closest?.("#what-changed"))
      document.getElementById("what-changed")?.removeAttribute("open");
  });
})();

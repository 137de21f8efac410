// The what-if editor's fields, made from the settings that layouts/frame/editor.py sends.
// They follow the address, so that a change and its undoing need nothing from the server.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  let shownText; // The settings on show, as they were sent.
  let shownScenario;
  let fields = new Map(); // By parameter: the field's label, its input, and its setting.

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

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
    const words = `${groupTitle} ${setting.label} ${setting.parameter.slice(2)}`.toLowerCase();
    fields.set(setting.parameter, { label, input, was, words, setting });
    return label;
  }

  // A folded group still shows its changed fields.
  function makeGroup({ title, isUsual, fields: settings }) {
    const count = isUsual ? "" : ` (${settings.length})`;
    const opener = element("button", { ariaExpanded: String(isUsual) }, title + count);
    const labels = settings.map((setting) => makeField(setting, title));
    const group = element("section", {}, element("h3", {}, opener), ...labels);
    group.classList.toggle("folded", !isUsual);
    opener.onclick = () => {
      opener.ariaExpanded = String(!group.classList.toggle("folded"));
    };
    return group;
  }

  function search(text, list, found) {
    const words = text.toLowerCase().split(/\s+/).filter(Boolean);
    let matches = 0;
    for (const field of fields.values()) {
      field.label.hidden = !words.every((word) => field.words.includes(word));
      if (!field.label.hidden) matches += 1;
    }
    for (const group of list.children) group.hidden = !group.querySelector("label:not([hidden])");
    list.classList.toggle("searching", words.length > 0);
    list.scrollTop = 0;
    found.textContent = words.length ? `${matches || "None"} of ${fields.size} settings` : "";
  }

  function makeForm(groups) {
    const list = element("div", { className: "settings" }, ...groups.map(makeGroup));
    const found = element("small", { role: "status" });
    const box = element("input", {
      type: "search",
      ariaLabel: "Search the settings",
      placeholder: `Search all ${fields.size} settings`,
      oninput: () => search(box.value, list, found),
    });
    box.onkeydown = ({ key }) => {
      if (key === "Enter") list.querySelector("label:not([hidden]) :is(input, select)")?.focus();
    };
    return [element("div", { className: "field search" }, box, found), list];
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
  function show({ title, scenario, groups, absence }) {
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
    }
    crab.showChanges();
  }

  // Opens, fills or closes the editor, according to what the server has sent.
  crab.updateEditor = () => {
    const text = document.querySelector("[data-settings]")?.dataset.settings;
    if (text === shownText) return;
    shownText = text;
    const editor = document.getElementById("editor");
    const hadFocus = editor.contains(document.activeElement);
    const wasOpen = document.body.classList.contains("editing");
    document.body.classList.toggle("editing", Boolean(text));
    if (text) show(JSON.parse(text));
    if (text && !wasOpen) editor.querySelector("[type=search]")?.focus();
    if (!text && hadFocus) document.getElementById("ask")?.focus();
  };
})();

// The form of one request: what it is about, a blank or two, and the button that refits.
// layouts/frame/requests.py defines the requests, and the patterns of the settings that they make.
(() => {
  window.crab ??= {};
  const crab = window.crab;
  const MOST_LISTED = 80;
  const SHORTEST_STEM = 5;
  const SMALL_WORDS = new Set(
    "a an and as at be by for in into it its let of on or the to try use".split(" "),
  );

  crab.element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const { element } = crab;

  function wordsOf(text) {
    const words = text.toLowerCase().split(/[^\p{L}\p{N}]+/u);
    return words.filter((word) => word && !SMALL_WORDS.has(word));
  }

  // 2 for the word itself, 1 for the start of one or for another ending, and 0 if it is not there.
  function match(word, words) {
    if (words.includes(word)) return 2;
    const isStem = (other) => other.length >= SHORTEST_STEM && word.startsWith(other);
    return words.some((other) => other.startsWith(word) || isStem(other)) ? 1 : 0;
  }

  function subjectWords(subject) {
    subject.allWords ??= wordsOf(`${subject.label} ${subject.entry} ${subject.words}`);
    return subject.allWords;
  }

  // The subjects that have all the words, those that have them whole first.
  function subjectsWith(subjects, words) {
    const scored = subjects.map((subject) => ({
      subject,
      scores: words.map((word) => match(word, subjectWords(subject))),
    }));
    const total = ({ scores }) => scores.reduce((sum, score) => sum + score, 0);
    return scored
      .filter(({ scores }) => scores.every(Boolean))
      .sort((one, other) => total(other) - total(one))
      .map(({ subject }) => subject);
  }

  // How well a request answers a search, and which of its words say what it is to be about.
  crab.matchRequest = (request, text) => {
    const [title, others] = [wordsOf(request.title), wordsOf(request.words)];
    let score = 0;
    let isWhole = true; // Whether it accounts for every word.
    const about = [];
    for (const word of wordsOf(text)) {
      const asked = word.length > 1 ? 2 * match(word, title) || match(word, others) : 0;
      score += asked;
      if (asked) continue;
      if (subjectsWith(request.subjects, [...about, word]).length) about.push(word);
      else isWhole = false;
    }
    return { score: score && score + 2 * about.length, about: about.join(" "), isWhole };
  };

  // A list that typing narrows and the arrow keys move in.
  function makePicker({ about, subjects }, text, onChoice) {
    const list = element("ul", { id: "subjects", role: "listbox", ariaLabel: about, tabIndex: -1 });
    const count = element("small", { role: "status" });
    const box = element("input", { type: "text", role: "combobox", ariaExpanded: "true" });
    Object.assign(box, { value: text, placeholder: "type to narrow", autocomplete: "off" });
    box.setAttribute("aria-controls", list.id);
    let listed = [];
    let chosen = 0;

    function choose(place) {
      chosen = Math.max(0, Math.min(place, listed.length - 1));
      for (const [at, row] of [...list.children].entries())
        row.ariaSelected = String(at === chosen);
      const row = list.children[chosen];
      box.setAttribute("aria-activedescendant", row?.id ?? "");
      row?.scrollIntoView({ block: "nearest" });
      onChoice(listed[chosen]);
    }

    function makeRow({ label, note }, place) {
      const about = { id: `subject-${place}`, role: "option", onclick: () => choose(place) };
      return element("li", about, label, " ", element("small", {}, note));
    }

    function narrow() {
      const found = subjectsWith(subjects, wordsOf(box.value));
      listed = found.slice(0, MOST_LISTED);
      list.replaceChildren(...listed.map(makeRow));
      const isWhole = listed.length === subjects.length;
      count.textContent = isWhole ? "" : `${listed.length || "None"} of ${subjects.length} listed`;
      choose(0);
    }

    box.oninput = narrow;
    box.onkeydown = (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      choose(chosen + step);
    };
    narrow();
    return [element("label", { className: "field" }, element("span", {}, about), box), list, count];
  }

  function makeInput(blank) {
    if (blank.is_table) return element("textarea", { rows: 4, placeholder: blank.example });
    if (blank.name === "choice" || Object.keys(blank.choices).length) return element("select");
    return element("input", { type: "text", placeholder: blank.example, autocomplete: "off" });
  }

  // Gives a blank the subject's own value. What the reviewer has typed for any subject stays.
  function prefill(input, blank, subject) {
    if (input.options) {
      const choices = Object.entries(blank.name === "choice" ? subject.choices : blank.choices);
      input.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
    }
    const own = subject.values[blank.name];
    if (own !== undefined) input.value = own;
    else if (!input.options && !input.isTyped) input.value = blank.value;
  }

  // The settings that the patterns make of a subject and the filled blanks, as a patch.
  crab.requestPatch = ({ sets, blanks }, entry, values) => {
    const typed = blanks.filter((blank) => !Object.keys(blank.choices).length);
    const patch = {};
    for (const [key, pattern] of Object.entries(sets)) {
      const own = typed.filter(({ name }) => pattern.includes(`{${name}}`));
      const text = pattern.replace(/\{(\w+)\}/g, (_, name) => values[name]).replace(/^:|:$/g, "");
      const isUnset = own.length > 0 && own.every(({ name }) => !values[name]);
      patch[`w.${key.replace("{entry}", () => entry)}`] = isUnset ? null : text;
    }
    return patch;
  };

  // Enter moves on to the next field, and from the last one refits. Escape leaves the request.
  function onKey(event, form, close) {
    const fields = [...form.querySelectorAll("input, select, textarea")];
    const place = fields.indexOf(event.target);
    const takesEnter = event.target.matches("textarea") && !(event.ctrlKey || event.metaKey);
    if (event.key === "Escape") close();
    else if (event.key !== "Enter" || place < 0 || takesEnter) return;
    else if (fields[place + 1]) fields[place + 1].focus();
    else form.requestSubmit();
    event.preventDefault();
    event.stopPropagation();
  }

  // `text` narrows the subjects at first. The form's `parameters` are those that it last set.
  crab.requestForm = (request, text, close) => {
    const inputs = request.blanks.map(makeInput);
    const refit = element("button", { className: "button primary" }, "Refit");
    let subject;
    function onChoice(chosen) {
      subject = chosen;
      refit.disabled = !chosen;
      if (chosen)
        for (const [at, blank] of request.blanks.entries()) prefill(inputs[at], blank, chosen);
    }
    if (!request.about) onChoice(request.subjects[0]);
    const picker = request.about ? makePicker(request, text, onChoice) : [];
    const blanks = request.blanks.map((blank, at) => {
      inputs[at].required = !blank.is_optional;
      inputs[at].oninput = () => {
        inputs[at].isTyped = true;
      };
      inputs[at].onfocus = () => inputs[at].matches("input") && inputs[at].select();
      const caption = element("span", {}, blank.label);
      return element("label", { className: "field blank" }, caption, inputs[at]);
    });
    const back = element("button", { type: "button", className: "tool", onclick: close }, "‹ Back");
    const form = element(
      "form",
      { className: "request", ariaLabel: request.title, parameters: [] },
      element("div", { className: "row" }, element("h3", {}, request.title), back),
      element("small", {}, request.explanation),
      ...picker,
      ...blanks,
      refit,
    );
    const reopen = () => form.classList.remove("asked");
    for (const part of form.querySelectorAll("[role=combobox], #subjects")) {
      for (const type of ["click", "keydown"]) part.addEventListener(type, reopen);
    }
    form.onkeydown = (event) => onKey(event, form, close);
    form.onsubmit = (event) => {
      event.preventDefault();
      if (!subject) return;
      const values = Object.fromEntries(
        request.blanks.map(({ name }, at) => [name, inputs[at].value.trim()]),
      );
      const patch = crab.requestPatch(request, subject.entry, values);
      // A try that was refused gives way to the next. One that was fitted stays, since edits combine.
      const refused = form.querySelector(".refusal") ? form.parameters : [];
      form.parameters = Object.keys(patch);
      form.classList.add("asked");
      crab.go({ ...Object.fromEntries(refused.map((name) => [name, null])), ...patch });
    };
    return form;
  };
})();

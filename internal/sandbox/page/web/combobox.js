// A search-as-you-type picker, after the ARIA combobox pattern.

import { el, setText, uniqueID } from "./dom.js";
import { plain } from "./text.js";

/**
 * search(query) resolves to Block Kit options. chosen is the starting list, and
 * changed gets each new one: a single picker's holds at most one option.
 */
export function combobox({ multiple, placeholder, minLength, search, chosen, changed }) {
  const list = el("div", { id: uniqueID(), role: "listbox", "aria-label": "Suggestions", tabindex: -1 });
  const status = el("p", { role: "status" });
  // A press on the list must not take the focus from the input, which would close it.
  const popup = el("div", { class: "popup", hidden: true, onmousedown: (event) => event.preventDefault() }, list, status);
  const chips = el("div", { class: "chips" });
  const detail = el("p", { class: "hint" });
  const input = el("input", {
    role: "combobox", autocomplete: "off", spellcheck: "false", placeholder: placeholder || "Type to search",
    "aria-autocomplete": "list", "aria-expanded": "false", "aria-controls": list.id,
    oninput: () => suggest(input.value), onclick: browse, onkeydown: press, onblur: leave,
    onkeypress: (event) => event.key === "Enter" && event.preventDefault(), // Enter picks; it never submits the form
  });
  let options = [];
  let active = -1;
  let latest = 0; // answers can overtake each other; only the latest query's counts
  let searching = Promise.resolve();

  // What the input shows while nobody is typing in it.
  const settledText = () => (multiple || !chosen[0] ? "" : plain(chosen[0].text));

  function drawChosen() {
    input.value = settledText();
    if (!multiple) return setText(detail, plain(chosen[0]?.description));
    chips.replaceChildren(...chosen.map((option) => el("button", {
      type: "button", "aria-label": `Remove ${plain(option.text)}`, title: plain(option.description) || null,
      onclick() {
        input.focus();
        choose(chosen.filter((other) => other !== option));
      },
    }, `${plain(option.text)} ×`)));
  }

  function choose(next) {
    chosen = next;
    close();
    drawChosen();
    changed(chosen);
  }

  const pick = (option) => choose(multiple ? [...chosen, option] : [option]);

  function show(found, message) {
    options = found;
    list.replaceChildren(...options.map((option) => el("div", { id: uniqueID(), role: "option", onclick: () => pick(option) },
      el("span", {}, plain(option.text)), option.description && el("span", { class: "hint" }, plain(option.description)))));
    setText(status, message);
    popup.hidden = false;
    input.setAttribute("aria-expanded", "true");
    popup.scrollIntoView({ block: "nearest" });
    highlight(0);
  }

  function highlight(index) {
    active = options.length ? (index + options.length) % options.length : -1;
    [...list.children].forEach((node, i) => node.setAttribute("aria-selected", i === active));
    if (active < 0) return input.removeAttribute("aria-activedescendant");
    input.setAttribute("aria-activedescendant", list.children[active].id);
    list.children[active].scrollIntoView({ block: "nearest" });
  }

  function close() {
    latest++;
    options = [];
    highlight(0);
    list.replaceChildren();
    popup.hidden = true;
    input.setAttribute("aria-expanded", "false");
  }

  function suggest(query) {
    latest++;
    const turn = latest;
    if (query.length < minLength) return show([], `Type at least ${minLength} character${minLength > 1 ? "s" : ""}.`);
    searching = search(query).then((found) => {
      const fresh = found.filter((option) => !multiple || !chosen.some((other) => other.value === option.value));
      if (turn === latest) show(fresh, fresh.length ? "" : "Nothing matches.");
    }, (error) => {
      if (turn === latest) show([], error.message);
    });
  }

  function browse() {
    if (!popup.hidden) return;
    const untouched = input.value === settledText();
    if (untouched) input.select();
    suggest(untouched ? "" : input.value);
  }

  function leave() {
    // A live update that replaces the picker, or a switch of window, is not the person leaving it.
    if (document.activeElement === input) return;
    close();
    if (!multiple && chosen.length && !input.value) queueMicrotask(() => choose([]));
    else input.value = settledText();
  }

  async function press(event) {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (popup.hidden) browse();
      else highlight(active + (event.key === "ArrowDown" ? 1 : -1));
    } else if (event.key === "Enter") {
      await searching; // a quick typist means the first match for what they typed, not for half of it
      if (options[active]) pick(options[active]);
    } else if (event.key === "Escape" && !popup.hidden) {
      event.preventDefault(); // or the dialog would close too
      close();
      input.value = settledText();
    } else if (event.key === "Backspace" && multiple && !input.value && chosen.length && !event.repeat) {
      choose(chosen.slice(0, -1));
    }
  }

  drawChosen();
  return { node: el("div", { class: "combobox" }, input, popup, chips, detail), field: input };
}

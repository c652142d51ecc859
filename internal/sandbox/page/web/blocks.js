// Block Kit's blocks, drawn for a surface (see surface.js).

import { drawControl } from "./controls.js";
import { el, reconcile, setText, uniqueID } from "./dom.js";
import { drawRichText } from "./richtext.js";
import { idOf } from "./surface.js";
import { drawText, isLink, plain } from "./text.js";

const inputs = new WeakMap(); // an input block's node → its block, its control and where its error goes

export function drawBlocks(parent, blocks, surface) {
  reconcile(parent, blocks ?? [], {
    key: (block, i) => block.block_id ?? i,
    look: (block) => (block.type === "input" ? withoutInitialValues(block) : block),
    build: (block, old) => (block.type === "input" ? input(block, surface, inputs.get(old)) : layout(block, surface)),
  });
}

// A bot often echoes what was typed as the initial value, which is no reason to rebuild the field.
function withoutInitialValues(block) {
  return JSON.stringify(block, (name, value) => (name.startsWith("initial_") ? undefined : value));
}

/** The input blocks drawn in parent, each as { id, block, control, setProblem }. */
export const inputsOf = (parent) => [...parent.children].map((node) => inputs.get(node)).filter(Boolean);

function layout(block, surface) {
  const text = (object) => drawText(object, surface.names);
  switch (block.type) {
    case "header":
      return el("h3", { class: "text" }, plain(block.text));
    case "rich_text":
      return drawRichText(block, surface.names);
    case "divider":
      return el("hr");
    case "context":
      return el("div", { class: "context" }, block.elements.map(text));
    case "actions":
      return el("div", { class: "actions" }, block.elements.map((element) => interactive(element, block, surface)));
    case "section":
      return el("div", { class: "section" },
        el("div", {}, block.text && text(block.text), block.fields && el("div", { class: "fields" }, block.fields.map(text))),
        block.accessory && el("div", { class: "accessory" }, interactive(block.accessory, block, surface)));
    default:
      return unsupported(block);
  }
}

const unsupported = ({ type }) => el("p", { class: "unsupported" }, `This page cannot draw Slack's ${type}.`);

function interactive(element, block, surface) {
  const id = idOf(block, element);
  // Wraps act so that it runs only once the person has answered yes to the element's dialog, if it has one.
  const ifConfirmed = (act) => async () => {
    if (element.confirm && !(await confirmed(element.confirm, surface))) return;
    await act();
  };
  if (element.type === "button") return button(element, ifConfirmed(() => surface.press(id, element.value)));
  const control = drawControl(element, surface.held(id), surface, id, ifConfirmed(() => surface.change(id, control.read())));
  if (!control) return unsupported(element);
  control.field.setAttribute("aria-label", plain(element.placeholder) || block.text?.text || element.action_id);
  control.field.dataset.focus = `${block.block_id}/${element.action_id}`;
  return control.node;
}

function button(element, act) {
  return el("button", {
    type: "button", class: element.style, title: element.accessibility_label,
    "data-focus": `${element.action_id}/${element.value ?? ""}`,
    onclick() {
      if (isLink(element.url ?? "")) window.open(element.url, "_blank", "noreferrer");
      act();
    },
  }, plain(element.text));
}

function confirmed({ title, text, confirm, deny, style }, surface) {
  const heading = el("h2", { id: uniqueID() }, plain(title));
  const body = el("div", { id: uniqueID(), class: "body" }, drawText(text, surface.names));
  const dialog = el("dialog", { class: "confirm", role: "alertdialog", "aria-labelledby": heading.id, "aria-describedby": body.id },
    el("form", { method: "dialog" }, el("header", {}, heading), body, el("footer", {},
      el("button", { autofocus: true }, plain(deny)),
      el("button", { value: "yes", class: style ?? "primary" }, plain(confirm)))));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "yes");
  }));
}

function input(block, surface, previous) {
  const { element } = block;
  const id = idOf(block, element);
  // As in Slack, what is in a field beats a new initial value while its block_id and action_id stay the same.
  const same = previous?.block.element.action_id === element.action_id && previous.block.element.type === element.type;
  const startValue = same ? previous.control.read() : surface.held(id);
  function dispatch() {
    if (block.dispatch_action) surface.change(id, control.read());
  }
  const control = drawControl(element, startValue, surface, id, () => {
    setProblem("");
    dispatch();
  });
  if (!control) return unsupported(element);

  const { field } = control;
  field.id = uniqueID();
  const isGroup = field.tagName === "DIV";
  const label = el(isGroup ? "span" : "label", { id: `${field.id}-label`, class: "label", for: !isGroup && field.id }, plain(block.label));
  const hint = el("p", { id: `${field.id}-hint`, class: "hint" }, plain(block.hint));
  const problem = el("p", { id: `${field.id}-problem`, class: "problem" });
  field.setAttribute("aria-describedby", `${problem.id} ${hint.id}`);
  if (isGroup) field.setAttribute("aria-labelledby", label.id);
  else field.setAttribute("aria-required", !block.optional);
  field.dataset.focus = `${id.block_id}/${id.action_id}`;

  function setProblem(text) {
    setText(problem, text);
    field.setAttribute("aria-invalid", text !== "");
  }
  if (same) setProblem(previous.problem.textContent);
  if (block.dispatch_action && element.type.endsWith("_input") && !element.multiline) {
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      dispatch();
    });
  }

  const node = el("div", { oninput: () => setProblem("") },
    label, block.optional && el("span", { class: "optional" }, "(optional)"), control.node, problem, hint);
  inputs.set(node, { id, block, control, problem, setProblem });
  return node;
}

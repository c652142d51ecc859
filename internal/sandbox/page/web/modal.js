// The person's top modal, in a <dialog>. The browser holds what is typed, and hands it over with each action.

import { attempt, notify, post } from "./api.js";
import { drawBlocks, inputsOf } from "./blocks.js";
import { byID, el, setText } from "./dom.js";
import { surfaceAt } from "./surface.js";

const maxFileBytes = 10 << 20;
const dialog = byID("modal");
const submitButton = byID("modal-submit");
const bodies = new Map(); // by view ID: a covered modal keeps its fields until it is uncovered
let shown = null; // { view, body, personID }
let queue = Promise.resolve(); // actions go one at a time, so that the bot sees them in the order they were made

export function drawModal(view, workspace) {
  if (!view) {
    shown = null;
    bodies.clear();
    if (dialog.open) closeDialog();
    return byID("modal-views").replaceChildren();
  }
  if (!bodies.has(view.id)) bodies.set(view.id, el("div", { class: "blocks", tabindex: -1 }));
  const body = bodies.get(view.id);
  const fieldsBefore = new Set(inputsOf(body).map(({ id }) => id.block_id));
  const uncovered = shown?.body !== body;
  const here = { view, body, personID: workspace.personID };
  shown = here;

  setText(byID("modal-title"), view.title);
  setText(byID("modal-close"), view.close ?? (view.submit ? "Cancel" : "Close"));
  setText(submitButton, view.submit ?? "");
  submitButton.hidden = !view.submit;
  drawBlocks(body, view.blocks, {
    ...surfaceAt({}, workspace, view),
    press: (id) => send(here, { press: id }),
    change: (id, value) => send(here, {}, { id, value }),
    search: (id, text) => post(here.personID, "search", { ...id, text }),
  });
  if (!body.isConnected) byID("modal-views").replaceChildren(body);
  if (!dialog.open) {
    dialog.showModal();
    notify("");
  }
  // Only a form that shares no field with the last is a new screen, which starts at its top.
  const inputs = inputsOf(body);
  const sharesAField = inputs.some(({ id }) => fieldsBefore.has(id.block_id));
  const hasOrHadFields = inputs.length > 0 || fieldsBefore.size > 0;
  const isNewScreen = hasOrHadFields && !sharesAField;
  if (uncovered || isNewScreen) {
    byID("modal-views").scrollTop = 0;
    focus(inputs.find(({ block }) => block.element.focus_on_load) ?? inputs[0], body);
  }
}

// Chromium can hand the focus back to a text field without its caret, and then drops what is typed.
function closeDialog() {
  dialog.close();
  const field = document.activeElement;
  field.blur();
  field.focus({ preventScroll: true });
}

// A modal that has just opened passes `otherwise`. It stays at its top, as in Slack, however far down the input is.
function focus(input, otherwise) {
  const field = input?.control.field;
  (field?.querySelector("input") ?? field ?? otherwise).focus({ preventScroll: Boolean(otherwise) });
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} has changed or cannot be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

async function entry({ id, value: { text, options = [], files = [] } }) {
  const uploads = await Promise.all(files.map(async (file) => ({ name: file.name, data: await base64(file) })));
  return { ...id, text, options: options.map((option) => option.value), files: uploads };
}

function oversized(fields) {
  return Object.fromEntries(fields.flatMap(({ id, value }) => (value.files ?? [])
    .filter((file) => file.size > maxFileBytes)
    .map((file) => [id.block_id, `${file.name} is over Slack's limit of 10 MB. Choose a smaller file.`])));
}

/**
 * Sends the server the value of every input block. use asks it to press or submit afterwards.
 * changed, if given, is the field that just changed, which may lie outside the input blocks.
 */
function send({ view, body, personID }, use, changed) {
  queue = queue.then(() => attempt(async () => {
    const fields = inputsOf(body).map(({ id, control }) => ({ id, value: control.read() })).concat(changed ?? []);
    let problems = oversized(fields);
    if (!Object.keys(problems).length) {
      problems = await post(personID, "modal", { view: view.id, entries: await Promise.all(fields.map(entry)), ...use });
    }
    const hasProblem = ({ id }) => Object.hasOwn(problems, id.block_id);
    for (const input of inputsOf(body)) {
      if (hasProblem(input)) input.setProblem(problems[input.id.block_id]);
      else if (use.submit) input.setProblem("");
    }
    const first = inputsOf(body).find(hasProblem);
    if (first) focus(first);
  }));
  return queue;
}

function close(event) {
  event.preventDefault();
  const { view, personID } = shown;
  queue = queue.then(() => post(personID, "close", { view: view.id })).catch((error) => {
    closeDialog();
    notify(error.message);
  });
}

byID("modal-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  // A disabled button would lose the focus, so it is only marked as such.
  if (!shown?.view.submit || submitButton.ariaDisabled) return;
  submitButton.ariaDisabled = "true";
  await send(shown, { submit: true });
  submitButton.ariaDisabled = null;
});
byID("modal-close").addEventListener("click", close);
dialog.addEventListener("cancel", close);

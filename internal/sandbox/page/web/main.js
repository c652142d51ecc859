// Follows the server's state for the chosen person, and wires up the page's own controls.

import { attempt, get, notify, post } from "./api.js";
import { drawBlocks } from "./blocks.js";
import { byID, el, keepingFocus, setText, timeOfDay } from "./dom.js";
import { hint } from "./hint.js";
import { drawLMS } from "./lms.js";
import { drawConversation, followNewest } from "./messages.js";
import { drawModal } from "./modal.js";
import { surfaceAt } from "./surface.js";

const channels = ["requests", "approvals", "audit"];
const setup = await get("setup");
const samples = new Map(); // by the title of the modal that offers each
for (const { modal, name } of setup.samples ?? []) {
  const response = await fetch(`samples/${name}`);
  samples.set(modal, new File([await response.blob()], name));
}

let me;
let following; // aborts the present long poll
let lastDirect; // the newest direct message that has been on show

const act = (action, body) => attempt(() => post(me.id, action, body));
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Polls for the chosen person's state and draws it, until it is called again. */
async function follow() {
  following?.abort();
  following = new AbortController();
  const { signal } = following;
  let seen = 0;
  let lost = false;
  while (!signal.aborted) {
    const state = await get(`${me.id}/state?seen=${seen}&lookups=${byID("lookups").checked}`, signal).catch((error) => error);
    if (signal.aborted) return;
    if (state instanceof Error) {
      notify(state.message);
      lost = true;
      await pause(2000);
      seen = 0;
    } else if (lost) {
      return location.reload(); // a new run of the demo shares nothing with the last
    } else {
      seen = state.revision;
      keepingFocus(() => draw(state));
      await pause(30); // lets a burst of changes arrive as one
    }
  }
}

function draw(state) {
  const workspace = { personID: me.id, names: state.names, members: state.members, sample: samples.get(state.modal?.title) };
  for (const name of [...channels, "direct"]) {
    drawConversation(byID(name), state[name].messages, {
      author: state.names[state.botID],
      surfaceOf: ({ channel, ts }) => surfaceAt({ channel, ts }, workspace),
    });
  }
  for (const name of channels) setText(byID(`${name}-name`), `#${state.names[state[name].id]}`);
  drawBlocks(byID("home"), state.home?.blocks, surfaceAt({}, workspace, state.home));
  drawModal(state.modal, workspace);
  drawLMS(state.lms);

  if (!byID("leaver").ariaBusy) byID("leaver").checked = !state.members.includes(setup.leaver);
  byID("leaver-switch").title = `Deactivate ${state.names[setup.leaver]} in Slack, or bring them back`;

  const newest = state.direct.messages.at(-1)?.ts ?? "";
  if (byID("direct").hidden && lastDirect !== undefined && newest !== lastDirect) byID("show-direct").classList.add("unread");
  lastDirect = newest;

  const now = new Date(state.now);
  setText(byID("now"), `${now.toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short" })}, ${timeOfDay(now)}`);
  setText(byID("whose"), state.names[me.id]);
  setText(byID("hint"), hint(state, setup, me));
}

function become(person) {
  me = person;
  history.replaceState(null, "", `#${encodeURIComponent(me.label)}`);
  setup.people.forEach((other, i) => byID("people").children[i].setAttribute("aria-pressed", other === me));
  // Nothing of the last person's may stay on show, or be pressed in their name, while the new state is on its way.
  for (const name of [...channels, "direct", "home"]) byID(name).replaceChildren();
  byID("show-direct").classList.remove("unread");
  lastDirect = undefined;
  notify("");
  follow();
  if (!byID("home").hidden) act("home");
}

function showTab(chosen) {
  for (const name of ["direct", "home"]) {
    byID(name).hidden = name !== chosen;
    byID(`show-${name}`).setAttribute("aria-pressed", name === chosen);
  }
  if (chosen === "home") act("home");
  else byID("show-direct").classList.remove("unread");
}

byID("people").append(...setup.people.map((person) => el("button", { type: "button", onclick: () => become(person) }, person.label)));
byID("shortcut").hidden = !setup.shortcut;
byID("examples").append(...(setup.examples ?? []).map(({ label, command }) =>
  el("button", { type: "button", title: command, onclick: () => act("command", { text: command }) }, label)));
byID("leaver-switch").hidden = !setup.leaver;
byID("examples").hidden = !setup.leaver && !setup.examples;
byID("skip").hidden = !setup.skip;
for (const name of [...channels, "direct"]) followNewest(byID(name));

byID("composer").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = byID("command");
  const text = input.value;
  if (!text.trim()) return notify("Type a command first, such as /adduser.");
  input.value = "";
  attempt(() => post(me.id, "command", { text }).catch((error) => {
    input.value ||= text;
    throw error;
  }));
});
function onFlip(switches, send) {
  switches.addEventListener("change", async ({ target }) => {
    target.ariaBusy = "true"; // so that a state from just before the change does not flip it back
    await send(target);
    target.ariaBusy = null;
  });
}
onFlip(byID("switches"), ({ name, checked }) => act("switch", { name, on: checked }));
onFlip(byID("leaver"), ({ checked }) => act("leave", { left: checked }));
byID("shortcut").addEventListener("click", () => act("shortcut"));
byID("skip").addEventListener("click", () => act("skip"));
byID("show-direct").addEventListener("click", () => showTab("direct"));
byID("show-home").addEventListener("click", () => showTab("home"));
byID("lookups").addEventListener("change", follow);
byID("notice").addEventListener("click", () => notify(""));

become(setup.people.find((person) => `#${encodeURIComponent(person.label)}` === location.hash) ?? setup.people[0]);

// A conversation: messages, their threads and their files.

import { drawBlocks } from "./blocks.js";
import { el, reconcile, timeOfDay } from "./dom.js";

const readingBack = new WeakSet(); // conversations that the person has scrolled away from the end of

/** Keeps a conversation at its newest message, unless the person is reading further up. */
export function followNewest(pane) {
  pane.addEventListener("scroll", () => {
    if (pane.scrollHeight - pane.scrollTop - pane.clientHeight > 40) readingBack.add(pane);
    else readingBack.delete(pane);
  });
  new ResizeObserver(() => {
    if (!readingBack.has(pane)) toEnd(pane);
  }).observe(pane);
}

function toEnd(pane) {
  pane.scrollTop = pane.scrollHeight;
}

/** surfaceOf(message) gives the surface through which that message's buttons reach the bot. */
export function drawConversation(pane, messages, { author, surfaceOf }) {
  if (!pane.children.length) readingBack.delete(pane);
  const before = new Set(pane.querySelectorAll(".message"));
  const shown = new Set(messages.map((message) => message.ts));
  const isReply = (message) => shown.has(message.thread_ts);
  const draw = {
    key: (message) => message.ts,
    look: (message) => message.ts,
    build: (message) => frame(author, message),
    update(node, message) {
      fill(node.firstElementChild, message, surfaceOf(message));
      reconcile(node.lastElementChild, messages.filter((other) => other.thread_ts === message.ts), draw);
    },
  };
  reconcile(pane, messages.filter((message) => !isReply(message)), draw);

  // A private message answers something that the person just did, so it shows wherever they had scrolled to.
  const added = [...pane.querySelectorAll(".message")].filter((node) => !before.has(node));
  if (!readingBack.has(pane) || added.some((node) => node.matches(".private"))) toEnd(pane);
}

function frame(author, { posted, only_for: ephemeral }) {
  return el("div", {},
    el("article", { class: ephemeral ? "message private" : "message", tabindex: -1 },
      el("div", { class: "byline" },
        el("strong", {}, author), el("time", {}, timeOfDay(new Date(posted))), ephemeral && el("span", {}, "· Only visible to you")),
      el("div", { class: "blocks" }),
      el("div", { class: "files" })),
    el("div", { class: "replies" }));
}

function fill(article, { text, blocks, files }, surface) {
  const fallback = text ? [{ type: "section", text: { type: "mrkdwn", text } }] : [];
  drawBlocks(article.querySelector(".blocks"), blocks?.length ? blocks : fallback, surface);
  reconcile(article.querySelector(".files"), files ?? [], {
    key: (file) => file.id,
    build: ({ id, name }) => el("a", { class: "download", href: `files/${surface.personID}/${id}` }, `Download ${name}`),
  });
}

// Slack's text objects: mrkdwn, and plain_text, which stays literal.

import { el, timeOfDay } from "./dom.js";

const emoji = new Map(Object.entries({
  white_check_mark: "✅", heavy_check_mark: "✔️", x: "❌", warning: "⚠️", no_entry: "⛔", no_entry_sign: "🚫",
  hourglass: "⌛", hourglass_flowing_sand: "⏳", alarm_clock: "⏰", calendar: "📆", date: "📅", bell: "🔔",
  lock: "🔒", key: "🔑", shield: "🛡️", rotating_light: "🚨", information_source: "ℹ️", question: "❓", memo: "📝",
  tada: "🎉", wave: "👋", repeat: "🔁", arrows_counterclockwise: "🔄", inbox_tray: "📥", gear: "⚙️", pencil2: "✏️",
}));

const withEmoji = (text) => text.replace(/:([a-z0-9_]+):/g, (code, name) => emoji.get(name) ?? code);
const unescaped = (text) => text.replace(/&(amp|lt|gt);/g, (_, name) => ({ amp: "&", lt: "<", gt: ">" })[name]);

/** The words of a plain_text object, without its line breaks, which Slack does not promise to keep. */
export function plain(object) {
  const text = (object?.text ?? "").replaceAll("\n", " ");
  return object?.emoji ? withEmoji(text) : text;
}

/** Draws a text object. names maps the IDs of people, groups and channels to what they are called. */
export function drawText(object, names) {
  return el("div", { class: "text" }, object.type === "mrkdwn" ? mrkdwn(object.text, names) : plain(object));
}

// split puts what its pattern's group matched at the odd indexes. The functions below rely on that.
function mrkdwn(text, names) {
  return text.split(/```\n?([^]+?)\n?```\n?/).map((part, i) =>
    i % 2 ? el("pre", {}, unstyled(part, names)) : quotes(part, names));
}

function quotes(text, names) {
  return text.split(/((?:^(?:>|&gt;).*\n?)+)/m).map((part, i) =>
    i % 2 ? el("blockquote", {}, inline(part.replace(/^(?:>|&gt;) ?/gm, "").replace(/\n$/, ""), names)) : inline(part, names));
}

// A style opens and closes only at the edge of a word, and a <…> or `…` inside it is one piece.
const span = /`([^`\n]+)`|<([^<>\n]+)>|(?<![\p{L}\p{N}])([*_~])(?!\s|\3)((?:<[^<>\n]+>|`[^`\n]+`|`(?![^`\n]+`)|[^<`\n])+?)(?<!\s)\3(?![\p{L}\p{N}])/gu;
const styles = { "*": "strong", _: "em", "~": "s" };

function inline(text, names) {
  const nodes = [];
  let end = 0;
  for (const match of text.matchAll(span)) {
    const [whole, code, angled, mark, styled] = match;
    nodes.push(withEmoji(unescaped(text.slice(end, match.index))));
    if (code) nodes.push(el("code", {}, unstyled(code, names)));
    else if (angled) nodes.push(reference(angled, names));
    else nodes.push(el(styles[mark], {}, inline(styled, names)));
    end = match.index + whole.length;
  }
  return [...nodes, withEmoji(unescaped(text.slice(end)))];
}

function unstyled(text, names) {
  return text.split(/<([^<>\n]+)>/).map((part, i) => (i % 2 ? reference(part, names) : unescaped(part)));
}

/** Draws what mrkdwn has between < and >. */
export function reference(inside, names) {
  const [target, ...rest] = unescaped(inside).split("|");
  const label = rest.join("|");
  const mention = (sign, id) => el("span", { class: "mention" }, sign + (Object.hasOwn(names, id) ? names[id] : label.replace(/^[@#]/, "") || id));
  if (target.startsWith("!date^")) return date(target) ?? label;
  if (target.startsWith("!subteam^")) return mention("@", target.slice("!subteam^".length));
  if (/^[@!]/.test(target)) return mention("@", target.slice(1));
  if (target.startsWith("#")) return mention("#", target.slice(1));
  if (isLink(target)) return el("a", { href: target, target: "_blank", rel: "noreferrer" }, label || target);
  return `<${unescaped(inside)}>`;
}

export const isLink = (url) => /^(https?:\/\/|mailto:)/i.test(url);

// The "pretty" forms say "today" in Slack. The demo's clock can skip days, so they give the date here.
function date(target) {
  const [, seconds, format] = target.split("^");
  const when = new Date(seconds * 1000);
  if (!format || Number.isNaN(when.getTime())) return null;
  const day = (dateStyle) => when.toLocaleDateString("en-GB", { dateStyle });
  const tokens = new Map(Object.entries({
    date: day("long"), date_short: day("medium"), date_long: day("full"), date_slash: day("short"),
    date_num: when.toLocaleDateString("sv-SE"), time: timeOfDay(when), time_secs: when.toLocaleTimeString("en-GB"),
  }));
  const text = format.replace(/\{(\w+?)(?:_pretty)?\}/g, (token, name) => tokens.get(name) ?? token);
  return text.includes("{") ? null : text;
}

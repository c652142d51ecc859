// Slack's rich_text block: literal text, with line breaks, styles and mentions as elements of their own.

import { el } from "./dom.js";
import { isLink, reference } from "./text.js";

const styles = { code: "code", bold: "strong", italic: "em", strike: "s" };

export function drawRichText(block, names) {
  const runs = (part) => part.elements.map((run) => styled(content(run, names), run.style));
  return el("div", { class: "text" }, block.elements.map((part) => {
    switch (part.type) {
      case "rich_text_quote":
        return el("blockquote", {}, runs(part));
      case "rich_text_preformatted":
        return el("pre", {}, runs(part));
      case "rich_text_list":
        return el(part.style === "ordered" ? "ol" : "ul", {}, part.elements.map((item) => el("li", {}, runs(item))));
      default:
        return el("div", {}, runs(part));
    }
  }));
}

function styled(node, style = {}) {
  for (const [name, tag] of Object.entries(styles)) {
    if (style[name]) node = el(tag, {}, node);
  }
  return node;
}

function content(run, names) {
  switch (run.type) {
    case "user":
      return reference(`@${run.user_id}`, names);
    case "usergroup":
      return reference(`!subteam^${run.usergroup_id}`, names);
    case "channel":
      return reference(`#${run.channel_id}`, names);
    case "broadcast":
      return reference(`!${run.range}`, names);
    case "date":
      return reference(`!date^${run.timestamp}^${run.format}|${run.fallback ?? ""}`, names);
    case "emoji":
      return `:${run.name}:`;
    case "link":
      return isLink(run.url) ? el("a", { href: run.url, target: "_blank", rel: "noreferrer" }, run.text ?? run.url) : run.url;
    default:
      return run.text;
  }
}

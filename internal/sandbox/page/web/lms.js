// The iSpring stand-in's panel: accounts, exchanges and switches.

import { byID, el, reconcile, setText, timeOfDay } from "./dom.js";

export function drawLMS({ accounts, accountCount, exchanges, lookupCount, switches }) {
  setText(byID("account-count"), accounts.length < accountCount ? `The newest ${accounts.length} of ${accountCount}` : `${accountCount}, newest first`);
  reconcile(byID("accounts"), accounts, { key: (account) => account.id, build: accountRow });

  setText(byID("lookup-count"), `(${lookupCount})`);
  reconcile(byID("exchanges"), exchanges, { key: (exchange) => exchange.number, build: exchangeRow });

  for (const input of byID("switches").querySelectorAll("input:not([aria-busy])")) input.checked = switches[input.name];
}

function accountRow({ id, login, name, department, role, courses = [], active, created }) {
  return el("tr", { class: created && "created" },
    el("td", {}, login, courses.map((title) => el("div", { class: "course" }, `Enrolled: ${title}`))),
    [name, department, role].map((text) => el("td", {}, text)),
    el("td", { class: !active && "failed" }, active ? "Active" : "Inactive"),
    el("td", {}, id));
}

function exchangeRow(exchange) {
  const { time, method, mutating, failed, outcome } = exchange;
  return el("button", { type: "button", class: mutating ? "exchange mutating" : "exchange", onclick: () => showExchange(exchange) },
    el("code", {}, method), " ", el("span", { class: failed && "failed" }, outcome), " ", el("time", {}, timeOfDay(new Date(time))));
}

function showExchange({ method, outcome, request, response }) {
  setText(byID("exchange-title"), method);
  setText(byID("exchange-outcome"), `${outcome} · secrets masked`);
  setText(byID("exchange-request"), request);
  setText(byID("exchange-response"), response || "None: the connection was dropped.");
  byID("exchange").showModal();
}

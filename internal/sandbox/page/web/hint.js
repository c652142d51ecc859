// The one line that says what to try next, worked out from the buttons on show.

export function hint({ approvals, names, members, lms }, { people, leaver }, me) {
  const approver = people.find((person) => person.approver)?.label ?? "an approver";
  const buttons = approvals.messages.flatMap((message) => message.buttons ?? []).map((button) => button.text);
  const asApprover = me.approver ? "" : ` as ${approver}`;

  if (JSON.stringify(approvals.messages).includes("Waiting for an answer")) {
    return "A question waits. As the requester, press Answer in the direct messages.";
  }
  if (buttons.some((text) => text.startsWith("Approve"))) {
    const choices = buttons.includes("Ask") ? "Approve, Deny or Ask" : "Approve or Deny";
    return me.approver ? `Press ${choices} on the card in #${names[approvals.id]}.`
      : `Switch to ${approver} to approve, or press Approve as ${me.label} to see it refused.`;
  }
  if (buttons.includes("Retry")) {
    return lms.switches.noSeats ? `Turn off “No free seats”, then press Retry${asApprover}.` : `A request failed. Press Retry${asApprover}; its approval still holds.`;
  }
  if (leaver && !members.includes(leaver) && !JSON.stringify(approvals.messages).includes(names[leaver])) {
    return `${names[leaver]} is deactivated in Slack. The bot waits a few seconds for more leavers, then asks ${approver}.`;
  }
  if (lms.switches.down) return "While iSpring is down, approved requests wait. Turn the switch off and they finish by themselves.";
  if (lms.switches.handMade) return `The bot catches that at its next reading, which the demo brings forward. Type /adduser review${asApprover}.`;
  if (lms.accounts.some((account) => account.created)) return "The account exists. Now try Slack leaver, Returner, Mover, /adduser bulk, or a switch that makes iSpring fail.";
  return me === people[0] ? "Type /adduser to ask for an iSpring account." : `Switch to ${people[0].label} and type /adduser to ask for an iSpring account.`;
}

package modals

import (
	"github.com/registrar/registrar/internal/request"
)

// This file has what a result says happens next. Each function whose name starts with "after" is one action's
// wording.afterwards. A whole channel may read the words about a new account, so they give no address or number.

const showPasswordStep = "Press Show password, and pass it on. It is erased when you confirm that you have it, or in a week."

// afterCreation says how the new person learns of their account, and where they sign in.
func afterCreation(d request.Detail, signInURL string) []spans {
	if d.Tally.Inactive == d.Tally.Applied() {
		return nil // Nobody can sign in yet, which the state has said.
	}
	if d.SeveralRows() {
		return afterCreationFromFile(d, signInURL)
	}
	it := &d.Items[0]
	var lines []spans
	if it.ByEmail || it.BySMS {
		lines = append(lines, words("iSpring sends the invitation "+invitedBy(it)+". If it does not arrive, ask IT."))
	}
	if it.PasswordSource == request.Typed {
		lines = append(lines, words("Pass on the password that you chose, in private."))
	}
	return append(lines, signInLine(signInURL, " with the login "+it.Login))
}

func afterCreationFromFile(d request.Detail, signInURL string) []spans {
	var lines []spans
	if d.Summary.Invited > 0 {
		lines = append(lines, words("iSpring sends the invitations. If one does not arrive, ask IT."))
	}
	return append(lines, signInLine(signInURL, " with the logins in the result file, which is in your direct messages"))
}

func invitedBy(it *request.Item) string {
	switch {
	case it.ByEmail && it.BySMS:
		return "by email and by SMS"
	case it.BySMS:
		return "by SMS"
	}
	return "by email"
}

func afterReactivation(d request.Detail, signInURL string) []spans {
	with := " with their old login and password"
	if !d.SeveralRows() {
		with = " with the login " + d.Items[0].Login + " and their old password"
	}
	return []spans{
		words("No invitation is sent, so tell them that they can sign in again. IT can set a new password if they need one."),
		signInLine(signInURL, with),
	}
}

func afterChange(d request.Detail, _ string) []spans {
	if d.State != request.Done {
		return nil // Some rows or courses are missing, and the next step has been given.
	}
	return []spans{words("They sign in as before. There is nothing more for you to do.")}
}

func afterDeactivation(d request.Detail, _ string) []spans {
	if d.EndDates.OnRecord() > 0 {
		return []spans{words("Each account stays active until its last day is over. You will be told when that is done.")}
	}
	who := "They"
	if d.SeveralRows() {
		who = "Those who were deactivated"
	}
	return []spans{words(who + " can no longer sign in. Nothing was deleted: /adduser with an account's address brings it back.")}
}

// signInLine says where people sign in. The argument with completes the sentence, and signInURL may be empty.
func signInLine(signInURL, with string) spans {
	if signInURL == "" {
		return words("They sign in to iSpring Learn" + with + ". IT can give you its web address.")
	}
	return join(words("They sign in at "), link(signInURL), words(with+"."))
}

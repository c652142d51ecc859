package modals

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// approvalFacts are the values that an approval covers, and the reason.
func approvalFacts(d request.Detail) (facts []request.Value) {
	switch {
	case d.SeveralRows():
		facts = fileFacts(d)
	case d.Items[0].Forgotten:
		facts = []request.Value{{Name: request.InputRole, Label: "Role", Text: d.Items[0].RoleName()}, {Label: "userId", Text: d.Items[0].UserID}}
		facts = append(facts, dateFacts(d)...)
	default:
		facts = append(d.FactsOf(&d.Items[0]), wordingOf(d.Action).facts(&d.Items[0])...)
	}
	facts = append(named(facts), request.Value{Name: request.InputReason, Label: "Reason", Text: d.Reason})
	return slices.DeleteFunc(facts, func(f request.Value) bool { return f.Text == "" })
}

var isoDate = regexp.MustCompile(`\d{4}-\d\d-\d\d`)

// named puts the name of a drop-down's choice in place of its ID, and writes days as elsewhere.
func named(facts []request.Value) []request.Value {
	for i, f := range facts {
		facts[i].Text = cmp.Or(f.Shown, f.Text)
		if f.Name == request.InputEnd || f.Name == request.FactLastSignIn {
			facts[i].Text = isoDate.ReplaceAllStringFunc(f.Text, day)
		}
	}
	return facts
}

const factShare, factLeftOut = "@share", "@left_out"

func fileFacts(d request.Detail) []request.Value {
	s := d.Summary
	var signIn []string
	if s.Invited > 0 {
		signIn = append(signIn, "whoever reads the standard invitation ("+plural.Of(s.Invited, "account")+")")
	}
	if s.Generated > 0 {
		signIn = append(signIn, "the requester, who will be shown the password ("+plural.Of(s.Generated, "account")+")")
	}
	return append([]request.Value{
		{Name: factShare, Label: "Share", Text: shareOfAccounts(d.Request)},
		{Label: "Departments", Text: counts(s.Departments)}, {Label: "Roles", Text: counts(s.Roles)},
		{Label: "Who can sign in", Text: strings.Join(signIn, "; ")}, {Name: factLeftOut, Label: "Left out", Text: leftOut(d)}, highlights(d),
	}, dateFacts(d)...)
}

// dateFacts are the days on which a request's accounts start and end.
func dateFacts(d request.Detail) []request.Value {
	end := cmp.Or(wordingOf(d.Action).endLabel, "End date")
	if d.SeveralRows() {
		return []request.Value{{Label: "Start dates", Text: dayCounts(d.Summary.Starts)}, {Label: end + "s", Text: dayCounts(d.Summary.Ends)}}
	}
	dates := d.Items[0].Dates
	return []request.Value{{Label: "Start date", Text: day(dates.Start)}, {Label: end, Text: day(dates.End)}}
}

// highlights lists the few rows of a file that a Detail holds.
func highlights(d request.Detail) request.Value {
	label, total := "Administrative roles", d.Summary.Administrative
	if !d.HasRequester() {
		label, total = "Accounts", d.Tally.Total()
	}
	stuck := d.Tally.Stuck()
	if stuck > 0 {
		label, total = "Not "+wordingOf(d.Action).past, stuck
	}
	var lines []string
	for i := range d.Items {
		it := &d.Items[i]
		if d.Obstacle.Cause != "" && it.Failure.Cause == d.Obstacle.Cause {
			continue // said once, for the whole file
		}
		what := it.RoleName()
		if stuck > 0 {
			what = outcome(d.Request, it)
		}
		lines = append(lines, fmt.Sprintf("Row %d, %s (%s): %s", it.Row, clip(it.Name(), 80), clip(cmp.Or(it.Login, it.UserID), 80), what))
	}
	if len(lines) > 0 && total > len(lines) {
		lines = append(lines, fmt.Sprintf("and %d more", total-len(lines)))
	}
	return request.Value{Label: label, Text: strings.Join(lines, "\n")}
}

// abridged leaves out what a reader has already: the name, which is in the title, a login that is the address, and the standard invitations.
func abridged(facts []request.Value) (kept []request.Value) {
	isAddress := func(login string) bool {
		return slices.ContainsFunc(facts, func(f request.Value) bool { return f.Name == request.FieldEmail && f.Text == login })
	}
	emailLabel := "Email"
	for _, f := range facts {
		switch {
		case f.Name == request.FieldFirstName, f.Name == request.FieldLastName:
			continue
		case f.Name == request.FieldLogin && isAddress(f.Text):
			emailLabel = "Email and login"
			continue
		case f.Name == request.FieldEmail:
			f.Label = emailLabel
		case f.Name == request.InputEmailText && f.Text == request.DefaultEmailText:
			f.Label, f.Text = "Sent by email", "standard invitation"
		case f.Name == request.InputSMSText && f.Text == request.DefaultSMSText:
			f.Label, f.Text = "Sent by SMS", "standard invitation"
		}
		kept = append(kept, f)
	}
	return kept
}

// particulars is a request as those who decide it must see it.
func particulars(d request.Detail) *richText {
	var changes []request.Difference
	if !d.SeveralRows() {
		changes = d.Items[0].Changes()
	}
	text := new(richText).line(bold(title(d)))
	var identity, place, rest, reason []request.Value
	for _, f := range abridged(approvalFacts(d)) {
		if f.Name == factShare || slices.ContainsFunc(changes, func(c request.Difference) bool { return c.Input == f.Name }) {
			text.fact(f.Label, f.Text) // it is what there is to decide, so it comes first
			continue
		}
		switch f.Name {
		case request.FieldLogin, request.FieldEmail:
			identity = append(identity, f)
		case request.InputDepartment, request.InputRole, request.InputManages, request.InputGroups:
			place = append(place, f)
		case factLeftOut:
			if d.State != request.Done && d.State != request.Failed { // then the outcome says it
				rest = append(rest, f)
			}
		case request.InputReason:
			reason = append(reason, f)
		default:
			rest = append(rest, f)
		}
	}
	text.facts(identity).facts(place).facts(rest).facts(reason)
	if old := d.Replaced; old != nil {
		text.fact(fmt.Sprintf("Changed since #%d", old.Number), changesSince(*old, d))
		text.fact(fmt.Sprintf("#%d was denied by %s", old.Number, old.Closed.By.Name), old.Denial)
	}
	return text
}

// changesSince says, a line each, how a request differs from the one that it replaces.
func changesSince(old, d request.Detail) string {
	if !old.SeveralRows() && old.Items[0].Forgotten {
		return ""
	}
	const most = 12
	var lines []string
	note := func(label, from, to string) {
		short := func(text string) string { return cmp.Or(clip(strings.Join(strings.Fields(text), " "), 80), "none") }
		if from != to {
			lines = append(lines, label+": "+short(from)+" → "+short(to))
		}
	}
	if old.Action != d.Action {
		// The values of a new account and of a returner's old one are not two states of one thing.
		return "it now asks for the " + wordingOf(d.Action).asked + " of an existing account"
	}
	if old.SeveralRows() || d.SeveralRows() {
		note("Asked for", title(old), title(d))
	}
	before := approvalFacts(old)
	for _, f := range approvalFacts(d) {
		var from string
		if at := slices.IndexFunc(before, func(b request.Value) bool { return b.Label == f.Label }); at >= 0 {
			from = before[at].Text
			before = slices.Delete(before, at, at+1)
		}
		note(f.Label, from, f.Text)
	}
	for _, f := range before {
		if !old.SeveralRows() || f.Label != highlights(old).Label {
			note(f.Label, f.Text, "")
		}
	}
	switch {
	case len(lines) > most:
		lines = append(lines[:most], fmt.Sprintf("and %d more", len(lines)-most))
	case len(lines) == 0 && d.SeveralRows():
		return "nothing in the counts, though rows may differ"
	}
	return cmp.Or(strings.Join(lines, "\n"), "nothing")
}

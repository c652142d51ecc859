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

// approvalFacts lists the facts that an approval covers, followed by the requester's reason. A fact is a label and
// a value, such as "Department: Sales". Facts with no value are left out.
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
	if d.IsFromCommandLine() && !d.SeveralRows() && d.Summary.Generated > 0 {
		facts = append(facts, request.Value{Label: "Password", Text: "shown to the approvers, since there is no requester"})
	}
	facts = append(forDisplay(facts), request.Value{Name: request.InputReason, Label: "Reason", Text: d.Reason})
	return slices.DeleteFunc(facts, func(f request.Value) bool { return f.Text == "" })
}

var isoDate = regexp.MustCompile(`\d{4}-\d\d-\d\d`)

// forDisplay rewrites facts, in place, for people to read: a drop-down's choice gets its name instead of its ID,
// and a date is written as day writes it.
func forDisplay(facts []request.Value) []request.Value {
	for i, f := range facts {
		facts[i].Text = cmp.Or(f.Shown, f.Text)
		if f.Name == request.InputEnd || f.Name == request.FactLastSignIn {
			facts[i].Text = isoDate.ReplaceAllStringFunc(f.Text, day)
		}
	}
	return facts
}

// These name the two facts of a file that fullDetails treats specially.
const (
	factShare   = "@share"
	factLeftOut = "@left_out"
)

// fileFacts summarises a request with several rows, whose values would not all fit on a card.
func fileFacts(d request.Detail) []request.Value {
	s := d.Summary
	var signIn []string
	if s.Invited > 0 {
		signIn = append(signIn, "whoever reads the standard invitation ("+plural.Of(s.Invited, "account")+")")
	}
	if s.Generated > 0 {
		signIn = append(signIn, whoGetsPasswords(d.Request)+", who will be shown the password ("+plural.Of(s.Generated, "account")+")")
	}
	facts := []request.Value{
		{Name: factShare, Label: "Share", Text: shareOfAccounts(d.Request)},
		{Label: "Departments", Text: counts(s.Departments)},
		{Label: "Roles", Text: counts(s.Roles)},
		{Label: "Who can sign in", Text: strings.Join(signIn, "; ")},
		{Name: factLeftOut, Label: "Left out", Text: leftOut(d)},
		sampleRowsFact(d),
	}
	return slices.Concat(facts, fileCourseFacts(d), dateFacts(d))
}

func whoGetsPasswords(r *request.Request) string {
	if r.IsFromCommandLine() {
		return "the approvers"
	}
	return "the requester"
}

// dateFacts are the days on which a request's accounts start and end.
func dateFacts(d request.Detail) []request.Value {
	end := cmp.Or(wordingOf(d.Action).endLabel, "End date")
	if d.SeveralRows() {
		facts := []request.Value{{Label: "Start dates", Text: dayCounts(d.Summary.Starts)}, {Label: end + "s", Text: dayCounts(d.Summary.Ends)}}
		if wordingOf(d.Action).endsAccess {
			facts = append(facts, request.Value{Label: "Time zones", Text: counts(d.Summary.EndZones)})
		}
		return facts
	}
	dates := d.Items[0].Dates
	if wordingOf(d.Action).endsAccess {
		return []request.Value{dateFact(end, dates.End, dates.Zone)} // It may be the leaver's zone, and not the reader's.
	}
	return []request.Value{{Label: "Start date", Text: day(dates.Start)}, {Label: end, Text: day(dates.End)}}
}

// sampleRowsFact lists the few rows of a file that d.Items holds, which are those that most need attention. They
// are the rows that are stuck, if there are any. Otherwise they are the rows with an administrative role or, in a
// request whose accounts the bot chose, any rows.
func sampleRowsFact(d request.Detail) request.Value {
	label, total := "Administrative roles", d.Summary.Administrative
	if d.BotChoseAccounts() {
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
			continue // The status gives this cause once, for the whole file.
		}
		what := changesOrRole(it)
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

// changesOrRole says what a row changes, as in "Sales → Support". If it changes nothing, it gives the row's role.
func changesOrRole(it *request.Item) string {
	var parts []string
	for _, change := range it.Changes() {
		parts = append(parts, shortValue(change.From)+" → "+shortValue(change.To))
	}
	if len(parts) == 0 {
		return it.RoleName()
	}
	if it.Administrative() {
		parts = append(parts, it.RoleName())
	}
	return joinWithDots(parts...)
}

// withoutObvious shortens a list of facts. It drops the name, which is in the title, merges a login with an equal
// address, and replaces the text of a standard invitation with those two words.
func withoutObvious(facts []request.Value) (kept []request.Value) {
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

// fullDetails draws all that an approver must see before deciding: the title, every fact and, for an edited
// request, how it differs from the one that it replaces. Related facts share a line.
func fullDetails(d request.Detail) *richText {
	changed := map[string]bool{}
	if !d.SeveralRows() {
		for _, change := range d.Items[0].Changes() {
			changed[change.Input] = true
		}
	}
	text := new(richText).line(headline(d))
	var identity, access, rest, reason []request.Value
	for _, f := range withoutObvious(approvalFacts(d)) {
		if f.Name == factShare || changed[f.Name] {
			text.fact(f.Label, f.Text) // This is what there is to decide, so it comes first.
			continue
		}
		switch f.Name {
		case request.FieldLogin, request.FieldEmail:
			identity = append(identity, f)
		case request.InputDepartment, request.InputRole, request.InputManages, request.InputGroups:
			access = append(access, f)
		case factLeftOut:
			statusSaysIt := d.State == request.Done || d.State == request.Failed
			if !statusSaysIt {
				rest = append(rest, f)
			}
		case request.InputReason:
			reason = append(reason, f)
		default:
			rest = append(rest, f)
		}
	}
	text.facts(identity).facts(access).facts(rest).facts(reason)
	if old := d.Replaced; old != nil {
		text.fact(fmt.Sprintf("Changed since #%d", old.Number), changesSince(*old, d))
		text.fact(fmt.Sprintf("#%d was denied by %s", old.Number, old.Closed.By.Name), old.Denial)
		text.facts(lastQuestionOf(old.Request))
	}
	return text
}

// changesSince says how d differs from the request that it replaces, with one line for each difference.
func changesSince(old, d request.Detail) string {
	if !old.SeveralRows() && old.Items[0].Forgotten {
		return "" // The old values have been erased.
	}
	if old.Action != d.Action {
		// An edit has turned a new account into a reactivation. The two describe different accounts, so their
		// values are not compared.
		return "it now asks for the " + wordingOf(d.Action).asked + " of an existing account"
	}
	const most = 12
	lines := differences(old, d)
	switch {
	case len(lines) > most:
		lines = append(lines[:most], fmt.Sprintf("and %d more", len(lines)-most))
	case len(lines) == 0 && d.SeveralRows():
		return "nothing in the counts, though rows may differ"
	case len(lines) == 0:
		return "nothing"
	}
	return strings.Join(lines, "\n")
}

// differences compares the facts of two requests by their labels, and returns "Label: old → new" for each that differs.
func differences(old, d request.Detail) (lines []string) {
	compare := func(label, from, to string) {
		if from != to {
			lines = append(lines, label+": "+shortValue(from)+" → "+shortValue(to))
		}
	}
	if old.SeveralRows() || d.SeveralRows() {
		compare("Asked for", title(old), title(d))
	}
	unmatched := approvalFacts(old)
	for _, f := range approvalFacts(d) {
		var from string
		at := slices.IndexFunc(unmatched, func(before request.Value) bool { return before.Label == f.Label })
		if at >= 0 {
			from = unmatched[at].Text
			unmatched = slices.Delete(unmatched, at, at+1)
		}
		compare(f.Label, from, f.Text)
	}
	for _, f := range unmatched {
		isSampleOfRows := old.SeveralRows() && f.Label == sampleRowsFact(old).Label
		if !isSampleOfRows {
			compare(f.Label, f.Text, "")
		}
	}
	return lines
}

// shortValue puts a value on one short line, and writes an empty one as "none".
func shortValue(text string) string {
	oneLine := strings.Join(strings.Fields(text), " ")
	return cmp.Or(clip(oneLine, 80), "none")
}

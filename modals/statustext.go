package modals

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// stateLine says where a request stands. The userId that ends it is kept apart from the text, because a message
// sets it off for copying and a notification leaves it out.
type stateLine struct{ text, userID string }

func (l stateLine) String() string {
	if l.userID == "" {
		return l.text
	}
	return l.text + " userId " + l.userID
}

// statusText says where a request stands, and then what its reader can do about it.
func statusText(d request.Detail, to reader) string {
	return joinLines(stateOf(d, to).String(), linesAfterState(d, to))
}

// linesAfterState says what has become of a request's courses and end dates, and what its reader can do.
func linesAfterState(d request.Detail, to reader) string {
	return joinLines(coursesText(d), endDatesText(d), nextStep(d, to))
}

// joinLines joins the lines that are not empty.
func joinLines(lines ...string) (text string) {
	for _, line := range lines {
		if line != "" {
			text += "\n" + line
		}
	}
	return strings.TrimPrefix(text, "\n")
}

// statusSpans is statusText with the userId set off for copying.
func statusSpans(d request.Detail, to reader) spans {
	state := stateOf(d, to)
	if state.userID == "" {
		return words(statusText(d, to))
	}
	text := join(words(state.text+" userId "), code(state.userID))
	if rest := linesAfterState(d, to); rest != "" {
		text = join(text, words("\n"+rest))
	}
	return text
}

// notificationText is the short text that a notification shows: whom the request is about, and the first line of
// its state.
func notificationText(d request.Detail, to reader) string {
	firstLine, _, _ := strings.Cut(stateOf(d, to).text, "\n")
	return clip(subjectName(d), 80) + ": " + firstLine
}

// stateOf is stateText, with the account's userId if the request has been carried out for one account.
func stateOf(d request.Detail, to reader) stateLine {
	// A cancelled request leads with who cancelled it.
	if lacksOnlyCourses(d) && d.State.Summary() != request.Cancelled {
		return enrolmentState(d)
	}
	line := stateLine{text: stateText(d, to)}
	endsInOutcome := !d.State.Open() && d.Tally.Applied() > 0
	if !d.SeveralRows() && endsInOutcome {
		line.userID = d.Items[0].UserID
	}
	return line
}

// stateText says which state a request is in, and how it got there.
func stateText(d request.Detail, to reader) string {
	switch d.State.Summary() {
	case request.Pending:
		return joinLines(pendingText(d), awaitedAnswerText(d.Request, to))
	case request.Approved:
		return runningText(d, to)
	case request.Done:
		return doneText(d)
	case request.Failed:
		return "❌ " + failedText(d)
	case request.Denied:
		return "🚫 Denied by " + d.Closed.By.Name + "."
	case request.Expired:
		return expiredText(d)
	}
	// What is left are the ways in which a request is cancelled.
	if d.ReplacedBy.ID != "" {
		return fmt.Sprintf("✏️ Replaced by request #%d.", d.ReplacedBy.Number) + whatWasDone(d)
	}
	if d.Tally.CalledOff == d.Tally.Total() {
		return calledOffText(d)
	}
	if d.Obstacle.Cause == request.BackInSlack {
		return "↩️ Back in Slack, so the request is closed and no account was deactivated."
	}
	return "🚫 Cancelled by " + d.Closed.By.Name + "." + whatWasDone(d)
}

func pendingText(d request.Detail) string {
	if d.Needed > 1 {
		return fmt.Sprintf("⏳ Waiting for approval: %d of %d given.", len(d.Approvals), d.Needed)
	}
	return "⏳ Waiting for approval."
}

func expiredText(d request.Detail) string {
	text := "⌛ Expired before it was approved."
	if len(d.Approvals) >= d.Needed {
		text = "⌛ Expired: it failed, and was not tried again." + whatWasDone(d)
	}
	if d.Source == request.FromLeaver {
		text += " Registrar asks again about any account that it has not deactivated."
	}
	return text
}

// runningText describes a request that is approved and not yet finished.
func runningText(d request.Detail, to reader) string {
	w := wordingOf(d.Action)
	switch {
	case d.RunOnHold():
		return "⏸️ On hold, because Registrar's database was restored from a backup. It goes ahead only once IT resumes it."
	case d.State == request.Held:
		return "⏸️ Approved, and " + onHold(d, to)
	case d.State == request.Scheduled && !d.SeveralRows() && w.when != nil:
		dates := d.Items[0].Dates
		text := "📅 Approved. The account will be " + w.past + " " + w.when(dates)
		if dates.Start != "" && dates.End != "" {
			text += ", and deactivated after " + day(dates.End)
		}
		return text + "."
	case d.State == request.Scheduled:
		return "📅 Approved. Each account will be " + w.past + " on its date. So far: " + d.Progress() + "."
	case d.State == request.Delayed && d.Tally.Checking > 0:
		return "⏳ Approved. Waiting for iSpring, which gave no clear answer. The bot will look before it tries again, so nothing is " + w.past + " twice."
	case d.State == request.Delayed:
		return "⏳ Approved. Waiting for iSpring, which is not answering. The bot keeps trying; nothing is lost."
	case d.SetsLastDays() && d.Summary.WithEndDate == d.Tally.Total():
		return "⚙️ Checking with iSpring, before the last day is set…"
	case d.SeveralRows():
		return "⚙️ Approved. " + w.doing + " the accounts…"
	default:
		return "⚙️ Approved. " + w.doing + " the account…"
	}
}

// onHold says that a fault in the set-up holds the request up, which is the state request.Held and not the hold after a
// restore. Only an approver is told what the fault is.
func onHold(d request.Detail, to reader) string {
	if to == forApprover {
		return "on hold: " + d.Obstacle.Text
	}
	return "on hold until IT mends Registrar's set-up."
}

// progress draws a progress bar while a file's rows are being carried out. Otherwise it is empty.
func progress(r *request.Request) string {
	if !r.SeveralRows() || !r.State.InProgress() || r.State == request.Scheduled {
		return ""
	}
	return fmt.Sprintf("%s %d of %d", bar(r.Tally.Finished(), r.Tally.Total()), r.Tally.Finished(), r.Tally.Total())
}

// doneText describes what has been carried out. For one account whose end date is spent, that is, it has come and the
// account is inactive, it tells of that instead.
func doneText(d request.Detail) string {
	w := wordingOf(d.Action)
	if !d.SeveralRows() {
		it := &d.Items[0]
		if it.End.State.Spent() && !d.WaitsForLastDay(it) {
			return endSpentText(it)
		}
		return w.done(it)
	}
	t := d.Tally
	text := "✅ " + capitalised(w.past) + " " + plural.Of(t.Done, "account") + "."
	switch {
	case t.Inactive > 0:
		text = fmt.Sprintf("⚠️ %s %s, but iSpring made %d of them inactive, because there are no free seats.", capitalised(w.past), plural.Of(t.Done, "account"), t.Inactive)
	case t.Unneeded+t.Postponed+t.CalledOff > 0:
		text = "✅ Finished: " + d.Progress() + "."
	}
	return text + leftOutSentence(d)
}

func capitalised(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

// leftOut counts, by reason, the rows of a file that were skipped and so are not part of the request.
func leftOut(d request.Detail) string {
	var parts []string
	if n := faultyRows(d); n > 0 {
		parts = append(parts, plural.Of(n, "row")+" with problems")
	}
	if n := d.Summary.Existing; n > 0 {
		already := request.AlreadyExists
		if wordingOf(d.Action).endsAccess {
			already = request.AlreadyInactive
		}
		parts = append(parts, fmt.Sprintf("%d %s", n, already))
	}
	// A returner is a person who has an inactive account. In a request about leavers, the same count is of those who
	// are back in Slack: their Slack account is active again.
	if n := d.Summary.Returners; n > 0 && d.Source == request.FromLeaver {
		parts = append(parts, fmt.Sprintf("%d back in Slack", n))
	} else if n > 0 {
		parts = append(parts, plural.Of(n, "returner"))
	}
	return strings.Join(parts, ", ")
}

// faultyRows counts the rows that were skipped for a problem that the requester could correct.
func faultyRows(d request.Detail) int {
	return d.Tally.Skipped - d.Summary.Existing - d.Summary.Returners
}

func leftOutSentence(d request.Detail) string {
	if d.Tally.Skipped == 0 {
		return ""
	}
	return " Left out: " + leftOut(d) + "."
}

// failureOf returns the one failure that explains why a request failed. It is zero for a file whose rows failed
// one by one, each for its own reason.
func failureOf(d request.Detail) request.Failure {
	switch {
	case !d.SeveralRows():
		return cmp.Or(d.Items[0].Failure, d.Obstacle)
	case d.Obstacle.Cause == "" && d.Tally.NeedsApprover > 0:
		return request.Failure{Cause: request.CannotTell}
	}
	return d.Obstacle
}

func failedText(d request.Detail) string {
	f, w := failureOf(d), wordingOf(d.Action)
	if d.SeveralRows() {
		return failedFileText(d, f, w)
	}
	if d.Source == request.FromEndDate {
		return "It could not be deactivated after its end date. " + failureText(f, w)
	}
	failureSaysWhatChanged := f.Cause == request.PartlyDone || f.Cause == request.SideEffect
	if d.Items[0].Altered && !failureSaysWhatChanged {
		return "An earlier try did part of it, which stays so.\nThis try: " + failureText(f, w)
	}
	return failureText(f, w)
}

func failedFileText(d request.Detail, f request.Failure, w wording) string {
	text := "Not finished: " + d.Progress() + "."
	if d.Obstacle.Cause != "" {
		text += " The batch stopped."
	}
	if f.Cause != "" {
		text += " " + failureText(f, w)
	}
	return joinLines(text, strings.TrimSpace(leftOutSentence(d)))
}

// whatWasDone says what had already been done in iSpring when a request was cancelled, replaced or expired.
func whatWasDone(d request.Detail) string {
	past := wordingOf(d.Action).past
	switch {
	case d.SeveralRows():
		return " Accounts: " + d.Progress() + "."
	case d.Tally.Applied() > 0:
		return " It had already been sent.\n" + doneText(d)
	case d.Tally.Doubtful()+d.Tally.Sending > 0:
		return " It had already been sent, and it is not known whether iSpring " + past + " the account."
	case d.Items[0].Altered:
		return " What iSpring had already changed stays so."
	default:
		return " No account was " + past + "."
	}
}

// outcome says in a few words what became of one item, for a list of rows.
func outcome(r *request.Request, it *request.Item) string {
	switch it.Status {
	case request.Unverified, request.ItemDone:
		return stateLine{wordingOf(r.Action).done(it), it.UserID}.String() + coursesOutcome(it)
	case request.CalledOff:
		if it.SkippedForSignIn() {
			return "Skipped: they have signed in since this was asked for"
		}
		return "Called off: its last day no longer applies"
	case request.ItemFailed, request.NeedsApprover:
		if it.Failure.Text != "" {
			return "❌ " + string(it.Failure.Cause) + ": " + clip(it.Failure.Text, 200)
		}
		return "❌ " + string(it.Failure.Cause)
	case request.Sending, request.Checking:
		return "⏳ Sent; waiting for the outcome"
	}
	return "Not sent"
}

package request

// State is where a request stands. docs/architecture.md has the diagram. The values are stored.
type State string

// The states of a request.
const (
	// Pending waits for approvals.
	Pending State = "pending"

	// Approved has its approvals, and the runner is at work on it.
	Approved State = "approved"
	// Scheduled is approved, and all that is left of it waits for a date.
	Scheduled State = "scheduled"
	// Delayed is approved, and waits for iSpring to answer.
	Delayed State = "delayed"
	// Held is approved, and waits for an operator, because the settings lead to another iSpring account.
	Held State = "held"
	// Halting has met a failure that every further item would meet. It sends nothing more, and fails once the calls
	// that are out have been settled.
	Halting State = "halting"
	// Failed waits for an approver to press Retry or Cancel.
	Failed State = "failed"

	// Stopping was cancelled while calls were out, and waits for what comes of them.
	Stopping State = "stopping"
	// Unresolved was cancelled, but the outcome of a call cannot be told. It waits for an approver, and sends nothing more.
	Unresolved State = "unresolved"

	Done      State = "done"
	Denied    State = "denied"
	Cancelled State = "cancelled"
	Expired   State = "expired"
)

// Summary is the state as lists and exports name it: Pending, Approved, Failed, Done, Denied, Cancelled or Expired.
func (s State) Summary() State {
	switch s {
	case Scheduled, Delayed, Held, Halting:
		return Approved
	case Unresolved:
		return Failed
	case Stopping:
		return Cancelled
	}
	return s
}

// InProgress reports whether the request is approved and has not come to an end or a failure.
func (s State) InProgress() bool { return s.Summary() == Approved }

// NeedsApprover reports whether the request goes no further until an approver presses Retry or Cancel.
func (s State) NeedsApprover() bool { return s.Summary() == Failed }

// Open reports whether the request can still be cancelled.
func (s State) Open() bool { return s == Pending || s.InProgress() || s.NeedsApprover() }

// Closed reports whether the bot has finished with the request's items.
func (s State) Closed() bool { return !s.Open() && s != Stopping }

// Source is what a request came from. The values are stored.
type Source string

// The sources. Request.HasRequester says which have a requester.
const (
	// FromPerson was asked for in Slack, with a form or a file.
	FromPerson Source = "person"
	// FromLeaver was made by the bot, because the holders of its accounts were deactivated in Slack.
	FromLeaver Source = "leaver"
	// FromEndDate was made by the bot, because its accounts' end dates have come. It needs no approval of its own.
	FromEndDate Source = "end_date"
	// FromHRFile is a difference between HR's export and iSpring. Whoever supplies the file decides what it asks for, so
	// it always needs approval, and an approver who uploads it is its requester. From the command line it has none.
	FromHRFile Source = "hr_file"
)

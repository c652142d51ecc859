package request

import (
	"fmt"
	"strings"
	"time"
)

// Item is one account that a request is about, with its own time and its own outcome.
type Item struct {
	// Row is the row number in the uploaded sheet, or 1 for a form.
	Row int `json:"row"`
	// Ending marks the deactivation at a row's end date. It was approved with the row, and comes
	// into being only once the row is done, so no other account is ever deactivated by it.
	Ending bool `json:"ending,omitempty"`
	// Account is what is asked for. Before is the account as approvers are shown it, if it exists already.
	Account
	Before *Existing `json:"before,omitempty"`
	Dates  Dates     `json:"dates,omitzero"`
	// NewEnd is set when a Change puts Dates, which may be empty, in place of Before.End.
	NewEnd bool `json:"new_end,omitempty"`

	Status Status    `json:"status,omitempty"`
	UserID string    `json:"user_id,omitempty"`
	DoneAt time.Time `json:"done_at,omitzero"`
	// Inactive is set when iSpring created the account inactive, for want of a seat.
	Inactive bool `json:"inactive,omitempty"`
	// ByHand is set when UserID rests on an approver's word alone, because iSpring would not check it.
	ByHand bool `json:"by_hand,omitempty"`
	// Unneeded is set when the account was found to be as asked already.
	Unneeded bool `json:"unneeded,omitempty"`
	// Altered is set once a call has changed the account though the item failed, so that it is never taken for Unneeded.
	Altered bool `json:"altered,omitempty"`
	// Warned is set once the requester has been told that an Ending is near.
	Warned bool `json:"warned,omitempty"`
	// SupersededBy is the number of the later request that called an Ending off. If a call was out, the next look settles it.
	SupersededBy int64 `json:"superseded_by,omitempty"`
	// Profile holds all the account's profile values from just before an update until it has been read back.
	Profile []Value `json:"profile,omitempty"`
	Failure Failure `json:"failure,omitzero"`
	Attempt Attempt `json:"attempt,omitzero"`
}

// Administrative reports whether the item's account has or will have an administrative role.
func (it *Item) Administrative() bool {
	return it.Role.Administrative() || it.Before != nil && it.Before.Role.Administrative()
}

// Attempt is what is known of the calls for an item whose outcome is not settled.
type Attempt struct {
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last,omitzero"`
	// Observed is set when iSpring was read before a call of ours, and the item was not yet as asked.
	Observed bool `json:"observed,omitempty"`
	// Tries counts the calls that have settled nothing since Since, and RetryAt is when the next may be made.
	Tries   int       `json:"tries,omitempty"`
	Since   time.Time `json:"since,omitzero"`
	RetryAt time.Time `json:"retry_at,omitzero"`
	// Answer is what iSpring last said in place of yes or no, and Repeats how many times in a row.
	Answer  Failure `json:"answer,omitzero"`
	Repeats int     `json:"repeats,omitempty"`
	// Resend is an approver's leave to send once more without being able to look first.
	Resend bool `json:"resend,omitempty"`
	// Claimed is a userId that an approver entered.
	Claimed string `json:"claimed,omitempty"`
}

// Status is how far one item has got.
type Status string

// The statuses of an item. The values are stored.
const (
	// Waiting has not been sent, or its call certainly did nothing.
	Waiting Status = "waiting"
	// Sending is stored before the call, so that a crash in mid-call leaves a trace.
	Sending Status = "sending"
	// Checking was sent with no clear answer, and the bot is to look at what became of it.
	Checking Status = "checking"
	// NeedsApprover could not be settled by looking.
	NeedsApprover Status = "needs_approver"
	// Unverified was accepted by iSpring, and has not been read back.
	Unverified Status = "unverified"
	ItemDone   Status = "done"
	ItemFailed Status = "failed"
	// Skipped is never sent: a row with a problem, which is kept for the result file, or an ending that was called off.
	Skipped Status = "skipped"
)

// InFlight reports whether a call has gone out that the bot has yet to finish with.
func (s Status) InFlight() bool { return s == Sending || s == Checking || s == Unverified }

// Tally counts items by status.
type Tally struct {
	Waiting       int `json:"waiting,omitempty"`
	Sending       int `json:"sending,omitempty"`
	Checking      int `json:"checking,omitempty"`
	NeedsApprover int `json:"needs_approver,omitempty"`
	Unverified    int `json:"unverified,omitempty"`
	Done          int `json:"done,omitempty"`
	Failed        int `json:"failed,omitempty"`
	Skipped       int `json:"skipped,omitempty"`
	// Inactive counts those of Done that were created inactive.
	Inactive int `json:"inactive,omitempty"`
}

// Add counts n more items with a status.
func (t *Tally) Add(s Status, n int) {
	switch s {
	case Sending:
		t.Sending += n
	case Checking:
		t.Checking += n
	case NeedsApprover:
		t.NeedsApprover += n
	case Unverified:
		t.Unverified += n
	case ItemDone:
		t.Done += n
	case ItemFailed:
		t.Failed += n
	case Skipped:
		t.Skipped += n
	default:
		t.Waiting += n
	}
}

// Total is the number of items asked for.
func (t Tally) Total() int { return t.Waiting + t.Sending + t.Doubtful() + t.Applied() + t.Failed }

// Applied is the number of items that iSpring has accepted.
func (t Tally) Applied() int { return t.Unverified + t.Done }

// Stuck is the number of items that go no further without an approver.
func (t Tally) Stuck() int { return t.Failed + t.NeedsApprover }

// Finished is the number of items that the bot has done with, one way or another.
func (t Tally) Finished() int { return t.Applied() + t.Stuck() }

// Doubtful is the number of items that may or may not have been carried out.
func (t Tally) Doubtful() int { return t.Checking + t.NeedsApprover }

// InFlight is the number of items that were sent and that the bot has yet to finish with.
func (t Tally) InFlight() int { return t.Sending + t.Checking + t.Unverified }

// Describe counts the items in words. past is what became of those that are done, such as "created".
func (t Tally) Describe(past string) string {
	var parts []string
	for _, c := range []Count{
		{past, t.Applied()}, {"of them inactive", t.Inactive}, {"failed", t.Failed},
		{"with an unknown outcome", t.Doubtful()}, {"being sent", t.Sending}, {"not sent", t.Waiting},
	} {
		if c.N > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", c.N, c.Name))
		}
	}
	return strings.Join(parts, ", ")
}

package request

import (
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
)

// Item is one account that a request is about, with its own time and its own outcome. One item's failure holds up no other.
type Item struct {
	// Row is the row number in the file, or 1 for a form.
	Row int `json:"row"`
	// Account is what is asked for. Before is the account as approvers are shown it, if it exists already.
	Account
	Before *Existing `json:"before,omitempty"`
	Dates  Dates     `json:"dates,omitzero"`
	// ReplacesEndDates is set if the end dates in Before are removed once the item is done. Dates may have no new one.
	ReplacesEndDates bool `json:"new_end,omitempty"`
	// OnlyIfIdle is set for a deactivation that was asked for because nobody uses the account. See SkipSignedIn.
	OnlyIfIdle bool `json:"only_if_idle,omitempty"`
	// HRRow is set in a request from an HR file. It is a digest of the row's status, department and dates, by which a
	// later sync knows whether the row has changed. It covers no personal values, so it outlives an erasure.
	HRRow string `json:"hr_row,omitempty"`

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
	// Intent is the access that the item's calls set out to change in an existing account. It is stored before the
	// first call, so that the request is never credited with what someone else had already done. If the item fails,
	// only the parts that took effect are kept.
	Intent account.Access `json:"intent,omitzero"`
	// Profile holds all the account's profile values from just before an update until it has been read back.
	Profile []Value `json:"profile,omitempty"`
	Failure Failure `json:"failure,omitzero"`
	Attempt Attempt `json:"attempt,omitzero"`

	// Enrolment follows once the item is done, if it has courses.
	Enrolment Enrolment `json:"enrolment,omitzero"`

	// End is the history of the end date that the item set.
	End EndHistory `json:"end,omitzero"`
}

// Administrative reports whether the item's account has or will have an administrative role.
func (it *Item) Administrative() bool {
	wasAdministrative := it.Before != nil && it.Before.Role.Administrative()
	return it.Role.Administrative() || wasAdministrative
}

// Attempt is what is known of the calls for an item whose outcome is not settled.
type Attempt struct {
	// First and Last are the times of the first call and the latest.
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
	// Resend is set by an approver's Retry. It allows one more call even if iSpring will not show the account first.
	Resend bool `json:"resend,omitempty"`
	// Offered is the userId of an account that may be this item's. It is filled in when an approver is asked for one.
	Offered string `json:"offered,omitempty"`
	// Claimed is a userId that an approver gave with the button "Enter userId".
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
	// CalledOff is a deactivation that will not be sent, because its end date was removed from the account's record,
	// or because the account is no longer idle.
	CalledOff Status = "called_off"
	// Skipped is not part of what is asked for. It is a row with a problem, which is kept for the result file, or the
	// account of a leaver whose Slack account is active again.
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
	CalledOff     int `json:"called_off,omitempty"`
	// These three count parts of Done. Inactive accounts were created without a seat, Unneeded ones were as asked
	// already, and Postponed ones only got a later Last day.
	Inactive  int `json:"inactive,omitempty"`
	Unneeded  int `json:"unneeded,omitempty"`
	Postponed int `json:"postponed,omitempty"`
	// These three also count parts of Done: the items that have courses, by the status of their enrolment.
	Enrolling   int `json:"enrolling,omitempty"`
	Enrolled    int `json:"enrolled,omitempty"`
	NotEnrolled int `json:"not_enrolled,omitempty"`
	// SignedIn counts a part of CalledOff: the idle accounts that were used after the request was made.
	SignedIn int `json:"signed_in,omitempty"`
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
	case CalledOff:
		t.CalledOff += n
	default:
		t.Waiting += n
	}
}

// Total is the number of items asked for.
func (t Tally) Total() int {
	return t.Waiting + t.Sending + t.Doubtful() + t.Applied() + t.Failed + t.CalledOff
}

// Applied is the number of items that iSpring has accepted.
func (t Tally) Applied() int { return t.Unverified + t.Done }

// Stuck is the number of items that go no further without an approver.
func (t Tally) Stuck() int { return t.Failed + t.NeedsApprover }

// Finished is the number of items that the bot has done with, one way or another.
func (t Tally) Finished() int { return t.Applied() + t.Stuck() }

// Doubtful is the number of items that may or may not have been carried out.
func (t Tally) Doubtful() int { return t.Checking + t.NeedsApprover }

// InFlight is the number of items that were sent and that the bot has yet to finish with, courses included.
func (t Tally) InFlight() int { return t.Sending + t.Checking + t.Unverified + t.Enrolling }

// Describe counts the items in words. past is what became of those that are done, such as "created", and already
// describes those that needed nothing, such as "inactive already".
func (t Tally) Describe(past, already string) string {
	var parts []string
	counts := []Count{
		{past, t.Applied() - t.Unneeded - t.Postponed},
		{"of them inactive", t.Inactive},
		{already, t.Unneeded},
		{"enrolled", t.Enrolled},
		{"with courses missing", t.NotEnrolled},
		{"given a later last day", t.Postponed},
		{"called off", t.CalledOff - t.SignedIn},
		{"skipped because they have since signed in", t.SignedIn},
		{"failed", t.Failed},
		{"with an unknown outcome", t.Doubtful()},
		{"being sent", t.Sending},
		{"not sent", t.Waiting},
	}
	for _, c := range counts {
		if c.N > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", c.N, c.Name))
		}
	}
	return strings.Join(parts, ", ")
}

package request

import (
	"strconv"
	"strings"
	"time"
)

// Decision is who did something, and when.
type Decision struct {
	By Person    `json:"by"`
	At time.Time `json:"at"`
	// Self marks an approval of one's own request or account.
	Self bool `json:"self,omitempty"`
	// Preset is set for an approval that was given in advance. It is the preset's name, and AdvanceID is the Advance's ID.
	Preset    string `json:"preset,omitempty"`
	AdvanceID string `json:"advance_id,omitempty"`
}

// ParseNumber reads a request's number, with or without its #.
func ParseNumber(text string) (int64, bool) {
	n, err := strconv.ParseInt(strings.TrimPrefix(Clean(text), "#"), 10, 64)
	return n, err == nil && n > 0
}

// Link points to another request.
type Link struct {
	ID     string `json:"id"`
	Number int64  `json:"number"`
}

// Request is what people approve: one action on one or many items, each about one account.
//
// Its methods are the state machine. Each checks who may take a step and when, changes the request, and records an
// Event. The caller stores the request, its items and those events in one transaction. The items, of which there may
// be thousands, are loaded apart, and Tally counts them.
type Request struct {
	// ID is random and goes on buttons; Number is short and is for people.
	ID     string `json:"id"`
	Number int64  `json:"number"`
	Action Action `json:"action"`
	State  State  `json:"state"`
	Source Source `json:"source"`
	// Requester is empty if the bot or a command made the request. Channel is where they asked, or empty for a direct message.
	Requester Person `json:"requester"`
	Channel   string `json:"channel,omitempty"`
	// Authority is set if Source is FromEndDate. It is the request that set the dates, whose approval covers this one.
	Authority Link `json:"authority,omitzero"`
	// FileDigest is set if Source is FromHRFile. It is the file's SHA-256, in hex.
	FileDigest string    `json:"file_digest,omitempty"`
	Reason     string    `json:"reason,omitempty"`
	CreatedAt  time.Time `json:"created_at"`
	Summary    Summary   `json:"summary"`
	// Tally counts the items by status, and EndDates by what has become of the end dates that they set.
	Tally    Tally    `json:"tally"`
	EndDates EndTally `json:"end_dates,omitzero"`

	Route Route `json:"route,omitzero"`

	// RequesterLeft is set while the requester is deactivated in Slack. TakenOverBy are the approvers who have acted for them since.
	RequesterLeft bool     `json:"requester_left,omitempty"`
	TakenOverBy   []Person `json:"taken_over_by,omitempty"`

	// Needed is how many approvals the request must have. Closed is who closed it, and Denial is their reason for a no.
	Needed    int        `json:"needed"`
	Approvals []Decision `json:"approvals,omitempty"`
	Reminders int        `json:"reminders,omitempty"`
	RemindAt  time.Time  `json:"remind_at,omitzero"`
	ExpireAt  time.Time  `json:"expire_at,omitzero"`
	Closed    Decision   `json:"closed,omitzero"`
	Denial    string     `json:"denial,omitempty"`
	// NotInAdvance says why a preset's advance approval did not cover the request. It holds no personal values.
	NotInAdvance string `json:"not_in_advance,omitempty"`
	// Questions are what those who decide have asked the requester, oldest first.
	Questions []Question `json:"questions,omitempty"`

	Replaces   Link `json:"replaces,omitzero"`
	ReplacedBy Link `json:"replaced_by,omitzero"`

	// ItemsAt is when an item next needs the runner. It may be earlier than that, which only costs a step with nothing to do.
	ItemsAt time.Time `json:"items_at,omitzero"`
	Backoff Backoff   `json:"backoff,omitzero"`
	// Obstacle is why the request as a whole is held, has halted, or was closed by the bot.
	Obstacle Failure `json:"obstacle,omitzero"`
	// Restored is set from a restore of the database until an approver resumes the request. See OnHold.
	Restored bool `json:"restored,omitempty"`
	// CheckEndDatesAt is when to read iSpring, to learn whether the end dates of a request that was closed unfinished can go.
	CheckEndDatesAt time.Time `json:"check_end_dates_at,omitzero"`
	// Secrets is set while any password is stored. PasswordsUntil is when the generated ones are to be erased.
	Secrets        bool      `json:"secrets,omitempty"`
	PasswordsUntil time.Time `json:"passwords_until,omitzero"`

	// Revision rises with every stored change, the last of which was at SavedAt.
	Revision int64     `json:"revision"`
	SavedAt  time.Time `json:"saved_at,omitzero"`

	// leftHold is set by EndHoldIfIdle, and is not stored.
	leftHold bool
	events   []Event
	outcomes []Item
}

// HasRequester reports whether a person asked for r, as against the bot.
func (r *Request) HasRequester() bool { return r.Source == FromPerson || r.Requester.ID != "" }

// AboutOneAccount reports whether r would act on just one account, however many rows of its file were left out.
func (r *Request) AboutOneAccount() bool { return r.Tally.Total() == 1 }

// Link returns a reference to r for another request to hold.
func (r *Request) Link() Link { return Link{r.ID, r.Number} }

// SeveralRows reports whether r has more rows than one, so that it is shown as counts and not as an account.
func (r *Request) SeveralRows() bool { return r.Tally.Total()+r.Tally.Skipped > 1 }

// Highlights is how many items a Detail holds of a request with many.
const Highlights = 5

// Detail is a request with all else that a message or a view needs in order to show it.
//
// For a request about one account, Items holds that item. For one about many, it holds the first few that matter:
// the administrative ones before the request runs, and the stuck ones after.
type Detail struct {
	*Request
	Items []Item
	// Holders is set for an open request about Slack's leavers.
	Holders HolderWarnings
	// Replaced is the request that this one takes the place of, while this one is pending. It may be nil.
	Replaced *Detail
	// Seats is how the plan stands now. It is set only where approvers are shown the request.
	Seats Seats
}

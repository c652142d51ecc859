package store

import (
	"cmp"
	"encoding/json"
	"strings"
	"time"
)

// This file describes the JSON bodies of format 2 and the columns derived from them. The migration from format 1
// writes them and the migration to format 3 reads them, so nothing here may change or follow internal/request.
// A part that no migration looks into is a json.RawMessage.

// atOnceV2 is the time of work that waits for nothing.
var atOnceV2 = time.UnixMilli(1).UTC()

type requestV2 struct {
	ID        string    `json:"id"`
	Number    int64     `json:"number"`
	Action    string    `json:"action"`
	State     string    `json:"state"`
	Requester personV2  `json:"requester"`
	Channel   string    `json:"channel,omitempty"`
	Reason    string    `json:"reason,omitempty"`
	CreatedAt time.Time `json:"created_at"`
	Summary   summaryV2 `json:"summary"`
	// Tally and Endings count items by status. Tally also has "inactive", which is a part of "done".
	Tally   map[string]int `json:"tally"`
	Endings map[string]int `json:"endings,omitempty"`

	Route         json.RawMessage `json:"route,omitempty"`
	RequesterLeft bool            `json:"requester_left,omitempty"`
	TakenOverBy   json.RawMessage `json:"taken_over_by,omitempty"`

	Needed    int          `json:"needed"`
	Approvals []decisionV2 `json:"approvals,omitempty"`
	Reminders int          `json:"reminders,omitempty"`
	RemindAt  time.Time    `json:"remind_at,omitzero"`
	ExpireAt  time.Time    `json:"expire_at,omitzero"`
	Closed    decisionV2   `json:"closed,omitzero"`
	Denial    string       `json:"denial,omitempty"`

	Replaces   linkV2 `json:"replaces,omitzero"`
	ReplacedBy linkV2 `json:"replaced_by,omitzero"`
	Extends    linkV2 `json:"extends,omitzero"`

	ItemsAt        time.Time `json:"items_at,omitzero"`
	ScheduledFor   time.Time `json:"scheduled_for,omitzero"`
	Withdrawn      bool      `json:"withdrawn,omitempty"`
	Draining       bool      `json:"draining,omitempty"`
	Delayed        bool      `json:"delayed,omitempty"`
	Backoff        backoffV2 `json:"backoff,omitzero"`
	Held           string    `json:"held,omitempty"`
	Halt           failureV2 `json:"halt,omitzero"`
	EndingsNews    bool      `json:"endings_news,omitempty"`
	Secrets        bool      `json:"secrets,omitempty"`
	PasswordsUntil time.Time `json:"passwords_until,omitzero"`

	Revision int64     `json:"revision"`
	SavedAt  time.Time `json:"saved_at,omitzero"`
}

type personV2 struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

type decisionV2 struct {
	By   personV2  `json:"by"`
	At   time.Time `json:"at"`
	Self bool      `json:"self,omitempty"`
}

type linkV2 struct {
	ID     string `json:"id"`
	Number int64  `json:"number"`
}

type backoffV2 struct {
	Since time.Time `json:"since"`
	Tries int       `json:"tries"`
	Until time.Time `json:"until"`
}

type failureV2 struct {
	Cause string `json:"cause"`
	Text  string `json:"text,omitempty"`
}

type summaryV2 struct {
	Departments    json.RawMessage `json:"departments,omitempty"`
	Roles          json.RawMessage `json:"roles,omitempty"`
	Starts         json.RawMessage `json:"starts,omitempty"`
	Ends           json.RawMessage `json:"ends,omitempty"`
	FirstAt        time.Time       `json:"first_at,omitzero"`
	Administrative int             `json:"administrative,omitempty"`
	AdminRows      []int           `json:"admin_rows,omitempty"`
	Invited        int             `json:"invited,omitempty"`
	Generated      int             `json:"generated,omitempty"`
	Own            int             `json:"own,omitempty"`
	Outside        int             `json:"outside,omitempty"`
	Postponed      int             `json:"postponed,omitempty"`
	ActiveAccounts int             `json:"active_accounts,omitempty"`
	Existing       int             `json:"existing,omitempty"`
	Returners      int             `json:"returners,omitempty"`
}

// rows is how many items were asked for or skipped.
func (r *requestV2) rows() int {
	total := 0
	for status, n := range r.Tally {
		if status != "inactive" {
			total += n
		}
	}
	return total
}

// section is the column of that name.
func (r *requestV2) section() int {
	stuck := func(tally map[string]int) bool { return tally["failed"]+tally["needs_approver"] > 0 }
	scheduled := r.State == "approved" && !r.ScheduledFor.IsZero()
	unfinishedEndings := r.Endings["waiting"] + r.Endings["sending"] + r.Endings["checking"] + r.Endings["unverified"]
	switch {
	case r.State == "pending":
		return 1
	case r.State == "failed", stuck(r.Endings), scheduled && stuck(r.Tally):
		return 2
	case r.State == "approved", r.Draining:
		return 3
	case unfinishedEndings > 0:
		return 4
	}
	return 9
}

// dueAt is the column due_at.
func (r *requestV2) dueAt() time.Time {
	due := r.ItemsAt
	if !due.IsZero() && r.Backoff.Until.After(due) {
		due = r.Backoff.Until
	}
	for _, t := range []time.Time{r.RemindAt, r.ExpireAt, r.PasswordsUntil} {
		if !t.IsZero() && (due.IsZero() || t.Before(due)) {
			due = t
		}
	}
	return due
}

// decidedIn is the column decided_in.
func (r *requestV2) decidedIn() time.Duration {
	switch {
	case r.State == "denied":
		return max(r.Closed.At.Sub(r.CreatedAt), 0)
	case r.Needed == 0, len(r.Approvals) < r.Needed:
		return 0
	}
	return max(r.Approvals[len(r.Approvals)-1].At.Sub(r.CreatedAt), 0)
}

type itemV2 struct {
	Row int `json:"row"`
	// Ending marks the deactivation at a row's end date.
	Ending bool `json:"ending,omitempty"`
	accountV2
	Before *existingV2 `json:"before,omitempty"`
	Dates  datesV2     `json:"dates,omitzero"`
	NewEnd bool        `json:"new_end,omitempty"`

	Status       string    `json:"status,omitempty"`
	UserID       string    `json:"user_id,omitempty"`
	DoneAt       time.Time `json:"done_at,omitzero"`
	Inactive     bool      `json:"inactive,omitempty"`
	ByHand       bool      `json:"by_hand,omitempty"`
	Unneeded     bool      `json:"unneeded,omitempty"`
	Altered      bool      `json:"altered,omitempty"`
	Warned       bool      `json:"warned,omitempty"`
	SupersededBy int64     `json:"superseded_by,omitempty"`
	Profile      []valueV2 `json:"profile,omitempty"`
	Failure      failureV2 `json:"failure,omitzero"`
	Attempt      attemptV2 `json:"attempt,omitzero"`
}

type accountV2 struct {
	Login          string    `json:"login"`
	Email          string    `json:"email,omitempty"`
	Values         []valueV2 `json:"values,omitempty"`
	Department     refV2     `json:"department"`
	Role           roleV2    `json:"role"`
	LearnerToo     bool      `json:"learner_too,omitempty"`
	LearnerRoleID  string    `json:"learner_role_id,omitempty"`
	Manages        []refV2   `json:"manages,omitempty"`
	Groups         []refV2   `json:"groups,omitempty"`
	ByEmail        bool      `json:"by_email,omitempty"`
	EmailText      string    `json:"email_text,omitempty"`
	BySMS          bool      `json:"by_sms,omitempty"`
	SMSText        string    `json:"sms_text,omitempty"`
	PasswordSource string    `json:"password_source,omitempty"`
	Own            bool      `json:"own,omitempty"`
	Outside        bool      `json:"outside,omitempty"`
	Forgotten      bool      `json:"forgotten,omitempty"`
}

type existingV2 struct {
	accountV2
	UserID       string    `json:"user_id"`
	Inactive     bool      `json:"inactive,omitempty"`
	LastLogin    time.Time `json:"last_login,omitzero"`
	End          string    `json:"end,omitempty"`
	MainRoleOnly bool      `json:"main_role_only,omitempty"`
}

type valueV2 struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	Text  string `json:"text"`
	Shown string `json:"shown,omitempty"`
}

type refV2 struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

type roleV2 struct {
	ID   string `json:"id,omitempty"`
	Name string `json:"name"`
	Kind string `json:"kind"`
}

type datesV2 struct {
	Start   string    `json:"start,omitempty"`
	End     string    `json:"end,omitempty"`
	Zone    string    `json:"zone,omitempty"`
	StartAt time.Time `json:"start_at,omitzero"`
	WarnAt  time.Time `json:"warn_at,omitzero"`
	EndAt   time.Time `json:"end_at,omitzero"`
}

type attemptV2 struct {
	First    time.Time `json:"first,omitzero"`
	Last     time.Time `json:"last,omitzero"`
	Observed bool      `json:"observed,omitempty"`
	Tries    int       `json:"tries,omitempty"`
	Since    time.Time `json:"since,omitzero"`
	RetryAt  time.Time `json:"retry_at,omitzero"`
	Answer   failureV2 `json:"answer,omitzero"`
	Repeats  int       `json:"repeats,omitempty"`
	Resend   bool      `json:"resend,omitempty"`
	Claimed  string    `json:"claimed,omitempty"`
}

// inFlight reports whether a call has gone out that the bot has yet to finish with.
func (it *itemV2) inFlight() bool {
	return it.Status == "sending" || it.Status == "checking" || it.Status == "unverified"
}

// names are the account's values that make up its name.
func (a *accountV2) names() []valueV2 {
	var names []valueV2
	for _, v := range a.Values {
		if v.Name == "first_name" || v.Name == "last_name" {
			names = append(names, v)
		}
	}
	return names
}

// name is the person's full name, or their login where they have none. It is empty once they are forgotten.
func (a *accountV2) name() string {
	byField := map[string]string{}
	for _, v := range a.names() {
		byField[v.Name] = v.Text
	}
	return cmp.Or(strings.TrimSpace(byField["first_name"]+" "+byField["last_name"]), a.Login)
}

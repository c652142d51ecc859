package findings

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// ListName names one of the review's lists. The values must not change: they are on buttons
// in Slack, in the database and in exports.
type ListName string

// The lists.
const (
	Administrators ListName = "administrators"
	Leavers        ListName = "leavers"
	Idle           ListName = "idle"
	Outside        ListName = "outside"
	// Absent is there only once an HR file has been synced.
	Absent ListName = "absent"
	// Accounts has every active account. The exports show all of it, and a department sees its own learners.
	Accounts ListName = "accounts"
)

// Title is the list's name for people.
func (n ListName) Title() string {
	switch n {
	case Administrators:
		return "Administrators"
	case Leavers:
		return "Leavers"
	case Idle:
		return "Idle accounts"
	case Absent:
		return "Absent from HR's file"
	case Accounts:
		return "Active accounts"
	}
	return "Outside changes"
}

// InSentence is Title for the middle of a sentence.
func (n ListName) InSentence() string {
	title := n.Title()
	return strings.ToLower(title[:1]) + title[1:]
}

// Heading is what is known of a list without its rows.
type Heading struct {
	Name  ListName
	Count int
	// Unknown is set if the list could not be had, or not whole. Count then means nothing.
	Unknown bool
	// About says in sentences what the list holds, or why it is unknown.
	About string
}

// Figure is the count, or "unknown".
func (h Heading) Figure() string {
	if h.Unknown {
		return "unknown"
	}
	return strconv.Itoa(h.Count)
}

// List is one of the review's lists. One that is unknown may still have the rows that were found earlier.
type List struct {
	Heading
	Rows []*Row
	// Stream takes the place of Rows in a list that is too long to hold in memory. It gives the same rows each time.
	Stream iter.Seq[*Row]
}

// all yields the rows, wherever they are.
func (l *List) all() iter.Seq[*Row] {
	if l.Stream != nil {
		return l.Stream
	}
	return slices.Values(l.Rows)
}

// Open counts the rows that nobody has kept.
func (l *List) Open() (n int) {
	for _, row := range l.Rows {
		if row.Kept == nil {
			n++
		}
	}
	return n
}

// ToDeactivate lists the userIds of the rows that are not kept and whose accounts can be deactivated. Of the idle
// accounts it takes only those whose holders are known not to be in Slack, since the others are still colleagues.
func (l *List) ToDeactivate() (userIDs []string) {
	seen := map[string]bool{}
	for _, row := range l.Rows {
		if row.Kept != nil || !row.CanDeactivate || seen[row.UserID] {
			continue
		}
		if l.Name == Idle && !row.knownNotInSlack() {
			continue
		}
		seen[row.UserID] = true
		userIDs = append(userIDs, row.UserID)
	}
	return userIDs
}

// Row is one account in a list, or one change to one. Email is set only for approvers.
type Row struct {
	UserID     string `json:"user_id"`
	Login      string `json:"login"`
	Name       string `json:"name"`
	Email      string `json:"email,omitempty"`
	Department string `json:"department"`
	Role       string `json:"role"`
	// Finding says why the row is in its list. For an administrator or an active account, it says on whose word.
	Finding string `json:"finding"`
	// LastSignIn is a day, or empty if iSpring has none on record.
	LastSignIn string `json:"last_sign_in,omitempty"`
	// EndDate is the day after which Registrar deactivates the account, or empty if there is none.
	EndDate string `json:"end_date,omitempty"`
	// InSlack says whether an idle account has a holder who is still in Slack. It is nil where that is not known.
	InSlack *bool `json:"in_slack,omitempty"`
	// Request is the number of the request that gave the access, if one did. It is set for Administrators and Accounts.
	Request int64 `json:"request,omitempty"`
	// Event is the number of the audit event that records an outside change.
	Event int64 `json:"event,omitempty"`
	// Kept says who pressed Keep to accept this finding, and when. It is nil while the row is open.
	Kept *request.Decision `json:"kept,omitempty"`

	// OnlySupervisor marks an administrator who is no more than someone's supervisor.
	OnlySupervisor bool `json:"only_supervisor,omitempty"`

	CanDeactivate bool `json:"-"`
	// Own marks the reader's own account. It is set in a department's list, and in rows that they have tried to keep.
	Own bool `json:"-"`
	// Grants is how often the account has been given roles, as its record counts it. See Subject.
	Grants int `json:"-"`
	// DepartmentID is that of Department. See Subject.
	DepartmentID string `json:"-"`
}

func (row *Row) knownNotInSlack() bool { return row.InSlack != nil && !*row.InSlack }

// Subject is the key under which a decision to keep this row is stored. It includes the outside change's
// event, or the account's count of grants, so that the decision does not also cover access that is given later.
// A department's decision also includes the account's department, since it vouches only for its own people.
func (row *Row) Subject(list ListName) string {
	if list == Outside {
		return fmt.Sprint(list, "/", row.Event)
	}
	subject := string(list) + "/" + row.UserID + "/"
	if row.Grants > 0 {
		subject += strconv.Itoa(row.Grants)
	}
	if list == Accounts {
		subject += "/" + strings.ToLower(row.DepartmentID)
	}
	return subject
}

// ListOf is the list that a Subject, or a list's own name, belongs to.
func ListOf(subject string) ListName {
	name, _, _ := strings.Cut(subject, "/")
	return ListName(name)
}

// KeptText says who kept the row and when, or nothing.
func (row *Row) KeptText() string {
	if row.Kept == nil {
		return ""
	}
	return "Kept by " + row.Kept.By.Name + " on " + Day(row.Kept.At)
}

// SignInText says when the account was last used.
func (row *Row) SignInText() string {
	if row.LastSignIn == "" {
		return "no sign-in on record"
	}
	return "last sign-in " + row.LastSignIn
}

func (row *Row) endText() string {
	if row.EndDate == "" {
		return "no end date"
	}
	return "ends after " + row.EndDate
}

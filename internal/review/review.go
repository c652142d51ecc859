// Package review compares iSpring's accounts with what was approved. It has two jobs.
//
// The first runs in the background. Each time the directory lists iSpring's accounts, OnListing compares that listing
// with the accounts' records (compare.go), stores each difference that no request explains as an "outside change"
// (record.go), and links Slack's members to their accounts (holders.go).
//
// The second is the access review that people see. It draws up lists of administrators, leavers, idle accounts and
// outside changes (survey.go, rows.go, idle.go, report.go) and of all active accounts (accounts.go). It records what
// reviewers decide (keep.go, decide.go), and asks for a review at intervals (schedule.go). Each route then vouches for
// its own learners (department.go). After the first reading it tells the approvers the counts (firstday.go).
//
// The package knows nothing of Slack's API, SOAP's wire format or SQL.
package review

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

// Announcer stores an event, and queues the messages that tell of it.
type Announcer interface {
	Announce(tx *store.Tx, r *request.Request, e request.Event) error
	// CallApprovers is Announce for an event of no request, with a message that mentions the approvers.
	CallApprovers(tx *store.Tx, e request.Event) error
	// These three only queue a message, which follows the event with this number.
	SendFirstCounts(tx *store.Tx, event int64) error
	AskDepartment(tx *store.Tx, event int64, channel string) error
	RemindDepartment(tx *store.Tx, event int64, channel string) error
}

// LMS is the part of the iSpring client that the review calls itself.
type LMS interface {
	User(ctx context.Context, id string) (soap.User, error)
}

// Routes says which channel vouches for a department's learners, and who is in that channel.
type Routes interface {
	Channels() []string
	// ChannelOf is empty for a department that has no route.
	ChannelOf(departments *directory.Index, departmentID string) string
	// NameOf names the departments that the settings give to a channel.
	NameOf(channel string) string
	// Admits reports whether a user has a route's rights at this moment. With an error, that is not known.
	Admits(ctx context.Context, channel, user string) (bool, error)
}

// Policy is the operator's settings for the review.
type Policy struct {
	// Seats is 0 where the plan's size is not known.
	Seats     int
	IdleAfter time.Duration
	// Every is the time between reviews, or 0 for none. RemindAfter is the wait for the first reminder.
	Every, RemindAfter time.Duration
}

// Review runs the comparison and the access review. The application makes one, sets the exported fields, and shares
// it between goroutines.
//
// A method that takes a request.Actor checks that person's rights. If they may not act, it records the attempt in the
// audit trail and returns a *request.Refusal.
type Review struct {
	Store *store.Store
	// Directory must have BeforeListing and OnListing as its hooks of those names.
	Directory *directory.Directory
	LMS       LMS
	Announcer Announcer
	// ISpringHost helps to name the iSpring account in an export.
	ISpringHost string
	// Routes is nil if no department has a channel of its own.
	Routes Routes
	Policy Policy
	Now    func() time.Time
	Log    *slog.Logger

	// listing is how the database stood when the present listing began, or nil if that could not be read.
	// Only the two hooks use listing and missing. The directory never runs two hooks at once, so they need no lock.
	listing *listingStart
	// missing holds the accounts that the last listing lacked, and that iSpring would not look up. One that the next
	// listing lacks too counts as gone.
	missing map[string]bool

	// cutShort identifies, by the time it began, the last listing that ended without an error and yet left out many
	// accounts. Counts that are taken from such a listing would be wrong.
	cutShort atomic.Pointer[time.Time]
}

// Seats returns how many accounts are active and how many the plan allows. It returns the zero value if iSpring has
// not listed its accounts in full.
func (r *Review) Seats() request.Seats {
	listing := r.Directory.Snapshot()
	if listing.UsersAt().IsZero() || r.isCutShort(listing) {
		return request.Seats{}
	}
	return request.Seats{Used: listing.ActiveAccounts(), Plan: r.Policy.Seats}
}

func (r *Review) isCutShort(listing *directory.Snapshot) bool {
	at := r.cutShort.Load()
	return at != nil && at.Equal(listing.UsersAt())
}

// recordRefusal adds err to the audit trail if it is a refusal. It returns the error to answer with.
func (r *Review) recordRefusal(ctx context.Context, by request.Actor, action string, err error) error {
	return audit.RecordRefusal(ctx, err, by, action, r.Log, func(ctx context.Context, refusal *request.Refusal) error {
		return r.Store.Update(ctx, func(tx *store.Tx) error {
			return r.Announcer.Announce(tx, nil, refusal.Event(by.Person, action, r.Now()))
		})
	})
}

// Package review compares iSpring with what was approved: it notices changes made outside the bot, says who has
// access and on whose word, and records what reviewers make of that. It knows nothing of Slack, SOAP's wire or SQL.
package review

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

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
}

// LMS is the part of the iSpring client that the review calls itself.
type LMS interface {
	User(ctx context.Context, id string) (soap.User, error)
}

// Policy is the operator's settings for the review.
type Policy struct {
	// Seats is 0 where the plan's size is not known.
	Seats     int
	IdleAfter time.Duration
	// Every is the time between reviews, or 0 for none. RemindAfter is the wait for the first reminder.
	Every, RemindAfter time.Duration
}

// Review is the access review. Its methods return a *request.Refusal, which they have recorded, when the rules say no.
type Review struct {
	Store *store.Store
	// Directory must have BeforeListing and OnListing as its hooks of those names.
	Directory *directory.Directory
	LMS       LMS
	Announcer Announcer
	Policy    Policy
	Now       func() time.Time
	Log       *slog.Logger

	// These belong to the hooks, which the directory calls in turn.
	listing *listingStart
	// missing holds the accounts that the last listing lacked, and that iSpring would not look up.
	missing map[string]bool

	// cutShort is when the last listing began that ended without an error and yet left out many accounts.
	cutShort atomic.Pointer[time.Time]
}

// Seats is how many accounts are active, beside the plan. It is zero where iSpring has not listed them.
func (r *Review) Seats() request.Seats {
	if s := r.Directory.Snapshot(); !s.UsersAt().IsZero() && !r.isCutShort(s) {
		return request.Seats{Used: s.ActiveAccounts(), Plan: r.Policy.Seats}
	}
	return request.Seats{}
}

func (r *Review) isCutShort(listing *directory.Snapshot) bool {
	at := r.cutShort.Load()
	return at != nil && at.Equal(listing.UsersAt())
}

// recordRefusal stores err if it is a refusal, and returns it.
func (r *Review) recordRefusal(ctx context.Context, by request.Actor, action string, err error) error {
	refusal, ok := errors.AsType[*request.Refusal](err)
	if !ok {
		return err
	}
	if err := r.Store.Update(ctx, func(tx *store.Tx) error {
		return r.Announcer.Announce(tx, nil, refusal.Event(by.Person, action, r.Now()))
	}); err != nil {
		r.Log.Error("cannot record a refused attempt", "action", action, "user", by.ID, "error", err)
	}
	return refusal
}

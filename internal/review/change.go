package review

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// outsideChange is a difference in one account that no request explains, with the record as it is after the change.
// Its Change is the zero value where the record is only brought up to date, and there is nothing to report.
type outsideChange struct {
	account.Change
	record *account.Record
}

// describe says what was done, as in "deactivated outside Registrar". It holds no personal value.
func (c outsideChange) describe() string {
	var did []string
	add := func(happened bool, what string) {
		if happened {
			did = append(did, what)
		}
	}
	add(c.Appeared, "created")
	add(c.Vanished, "removed")
	add(c.Reactivated, "reactivated")
	add(c.Deactivated, "deactivated")
	roles := c.describeRoles()
	add(roles != "", roles)
	text := strings.Join(did, " and ") + " outside Registrar"
	if c.Alarming() && roles == "" {
		text += ", with an administrative role"
	}
	return text
}

func (c outsideChange) describeRoles() string {
	switch {
	case c.Roles.IsZero():
		return ""
	case c.Roles.Gained && !c.WasAdministrator:
		return "given an administrative role"
	case c.Roles.Gained:
		return "given another administrative role"
	case c.Roles.Lost && !c.IsAdministrator:
		return "made a learner"
	case c.Roles.Lost:
		return "relieved of one of its administrative roles"
	case c.Roles.ManagesMore || c.Roles.ManagesLess:
		return "given other departments to manage"
	}
	return "given or relieved of the Learner role"
}

// event is the change as the audit trail records it.
func (c outsideChange) event(ctx context.Context, db store.Reader, listing *directory.Snapshot, now time.Time) (request.Event, error) {
	e := request.Event{Type: request.EventOutsideChange, At: now, UserID: c.record.UserID, Change: c.describe()}
	if c.Alarming() {
		e.Type = request.EventOutsideAdministrator
	}
	listed, found := listing.AccountByID(c.record.UserID)
	if !found {
		listed, found = listing.GoneAccount(c.record.UserID)
	}
	if found {
		e.UserID = listed.ID
		e.Item = &request.Item{Account: listing.Existing(listed).Account}
	}
	e.Outcome = "userId " + e.UserID + " was " + e.Change

	var err error
	switch {
	case c.record.Forgotten:
		e.Item = nil
	case c.Vanished:
		e.Item, err = nameOfRemoved(ctx, db, e.UserID, e.Item)
	}
	return e, err
}

// nameOfRemoved says whose a removed account was, or returns nil if that is not known or has been erased.
// lastListed is the account as the directory last had it. It is nil after a restart.
func nameOfRemoved(ctx context.Context, db store.Reader, userID string, lastListed *request.Item) (*request.Item, error) {
	if lastListed == nil {
		asked, err := db.LastItemAbout(ctx, userID)
		if errors.Is(err, store.ErrNotFound) {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		return &request.Item{Account: asked.Account}, nil
	}
	for _, identifier := range []string{lastListed.Login, lastListed.Email} {
		forgotten, err := db.WasForgotten(ctx, identifier)
		if err != nil {
			return nil, err
		}
		if forgotten {
			return nil, nil
		}
	}
	return lastListed, nil
}

// changeCounts counts outside changes, for the message that sums up many. Each change is in one of the first three
// counts, and may be in Alarming as well.
type changeCounts struct {
	Created  int `json:"created,omitempty"`
	Removed  int `json:"removed,omitempty"`
	Altered  int `json:"altered,omitempty"`
	Alarming int `json:"alarming,omitempty"`
}

func (t *changeCounts) add(c account.Change) {
	switch {
	case c.Appeared:
		t.Created++
	case c.Vanished:
		t.Removed++
	default:
		t.Altered++
	}
	if c.Alarming() {
		t.Alarming++
	}
}

func (t changeCounts) describe() string {
	var parts []string
	counts := []request.Count{
		{Name: "created", N: t.Created},
		{Name: "removed", N: t.Removed},
		{Name: "given another role or status", N: t.Altered},
	}
	for _, c := range counts {
		if c.N > 0 {
			parts = append(parts, plural.Of(c.N, "account")+" "+c.Name)
		}
	}
	text := strings.Join(parts, ", ") + " outside Registrar"
	if t.Alarming > 0 {
		text += fmt.Sprintf(", %d with a new or revived administrative role", t.Alarming)
	}
	return text + "; the review lists each"
}

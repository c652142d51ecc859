package review

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

const readingNote = "review/reading"

// reading is the stored state of the comparison, beside the known accounts.
type reading struct {
	// Revision rises with each write. A listing counts only if nobody has written since it began, so one
	// replica's older view never undoes another's, whatever their clocks say.
	Revision int64 `json:"revision"`
	// At is when the last complete listing began, API what gave it, and Account whose it was.
	At         time.Time `json:"at,omitzero"`
	API        string    `json:"api,omitempty"`
	Account    string    `json:"account,omitempty"`
	BaselineAt time.Time `json:"baseline_at,omitzero"`
	// Through is the last event whose work the known accounts include.
	Through int64 `json:"through"`
	// Untold counts the changes that have been recorded and that no message has yet summed up.
	Untold tally `json:"untold,omitzero"`
	// Seats is the last count of each month, by yyyy-mm.
	Seats map[string]int `json:"seats,omitempty"`
}

// isBaseline reports whether there is nothing that a listing can be compared with.
func (last reading) isBaseline(listing *directory.Snapshot) bool {
	otherAccount := last.Account != "" && listing.Identity() != "" && last.Account != listing.Identity()
	return last.BaselineAt.IsZero() || otherAccount
}

// listingStart is how the database stood just before a listing began.
type listingStart struct {
	last reading
	// head is the newest event. The listing shows all the work that is recorded up to it.
	head int64
}

func (r *Review) startListing(ctx context.Context) (listingStart, error) {
	last, err := store.NoteOrZero[reading](ctx, r.Store.Reader, readingNote)
	head, headErr := r.Store.Head(ctx)
	return listingStart{last, head.Number}, errors.Join(err, headErr)
}

// BeforeListing is the directory's hook of that name.
func (r *Review) BeforeListing(ctx context.Context) {
	r.listing = nil
	if start, err := r.startListing(ctx); err == nil {
		r.listing = &start
	} else if ctx.Err() == nil {
		r.Log.Warn("cannot read the database, so this listing of iSpring's accounts will not be compared", "error", err)
	}
}

// OnListing is the directory's hook of that name. It records what has changed with no request behind it.
func (r *Review) OnListing(ctx context.Context, listing *directory.Snapshot) {
	if r.listing == nil || listing.UsersAt().IsZero() {
		return
	}
	began := time.Now()
	c, err := r.compare(ctx, listing, *r.listing)
	if err == nil {
		err = r.record(ctx, c)
	}
	switch {
	case err == nil && (c.baseline || len(c.changes) > 0):
		r.Log.Info("compared iSpring's accounts", "accounts", c.listed, "outside", len(c.changes), "took", time.Since(began))
	case err != nil && !errors.Is(err, errOvertaken) && ctx.Err() == nil:
		r.Log.Warn("cannot compare iSpring's accounts; the next listing will find what has changed", "error", err)
	}
}

// comparison is what one listing calls for.
type comparison struct {
	listing  *directory.Snapshot
	start    listingStart
	baseline bool
	listed   int
	// cutShort is set if the listing has left out more accounts than can be read one by one.
	cutShort bool
	// updates and dropped alter the known accounts with nothing to report.
	updates []store.KnownAccount
	dropped []string
	// changes are in the order of their userIds, with the alarming ones last.
	changes []change
}

// compare writes nothing to the database.
func (r *Review) compare(ctx context.Context, listing *directory.Snapshot, start listingStart) (*comparison, error) {
	c := &comparison{listing: listing, start: start, baseline: start.last.isBaseline(listing)}
	accounts := listing.Accounts()
	x, err := loadExpected(ctx, r.Store.Reader, listing, start)
	if err != nil {
		return nil, err
	}
	ours := make(map[string]store.KnownAccount, len(x.ours))
	for id := range x.ours {
		ours[id] = x.accounts[id]
	}
	if c.baseline {
		c.updates = make([]store.KnownAccount, 0, listing.AccountCount())
	}
	for a := range accounts {
		c.listed++
		now := store.KnownAccount{UserID: strings.ToLower(a.ID), Active: a.Active, Role: listedRole(a)}
		was, known := x.accounts[now.UserID]
		delete(x.accounts, now.UserID)
		switch {
		case c.baseline:
			c.updates = append(c.updates, now)
		case x.busy[now.UserID]:
		case !known && c.onlyOtherAPILists(a):
			c.updates = append(c.updates, now)
		case !known:
			c.changes = append(c.changes, change{now: now, appeared: true})
		default:
			c.judge(was, now)
		}
	}
	maps.DeleteFunc(x.accounts, func(id string, _ store.KnownAccount) bool { return x.busy[id] })
	if lacking := slices.Sorted(maps.Keys(x.accounts)); c.baseline {
		c.dropped = lacking
	} else {
		var gone []string
		if gone, c.cutShort = r.confirmGone(ctx, lacking); c.cutShort {
			r.cutShort.Store(new(listing.UsersAt()))
		}
		for _, id := range gone {
			c.changes = append(c.changes, change{now: x.accounts[id], vanished: true})
		}
	}
	for _, fuller := range c.updates {
		delete(ours, fuller.UserID) // the listing says more of it than our own work does
	}
	c.updates = slices.AppendSeq(c.updates, maps.Values(ours))
	// The table takes rows fastest in the order of its key.
	slices.SortFunc(c.updates, func(a, b store.KnownAccount) int { return strings.Compare(a.UserID, b.UserID) })
	slices.SortFunc(c.changes, func(a, b change) int {
		return cmp.Or(one(a.alarming())-one(b.alarming()), strings.Compare(a.now.UserID, b.now.UserID))
	})
	return c, nil
}

// onlyOtherAPILists reports whether an account that is new to us is older than a last reading that came from the other API.
func (c *comparison) onlyOtherAPILists(a directory.Account) bool {
	const dateAlone = 48 * time.Hour // in a time zone that iSpring does not name
	return c.listing.UsersAPI() != c.start.last.API && !a.Added.IsZero() && c.start.last.At.Sub(a.Added) > dateAlone
}

// judge compares two readings of an account.
func (c *comparison) judge(was, now store.KnownAccount) {
	found := change{now: now, was: was.Role, statusChanged: was.Active != now.Active, roleChanged: !sameMainRole(was.Role, now.Role)}
	if !found.roleChanged {
		// The two APIs need not list a role's departments alike.
		found.scopeChanged = c.listing.UsersAPI() == c.start.last.API && !sameScope(was.Role, now.Role)
		found.now.Role, found.now.OutsideAt = fuller(was.Role, now.Role), was.OutsideAt
	}
	if found.statusChanged || found.roleChanged || found.scopeChanged {
		c.changes = append(c.changes, found)
	} else if found.now.Role != was.Role {
		c.updates = append(c.updates, found.now)
	}
}

// maxLookUps is how many of the accounts that a listing lacks are asked for one by one.
const maxLookUps = 20

// confirmGone returns those of the accounts that a listing lacks which iSpring really has no more, since a listing
// can skip some without saying so. Of many it asks for a sample, which must hold none that exists.
// Where iSpring will not look an account up, two listings in a row must lack it.
func (r *Review) confirmGone(ctx context.Context, lacking []string) (gone []string, cutShort bool) {
	missedBefore := r.missing
	r.missing = map[string]bool{}
	sample := min(len(lacking), maxLookUps)
	exists := 0
	for i := range sample {
		id := lacking[i*len(lacking)/sample]
		switch u, err := r.LMS.User(ctx, id); {
		case err == nil:
			r.Directory.Note(u)
			exists++
		case errors.Is(err, soap.ErrUnknownUser):
			gone = append(gone, id)
		case !errors.Is(err, soap.ErrRefused):
			return gone, exists > 0
		}
	}
	switch {
	case exists > 0:
		r.Log.Warn("iSpring's list of accounts left out some that exist", "left_out", len(lacking)-len(gone))
		return gone, exists+len(gone) < len(lacking)
	case len(gone) == sample:
		return lacking, false
	}
	for _, id := range lacking {
		if r.missing[id] = true; missedBefore[id] && !slices.Contains(gone[:min(len(gone), sample)], id) {
			gone = append(gone, id)
		}
	}
	return gone, false
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

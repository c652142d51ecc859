package directory

import (
	"context"
	"errors"

	"github.com/registrar/registrar/soap"
)

// errAccountUnconfirmed stands for a listing that was skipped or dropped, since its users may be another iSpring account's.
var errAccountUnconfirmed = errors.New("users are not listed until the iSpring account is known")

// errListedNobody stands for a listing with no account in it. Every iSpring account has at least its owner, so such a
// listing proves nothing, and is tried again like one that failed.
var errListedNobody = errors.New("iSpring's list of accounts was empty")

// isAccountUnconfirmed reports whether the settings lead, or may lead, to another iSpring account.
func (d *Directory) isAccountUnconfirmed() bool {
	check := d.accountCheck.Load()
	return check == nil || check.err != nil
}

// refreshUsers replaces the accounts if all of them can be listed. listsAnswered says that iSpring is up,
// so that a failure counts towards its not offering the call.
func (d *Directory) refreshUsers(ctx context.Context, listsAnswered bool) error {
	d.listingLock.Lock()
	defer d.listingLock.Unlock()
	return d.refreshUsersLocked(ctx, listsAnswered)
}

// refreshUsersLocked is refreshUsers for a caller who holds listingLock.
func (d *Directory) refreshUsersLocked(ctx context.Context, listsAnswered bool) error {
	if d.isAccountUnconfirmed() {
		d.endListing(ctx, errAccountUnconfirmed)
		return errAccountUnconfirmed
	}
	if d.o.BeforeListing != nil {
		d.o.BeforeListing(ctx)
	}
	err := d.replaceUsers(ctx)
	d.usersFailed.Store(err != nil)
	d.withListsLock(ctx, func() { d.learnFromListing(ctx, err, listsAnswered) })
	d.endListing(ctx, err)
	if err == nil && d.o.OnListing != nil {
		d.o.OnListing(ctx, d.Snapshot())
	}
	return err
}

// endListing tells those who wait for a listing how it ended. One that the bot cut short by stopping says nothing of iSpring.
func (d *Directory) endListing(ctx context.Context, err error) {
	if err != nil && ctx.Err() != nil {
		return
	}
	d.usersTried.Store(true)
	d.demand.listingEnded(err)
}

// learnFromListing works out from a listing's error whether iSpring offers listings at all. The caller holds listsLock.
func (d *Directory) learnFromListing(ctx context.Context, err error, listsAnswered bool) {
	if err == nil {
		d.userFailures = 0
		lists := d.lists
		lists.UsersListed = true
		d.saveLists(ctx, lists)
	} else if listsAnswered {
		d.userFailures++
	}
	d.usersEverListed.Store(d.lists.UsersListed)

	mayBeStandingAnswer := mayMeanNotOffered(err) && !errors.Is(err, errListedNobody)
	keepsFailing := !d.lists.UsersListed || isNeverOffered(d.userFailures, err)
	d.usersNeverOffered.Store(mayBeStandingAnswer && keepsFailing)
}

// HasListedUsers reports whether this iSpring account has ever listed its users to the bot.
func (d *Directory) HasListedUsers() bool { return d.usersEverListed.Load() }

// UsersCurrent reports whether the latest attempt to list the users gave them all.
func (d *Directory) UsersCurrent() bool { return !d.usersFailed.Load() && d.Snapshot().users != nil }

// replaceUsers lists all users and puts them in the snapshot. What Remember was told meanwhile is newer, and goes on top.
func (d *Directory) replaceUsers(ctx context.Context) error {
	d.mu.Lock()
	d.remembered = map[string]*soap.User{}
	identity := d.Snapshot().Identity()
	d.mu.Unlock()

	users, err := d.listUsers(ctx)

	d.mu.Lock()
	defer d.mu.Unlock()
	remembered := d.remembered
	d.remembered = nil
	if err != nil {
		return err
	}
	next := *d.Snapshot()
	accountChanged := identity != "" && identity != next.Identity()
	if accountChanged || d.isAccountUnconfirmed() {
		return errAccountUnconfirmed
	}
	for id, u := range remembered {
		users.set(id, u)
	}
	users.findGone(next.users)
	next.users = users
	d.snapshot.Store(&next)
	return nil
}

func (d *Directory) listUsers(ctx context.Context) (*Users, error) {
	users := NewUsers(d.o.Now())
	users.earlier = d.Snapshot().users
	for u, err := range d.o.Source.Users(ctx) {
		if err != nil {
			return nil, err
		}
		users.Put(u)
	}
	if len(users.byID) == 0 {
		return nil, errListedNobody
	}
	users.earlier = nil
	users.api = "SOAP"
	if source, ok := d.o.Source.(restSource); ok {
		users.api = source.UsersAPI()
	}
	return users, nil
}

// Remember puts a reading of one user in the copy at once. A listing that began earlier does not undo it.
// It does nothing where users are not listed.
func (d *Directory) Remember(u soap.User) { d.remember(u.ID, &u) }

// RememberGone is Remember for a user whom iSpring no longer knows.
func (d *Directory) RememberGone(id string) { d.remember(id, nil) }

func (d *Directory) remember(id string, u *soap.User) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.remembered != nil {
		d.remembered[id] = u
	}
	if users := d.Snapshot().users; users != nil {
		users.set(id, u)
	}
}

package directory

import (
	"context"
	"errors"

	"github.com/registrar/registrar/soap"
)

// errHeld stands for a listing of users that was not made, since they may be another iSpring account's.
var errHeld = errors.New("users are not listed until the iSpring account is known")

// errListedNobody stands for a listing with no account in it. Every iSpring account has at least its owner, so such a
// listing proves nothing, and is tried again like one that failed.
var errListedNobody = errors.New("iSpring's list of accounts was empty")

func (d *Directory) held() bool {
	v := d.verdict.Load()
	return v == nil || v.err != nil
}

// refreshUsers replaces the accounts if all of them can be listed. listsAnswered says that iSpring is up.
func (d *Directory) refreshUsers(ctx context.Context, listsAnswered bool) error {
	d.listing.Lock()
	defer d.listing.Unlock()
	if d.held() {
		return errHeld
	}
	if d.o.BeforeListing != nil {
		d.o.BeforeListing(ctx)
	}
	err := d.replaceUsers(ctx)
	d.usersFailed.Store(err != nil)
	d.inTurn(ctx, func() {
		if err == nil {
			lists := d.lists
			lists.UsersListed, d.userStrikes = true, 0
			d.keep(ctx, lists)
		} else if listsAnswered {
			d.userStrikes++
		}
		d.usersEverListed.Store(d.lists.UsersListed)
		d.usersUnlisted.Store(mayLast(err) && !errors.Is(err, errListedNobody) && (!d.lists.UsersListed || struckOut(d.userStrikes, err)))
	})
	if err == nil && d.o.OnListing != nil {
		d.o.OnListing(ctx, d.Snapshot())
	}
	return err
}

// HasListedUsers reports whether this iSpring account has ever listed its users to the bot.
func (d *Directory) HasListedUsers() bool { return d.usersEverListed.Load() }

// UsersCurrent reports whether the latest attempt to list the users gave them all.
func (d *Directory) UsersCurrent() bool { return !d.usersFailed.Load() && d.Snapshot().users != nil }

func (d *Directory) replaceUsers(ctx context.Context) error {
	d.mu.Lock()
	d.noted = map[string]*soap.User{}
	identity := d.Snapshot().Identity()
	d.mu.Unlock()

	users, err := d.listUsers(ctx)

	d.mu.Lock()
	defer d.mu.Unlock()
	noted, next := d.noted, *d.Snapshot()
	d.noted = nil
	switch {
	case err != nil:
		return err
	case d.held() || identity != "" && identity != next.Identity():
		return errHeld
	}
	for id, u := range noted {
		users.set(id, u)
	}
	users.noteGone(next.users)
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
	users.earlier, users.api = nil, "SOAP"
	if source, ok := d.o.Source.(restSource); ok {
		users.api = source.UsersAPI()
	}
	return users, nil
}

// Remember puts a reading of one user in the copy at once. A listing that began earlier does not undo it.
// It does nothing where users are not listed.
func (d *Directory) Remember(u soap.User) { d.note(u.ID, &u) }

// RememberGone is Remember for a user whom iSpring no longer knows.
func (d *Directory) RememberGone(id string) { d.note(id, nil) }

func (d *Directory) note(id string, u *soap.User) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.noted != nil {
		d.noted[id] = u
	}
	if users := d.Snapshot().users; users != nil {
		users.set(id, u)
	}
}

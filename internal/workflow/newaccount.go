package workflow

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// listingOverlap is how long before a listing an account can have been made, and still be missing from it.
const listingOverlap = time.Second

// SubmitNewAccount validates one new account and stores a request for it. If an inactive account has its address or
// login, it fails with *BelongsToInactiveAccount, so that the caller can offer to reactivate that one.
func (w *Workflow) SubmitNewAccount(ctx context.Context, by request.Actor, f Form, a request.Account, start, end string) (*request.Request, error) {
	lists := w.Directory.Snapshot()
	inactive := w.InactiveAccountOf(a)
	// Someone who may not ask must not learn that the account exists. They go on to open, which refuses them.
	if inactive != nil && by.CheckRequester() == nil {
		return nil, &BelongsToInactiveAccount{inactive.UserID}
	}
	dates, dateProblems := datesFor(by, start, end, w.Now())
	problems := append(a.Prepare(lists), dateProblems...)
	items := []request.Item{{Row: 1, Account: a, Dates: dates}}
	generatePasswords(items)
	f.items = items
	r, err := w.open(ctx, by, f, problems, func(tx *store.Tx, r *request.Request) ([]request.Item, error) {
		r.Action = request.Create
		whoHas, err := w.takenBy(ctx, tx.Reader, lists, items, f.Replaces)
		if err != nil {
			return nil, err
		}
		conflicts := a.Conflicts(whoHas(a.Login, a.Email))
		if len(conflicts) > 0 {
			w.Directory.Recheck(a.Login, a.Email) // so that a second try works if the address has just been freed
		}
		return items, conflicts
	})
	return r, w.recordRefusal(ctx, f.Replaces, by, asking, err)
}

// takenBy returns a function that says who has a login and an address. That is an account in iSpring's last listing, or
// a request that has asked for it since. The argument except is the ID of a request that does not count.
func (w *Workflow) takenBy(ctx context.Context, db store.Reader, lists *directory.Snapshot, items []request.Item, except string) (func(login, email string) (loginTaken, emailTaken request.Taken), error) {
	since := lists.UsersAt()
	if since.IsZero() {
		// With no listing, an account that has since been deleted must not hold its login for ever.
		since = w.Now().Add(-24 * time.Hour)
	}
	// The listing may lack an account that was made just as it began, so that account stays reserved too.
	reserved, err := db.ReservedLogins(ctx, items, since.Add(-listingOverlap), except)
	if err != nil {
		return nil, err
	}
	withAccount := func(taken request.Taken, a directory.Account, found bool) request.Taken {
		if found {
			taken.Exists = true
			taken.Inactive = !a.Active
		}
		return taken
	}
	return func(login, email string) (loginTaken, emailTaken request.Taken) {
		byLogin, loginFound := lists.AccountByLogin(login)
		byEmail, emailFound := lists.AccountByEmail(email)
		return withAccount(reserved.Logins[login], byLogin, loginFound), withAccount(reserved.Emails[email], byEmail, emailFound)
	}, nil
}

// SameAs returns the department and groups, and nothing else, of the iSpring account with a colleague's
// address. Each look is recorded, so that nobody browses the LMS unseen.
func (w *Workflow) SameAs(ctx context.Context, by, colleague request.Actor) (department request.Ref, groups []request.Ref, err error) {
	if err := w.MayAsk(ctx, by); err != nil {
		return department, nil, err
	}
	s := w.Directory.Snapshot()
	theirs := s.ByEmail(request.CleanEmail(colleague.Email))
	found := false
	outcome := "nothing to copy"
	if theirs != nil && colleague.Member {
		department, found = s.Department(theirs.DepartmentID)
	}
	if found {
		outcome = "their department and groups were copied into a form"
		for _, id := range theirs.GroupIDs {
			if group, ok := s.Group(id); ok && len(groups) < request.MaxRefs {
				groups = append(groups, group)
			}
		}
	}
	// The colleague's name and address go where they can be erased.
	about := &request.Item{Account: request.Account{Email: request.CleanEmail(colleague.Email), Department: department}}
	about.Set(request.FieldFirstName, colleague.Name)
	err = w.record(ctx, request.Event{Type: request.EventColleagueLookedUp, By: by.Person, Item: about, Outcome: outcome, Note: "Slack ID " + colleague.ID})
	return department, groups, err
}

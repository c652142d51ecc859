package workflow

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

const (
	// observeTime leaves the rest of a job's time for the calls.
	observeTime = 30 * time.Second
	// readBackTries is how long a call that iSpring accepted waits to be read back before it is judged without that.
	readBackTries = 3
)

// observation is what iSpring says of one item's account.
type observation struct {
	// user is set if found is.
	user  soap.User
	found bool
	// unreadable is why iSpring would not say, where waiting will not help.
	unreadable error
}

func (o observation) isUnreadable() bool { return o.unreadable != nil }

// observe reads the items' accounts. It fails only where waiting may help: an iSpring account that cannot
// look up users must still be able to add them.
func (w *Workflow) observe(ctx context.Context, r *request.Request, due []request.Item) ([]task, error) {
	tasks := make([]task, len(due))
	for i := range due {
		tasks[i].item = due[i]
	}
	if len(tasks) == 0 || !r.Action.Known() {
		return tasks, nil
	}
	ctx, cancel := context.WithTimeout(ctx, observeTime)
	defer cancel()
	if err := w.Directory.CheckAccount(ctx); err != nil {
		return nil, err
	}
	err := w.lookUp(ctx, tasks)
	if err == nil {
		return tasks, nil
	}
	// A call that iSpring accepted does not wait for ever to be read back.
	var overdue []task
	for _, it := range due {
		if it.Status == request.Unverified && w.hasWaitedToReadBack(r) {
			overdue = append(overdue, task{item: it, seen: observation{unreadable: err}})
		}
	}
	if len(overdue) == 0 {
		return nil, err
	}
	return overdue, nil
}

// hasWaitedToReadBack reports whether a call that iSpring accepted is now to be judged, even if its account cannot be read.
func (w *Workflow) hasWaitedToReadBack(r *request.Request) bool {
	if r.Backoff.Tries > 0 && w.Now().Sub(r.Backoff.Since) >= request.GiveUpAfter {
		return true
	}
	return r.Backoff.Tries >= readBackTries && !w.actionOf(r).mustReadBack
}

// userIDOf is the account that an item is about, or that an approver says it is. It is empty for one that is yet to be made.
func userIDOf(it *request.Item) string { return cmp.Or(it.UserID, it.Attempt.Claimed) }

// lookUp finds all the accounts by login in one call, and then, by userId, any known account that this did not show.
func (w *Workflow) lookUp(ctx context.Context, tasks []task) error {
	if id := userIDOf(&tasks[0].item); len(tasks) == 1 && id != "" {
		seen, err := w.lookUpByID(ctx, id)
		tasks[0].seen = seen
		if err != nil || !seen.isUnreadable() {
			return err
		}
	}
	var logins []string
	for _, t := range tasks {
		if t.item.Login != "" {
			logins = append(logins, t.item.Login)
		}
	}
	users, listErr := w.LMS.FindUsers(ctx, logins...)
	if listErr != nil && !errors.Is(listErr, soap.ErrRefused) && !w.Directory.NeverListsUsers(listErr) {
		return listErr
	}
	byLogin := map[string]soap.User{}
	for _, u := range users {
		byLogin[request.CleanLogin(u.Login)] = u
		w.Directory.Remember(u)
	}
	for i := range tasks {
		t := &tasks[i]
		user, found := byLogin[request.CleanLogin(t.item.Login)]
		id := userIDOf(&t.item)
		if id == "" || strings.EqualFold(user.ID, id) {
			t.seen = observation{user: user, found: found, unreadable: listErr}
			continue
		}
		if !t.seen.isUnreadable() {
			var err error
			if t.seen, err = w.lookUpByID(ctx, id); err != nil {
				return err
			}
		}
		if t.seen.isUnreadable() && found {
			t.seen = observation{} // the login is another account's, so this userId is not the one meant
		}
	}
	return nil
}

func (w *Workflow) lookUpByID(ctx context.Context, id string) (observation, error) {
	user, err := w.LMS.User(ctx, id)
	switch {
	case err == nil:
		w.Directory.Remember(user)
		return observation{user: user, found: true}, nil
	case errors.Is(err, soap.ErrUnknownUser):
		w.Directory.RememberGone(id)
		return observation{}, nil
	case errors.Is(err, soap.ErrRefused), w.Directory.NeverListsUsers(err):
		return observation{unreadable: err}, nil
	}
	return observation{}, err
}

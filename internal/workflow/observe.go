package workflow

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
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

// observe reads all the items' accounts from iSpring. It fails only where waiting may help: an iSpring account
// that cannot look up users must still be able to add them.
func (w *Workflow) observe(ctx context.Context, r *request.Request, items []request.Item) ([]task, error) {
	ctx, cancel := context.WithTimeout(ctx, observeTime)
	defer cancel()
	tasks, err := w.observeFiltered(ctx, r, items)
	if errors.Is(err, ispring.ErrNoFilter) {
		return w.observeAllUnfiltered(ctx, r, tasksFor(items))
	}
	return tasks, err
}

// observeDue is observe for a step of the runner. It may return only some of the items, or none: the rest stay due.
func (w *Workflow) observeDue(ctx context.Context, r *request.Request, due []request.Item, stopping <-chan struct{}) ([]task, error) {
	ctx, cancel := context.WithTimeout(ctx, observeTime)
	defer cancel()
	tasks, err := w.observeFiltered(ctx, r, due)
	if errors.Is(err, ispring.ErrNoFilter) {
		tasks, err = w.observeDueUnfiltered(ctx, r, tasksFor(due), stopping)
	}
	if err == nil || errors.Is(err, directory.ErrOtherAccount) {
		return tasks, err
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

func tasksFor(items []request.Item) []task {
	tasks := make([]task, len(items))
	for i := range items {
		tasks[i].item = items[i]
	}
	return tasks
}

// observeFiltered is the usual way to observe, with iSpring's filter on logins. It may fail with ispring.ErrNoFilter.
func (w *Workflow) observeFiltered(ctx context.Context, r *request.Request, items []request.Item) ([]task, error) {
	tasks := tasksFor(items)
	if len(tasks) == 0 || !r.Action.Known() {
		return tasks, nil
	}
	if err := w.Directory.CheckAccount(ctx); err != nil {
		return nil, err
	}
	if err := w.lookUp(ctx, tasks); err != nil {
		return nil, err
	}
	return tasks, nil
}

// willNotRead reports whether err is iSpring's standing answer to a look-up, so that waiting will not help.
func (w *Workflow) willNotRead(err error) bool {
	if errors.Is(err, ispring.ErrNoFilter) || errors.Is(err, directory.ErrOtherAccount) {
		return false
	}
	return errors.Is(err, soap.ErrRefused) || w.Directory.NeverListsUsers(err)
}

// findUsers looks logins up. iSpring's filter may mind case, so it also asks for each as the directory's copy spells it.
func (w *Workflow) findUsers(ctx context.Context, logins []string) ([]soap.User, error) {
	known := w.Directory.Snapshot()
	spellings := slices.Clone(logins)
	for _, login := range logins {
		if a, found := known.AccountByLogin(login); found && a.Login != login {
			spellings = append(spellings, a.Login)
		}
	}
	return w.LMS.FindUsers(ctx, spellings...)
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
	// A single account with a known userId is read by that. Its login is tried only if iSpring refuses.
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
	users, listErr := w.findUsers(ctx, logins)
	if listErr != nil && !w.willNotRead(listErr) {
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
			seen, err := w.lookUpByID(ctx, id)
			if err != nil {
				return err
			}
			t.seen = seen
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
	case w.willNotRead(err):
		return observation{unreadable: err}, nil
	}
	return observation{}, err
}

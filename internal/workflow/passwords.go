package workflow

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

const showingPassword = "Show password"

// MayShowPasswords refuses whoever Passwords would refuse at once. Unlike Passwords, it does not wait for iSpring.
func (w *Workflow) MayShowPasswords(ctx context.Context, id string, by request.Actor) (request.Detail, error) {
	return w.allowed(ctx, id, by, showingPassword, func(r *request.Request, by request.Actor) error {
		return r.CheckPasswords(by, w.Now())
	})
}

// Passwords returns one page of a request's generated passwords to its requester, and records that.
// It reads each account from iSpring first. One that has been given an administrative role comes with no password.
func (w *Workflow) Passwords(ctx context.Context, id string, by request.Actor, page paging.Page) (request.Detail, paging.Page, error) {
	d, err := w.MayShowPasswords(ctx, id, by)
	if err != nil {
		return d, page, err
	}
	items, err := w.Store.WithPasswords(ctx, d.Request, page.Offset(), page.Size+1)
	if err != nil {
		return d, page, err
	}
	d.Items = paging.Cut(&page, items)
	isLearner, err := w.stillLearners(ctx, d.Request, d.Items)
	if err != nil {
		return d, page, w.recordRefusal(ctx, id, by, showingPassword, err)
	}
	err = w.act(ctx, id, by, showingPassword, func(tx *store.Tx, r *request.Request, now time.Time) error {
		if err := r.ShowPasswords(by, now); err != nil {
			return err
		}
		for i := range d.Items {
			if !isLearner[d.Items[i].Row] {
				continue
			}
			if err := loadPassword(ctx, tx, r, &d.Items[i]); err != nil {
				return err
			}
		}
		return nil
	})
	return d, page, err
}

// loadPassword decrypts an item's password into it. If the key has changed, it refuses in words for the requester.
func loadPassword(ctx context.Context, tx *store.Tx, r *request.Request, it *request.Item) (err error) {
	it.Password, err = tx.Password(ctx, r, it.Row)
	if errors.Is(err, store.ErrWrongKey) {
		return &request.Refusal{Text: "The password cannot be decrypted, because the bot's key has changed. Ask IT to restore the key, or to set a new password in iSpring."}
	}
	return err
}

// stillLearners says, by row, which of the items' accounts are a learner's at this moment. It refuses if iSpring does not answer.
//
// Where iSpring has never shown the bot any account, there is no reading to be had, and the account's record decides.
// Otherwise nobody could ever sign in to an account that was made with no invitation.
func (w *Workflow) stillLearners(ctx context.Context, r *request.Request, items []request.Item) (map[int]bool, error) {
	unread := &request.Refusal{Text: "The password is not shown, because iSpring would not say whether the account is still a learner's. Try again in a minute, and tell IT if it keeps happening."}
	tasks, err := w.observe(ctx, r, items)
	if err != nil || len(tasks) < len(items) {
		return nil, unread
	}
	records, err := w.Store.Accounts(ctx, userIDsOf(items))
	if err != nil {
		return nil, err
	}
	isLearner := map[int]bool{}
	for i, t := range tasks {
		roles := records[i].Roles
		if t.seen.isUnreadable() && w.Directory.HasListedUsers() {
			return nil, unread
		}
		if t.seen.found && len(t.seen.user.Roles) > 0 {
			roles = w.existingOf(t.seen.user).Roles()
		}
		isLearner[t.item.Row] = !roles.Administrative()
	}
	return isLearner, nil
}

// ConfirmPasswords erases a request's generated passwords on its requester's word. The argument seen is how many
// accounts existed when they looked.
func (w *Workflow) ConfirmPasswords(ctx context.Context, id string, by request.Actor, seen int) error {
	return w.act(ctx, id, by, "Erasing the password", func(_ *store.Tx, r *request.Request, now time.Time) error {
		return r.ConfirmPasswords(by, seen, now)
	})
}

// generatePasswords gives a password to each item that the bot is to make one for.
func generatePasswords(items []request.Item) {
	for i := range items {
		if items[i].PasswordSource == request.Generated && items[i].Status != request.Skipped {
			items[i].Password = newPassword()
		}
	}
}

// newPassword meets every password policy that iSpring documents, without letters that look alike.
func newPassword() string {
	const (
		upper  = "ABCDEFGHJKLMNPQRSTUVWXYZ"
		lower  = "abcdefghijkmnpqrstuvwxyz"
		digits = "23456789"
		length = 20
	)
	password := []byte{randomByteOf(upper), randomByteOf(lower), randomByteOf(digits)}
	for len(password) < length {
		password = append(password, randomByteOf(upper+lower+digits))
	}
	return string(password)
}

// randomByteOf picks one of at most 64 bytes, each as likely as any other.
func randomByteOf(alphabet string) byte {
	for {
		var b [1]byte
		_, _ = rand.Read(b[:]) // never fails
		if at := int(b[0] % 64); at < len(alphabet) {
			return alphabet[at]
		}
	}
}

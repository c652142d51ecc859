package workflow

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// syncDraft is as much of a Sync as its requests are made from. In Slack it is stored until the preview is submitted.
type syncDraft struct {
	FileName       string              `json:"file_name"`
	Digest         string              `json:"digest"`
	Rows           int                 `json:"rows"`
	ActiveAccounts int                 `json:"active_accounts"`
	LastRequest    int64               `json:"last_request"`
	Differences    []hrsync.Difference `json:"differences"`
	// Absent has the absent accounts' userIds, as account.Key writes them.
	Absent []string `json:"absent"`
}

func (s *Sync) draft() *syncDraft {
	d := &syncDraft{FileName: s.FileName, Digest: s.Digest, Rows: s.Rows, ActiveAccounts: s.ActiveAccounts, LastRequest: s.lastRequest}
	d.Differences = slices.Concat(s.Differences, s.Pickable)
	for _, a := range s.Absent {
		d.Absent = append(d.Absent, account.Key(a.UserID))
	}
	return d
}

// ManyDeactivations is the error for a sync that needs hrsync.Choice.AllowMany, and lacks it. Nothing was requested.
type ManyDeactivations struct{ Deactivations, ActiveAccounts int }

func (m *ManyDeactivations) Error() string {
	return fmt.Sprintf("this would deactivate %d of the %d active accounts, which is over a tenth", m.Deactivations, m.ActiveAccounts)
}

// ErrNoKey means that a sync would store passwords that the bot could not read. Nothing was requested.
var ErrNoKey = errors.New("joiners with no email address need a password, and this command does not have the bot's key to store it with")

// RequestSync stores the requests of a sync from the command line, all or none. operator names whoever ran it.
func (w *Workflow) RequestSync(ctx context.Context, operator string, sync *Sync, choice hrsync.Choice) (synced hrsync.Synced, err error) {
	if len(sync.File.Questions) > 0 {
		return synced, errors.New("nothing can be requested until the file's questions are answered")
	}
	draft := sync.draft()
	by := request.CommandLine(operator)
	by.Zone = sync.zone.String()
	err = w.Store.Update(ctx, func(tx *store.Tx) error {
		synced, err = w.addSync(ctx, tx, by, "sync/"+rand.Text(), draft, choice)
		return err
	})
	return synced, err
}

// SubmitSync stores the requests that an approver has chosen in a preview, all or none. The approver is their
// requester. origin is as in a Form. It fails with ErrStaleDraft if the draft is gone.
func (w *Workflow) SubmitSync(ctx context.Context, by request.Actor, origin, draftID string, choice hrsync.Choice) (synced hrsync.Synced, err error) {
	if err := w.MaySync(ctx, by); err != nil {
		return synced, err
	}
	var draft syncDraft
	err = w.Store.SyncDraft(ctx, by.ID, draftID, &draft)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return synced, err
	}
	err = w.Store.Update(ctx, func(tx *store.Tx) error {
		if err := checkNew(ctx, tx, Form{Origin: origin}); err != nil {
			return err
		}
		err := tx.TakeDraft(by.ID, draftID)
		if errors.Is(err, store.ErrNotFound) {
			return ErrStaleDraft
		}
		if err != nil {
			return err
		}
		synced, err = w.addSync(ctx, tx, by.ForExistingAccount(), origin, &draft, choice)
		return err
	})
	return synced, w.recordRefusal(ctx, "", by, syncing, err)
}

// addSync stores a request for each group of the chosen differences, and records the sync even if there is none.
func (w *Workflow) addSync(ctx context.Context, tx *store.Tx, by request.Actor, origin string, draft *syncDraft, choice hrsync.Choice) (hrsync.Synced, error) {
	askedSince, err := tx.ItemsAskedAfter(ctx, draft.LastRequest)
	if err != nil {
		return hrsync.Synced{}, err
	}
	chosen := hrsync.Choose(draft.Differences, choice, askedSince)
	isMany := hrsync.IsMany(chosen.Deactivations, draft.ActiveAccounts)
	if isMany && !choice.AllowMany {
		return hrsync.Synced{}, &ManyDeactivations{chosen.Deactivations, draft.ActiveAccounts}
	}

	synced := hrsync.Synced{Overtaken: chosen.Overtaken}
	for i, group := range chosen.Groups {
		// Each request needs an origin of its own. The first has the form's, by which a second submission is noticed.
		form := Form{Origin: origin}
		if i > 0 {
			form.Origin = fmt.Sprintf("%s/%d", origin, i)
		}
		number, err := w.addSyncRequest(ctx, tx, by, form, draft, group)
		if err != nil {
			return hrsync.Synced{}, err
		}
		synced.Requests = append(synced.Requests, hrsync.Requested{Group: group, Number: number})
	}

	e := request.Event{Type: request.EventSynced, At: w.Now(), By: by.Person, Outcome: describeSync(draft, synced), Note: draft.FileName}
	if isMany {
		e.Outcome += fmt.Sprintf("; confirmed although it deactivates %d of %d active accounts", chosen.Deactivations, draft.ActiveAccounts)
	}
	if err := w.Announcer.Announce(tx, nil, e); err != nil {
		return hrsync.Synced{}, err
	}
	return synced, tx.SetLastSync(store.LastSync{At: e.At, Absent: draft.Absent})
}

func (w *Workflow) addSyncRequest(ctx context.Context, tx *store.Tx, by request.Actor, f Form, draft *syncDraft, group hrsync.Group) (number int64, err error) {
	r := &request.Request{ID: rand.Text(), Action: group.Kind.Action(), Source: request.FromHRFile, FileDigest: draft.Digest}
	r.Reason = reasonsOfSync[group.Kind] + " the HR file " + draft.FileName + "."
	if r.Action == request.Deactivate && len(group.Items) > 1 {
		r.Summary.ActiveAccounts = draft.ActiveAccounts
	}
	needsPassword := func(it request.Item) bool { return it.PasswordSource == request.Generated }
	if slices.ContainsFunc(group.Items, needsPassword) {
		hasKey, err := tx.HasServingKey(ctx)
		if err != nil {
			return 0, err
		}
		if !hasKey {
			return 0, ErrNoKey
		}
		generatePasswords(group.Items)
	}
	err = w.add(ctx, tx, by, f, r, group.Items)
	return r.Number, err
}

// reasonsOfSync has the first words of a request's reason, which the file's name completes.
var reasonsOfSync = map[hrsync.Kind]string{
	hrsync.Joiners:   "Joining, according to",
	hrsync.Returners: "Returning, according to",
	hrsync.Movers:    "In another department, according to",
	hrsync.Leavers:   "Leaving, according to",
	hrsync.Absent:    "Not in",
}

// describeSync is the outcome of a sync's event. It leaves out the file's name, which may have to be erased.
func describeSync(draft *syncDraft, synced hrsync.Synced) string {
	var made []string
	for _, r := range synced.Requests {
		made = append(made, fmt.Sprintf("request #%d (%s: %d)", r.Number, r.Kind, len(r.Items)))
	}
	if len(made) == 0 {
		made = []string{"no request"}
	}
	return fmt.Sprintf("an HR file of %s, whose SHA-256 is %s, made %s; %s absent from it",
		plural.Of(draft.Rows, "row"), draft.Digest, request.JoinWithAnd(made), plural.Of(len(draft.Absent), "active account"))
}

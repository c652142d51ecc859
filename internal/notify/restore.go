package notify

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// The messages about a restore of the database. The values are stored. Both go through the approvers' queue, edits
// too, so that an edit cannot overtake the post.
const (
	kindRestoreCard     = "restore-card"
	kindRestoreReminder = "restore-reminder"
)

// restoreCardKey names the stored restoreCard.
const restoreCardKey = "restore-card"

// restoreCard is the approvers' card about a restore, as it was last sent.
type restoreCard struct {
	RestoreID string `json:"restore_id"`
	Channel   string `json:"channel"`
	TS        string `json:"ts"`
	// Digest stands for the card's content. Resuming everything at once brings many events, and only one edit is needed.
	Digest string `json:"digest"`
}

// planForRestore plans the messages for the events that change what is on hold after a restore.
func (p *planner) planForRestore() {
	switch p.event.Type {
	case request.EventRestored, request.EventRestoreCompared:
		p.send(queueApprovals, kindRestoreCard)
	case request.EventRestoreReminded:
		p.send(queueApprovals, kindRestoreReminder)
	case request.EventRestoreHeld:
		p.edit(kindStatus, kindCard)
	case request.EventResumed:
		p.send(queueApprovals, kindRestoreCard)
		if p.request.State.InProgress() {
			p.edit(kindStatus, kindCard)
		}
	default:
		if p.request != nil && p.request.WasOnHold() {
			p.send(queueApprovals, kindRestoreCard)
		}
	}
}

// sendAboutRestore brings the card about the latest restore up to date. For a reminder, it then replies to that card.
func (s *Sender) sendAboutRestore(ctx context.Context, kind string) error {
	d, err := s.Restore(ctx, paging.Page{Size: modals.OnHoldOnCard}, paging.Page{Size: modals.MissingOnCard})
	if err != nil || d.ID == "" {
		return err
	}
	card, err := s.showRestoreCard(ctx, d)
	if err != nil || kind != kindRestoreReminder || d.OnHold == 0 {
		return err
	}
	reminder := modals.RestoreReminder(d, s.Approvers)
	reminder.ThreadTimestamp = card.TS
	return s.tellApprovers(ctx, reminder)
}

// showRestoreCard edits the card. It posts one instead if the approval channel has none for this restore.
func (s *Sender) showRestoreCard(ctx context.Context, d request.RestoreDetail) (restoreCard, error) {
	card, err := store.ValueOrZero[restoreCard](ctx, s.Store.Reader, restoreCardKey)
	if err != nil {
		return card, err
	}
	content := modals.RestoreCard(d)
	digest, err := digestOf(content)
	if err != nil {
		return card, err
	}
	isPosted := card.RestoreID == d.ID && card.Channel == s.ApprovalChannel
	if isPosted && card.Digest == digest {
		return card, nil
	}
	at := store.Place{Channel: card.Channel, TS: card.TS}
	if isPosted {
		err = s.edit(ctx, at, content)
	}
	if !isPosted || errors.Is(err, bot.ErrGone) {
		at, err = s.postRestoreCard(ctx, content)
	}
	if err != nil {
		return card, err
	}
	card = restoreCard{RestoreID: d.ID, Channel: at.Channel, TS: at.TS, Digest: digest}
	return card, s.record(ctx, func(tx *store.Tx) error { return tx.SetValue(restoreCardKey, card, time.Time{}) })
}

func (s *Sender) postRestoreCard(ctx context.Context, content slack.Msg) (store.Place, error) {
	if err := s.checkChannel(ctx, s.ApprovalChannel, recently); err != nil {
		return store.Place{}, err
	}
	return s.post(ctx, s.ApprovalChannel, modals.Mentioning(s.Approvers, content))
}

func digestOf(content slack.Msg) (string, error) {
	encoded, err := json.Marshal(content)
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:]), err
}

package notify

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// How old the knowledge that a channel is not shared may be.
const (
	justNow  = time.Second
	recently = 30 * time.Second
)

const watchEvery = 20 * time.Second

// isDirect reports whether an ID is a person's, or that of the bot's conversation with one.
func isDirect(id string) bool { return strings.IndexAny(id, "DUW") == 0 }

// channelOf returns the channel of the approvals or the audit queue, and "" for any other.
func (c *Sender) channelOf(queue string) string {
	switch queue {
	case queueApprovals:
		return c.ApprovalChannel
	case queueAudit:
		return c.AuditChannel
	}
	return ""
}

var (
	errShared   = fmt.Errorf("%w: it is shared outside the organisation", bot.ErrNoAccess)
	errArchived = fmt.Errorf("%w: it is archived", bot.ErrNoAccess)
)

// checkChannel fails with bot.ErrNoAccess for a channel that the bot cannot or must not post in.
func (c *Sender) checkChannel(ctx context.Context, id string, maxAge time.Duration) error {
	if isDirect(id) {
		return nil
	}
	info, err := c.Slack.Channel(ctx, id, maxAge)
	if err == nil && (info.Shared || info.Archived) {
		// Bad news is not taken from the cache, so that a backlog goes out as soon as the channel is back.
		info, err = c.Slack.Channel(ctx, id, justNow)
	}
	switch {
	case info.Shared:
		return errShared
	case info.Archived:
		return errArchived
	}
	return err
}

// Watch checks the approval and audit channels, and the routes in use, until ctx ends, so that trouble shows before a message meets it.
// It starts by moving the cards that a change of settings has left behind.
func (c *Sender) Watch(ctx context.Context) {
	if err := c.moveCards(ctx); err != nil && ctx.Err() == nil {
		c.Log.Warn("cannot look for cards in a former channel; each moves with its next message", "error", err)
	}
	for ticks := time.Tick(watchEvery); ; {
		for _, queue := range []string{queueApprovals, queueAudit} {
			if err := c.watch(ctx, queue); err != nil && ctx.Err() == nil {
				c.Log.Warn("cannot check a channel", "channel", c.channelOf(queue), "error", err)
			}
		}
		if err := c.watchRoutes(ctx, routeAge); err != nil && ctx.Err() == nil {
			c.Log.Warn("cannot check the routes", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

func (c *Sender) watch(ctx context.Context, queue string) error {
	err := c.checkChannel(ctx, c.channelOf(queue), watchEvery/2)
	if errors.Is(err, bot.ErrNoAccess) {
		return c.report(ctx, queue, err)
	}
	if was, noteErr := troubleOf(ctx, c.Store.Reader, queue); err != nil || noteErr != nil || was == "" {
		return errors.Join(err, noteErr)
	}
	return c.Store.Update(ctx, func(tx *store.Tx) error {
		// A channel can look well and still refuse posts, so with a backlog only a delivery clears it.
		if backlog, err := tx.Outbox(ctx, queue, 1); err != nil || len(backlog) > 0 {
			return err
		}
		return c.setTrouble(ctx, tx, queue, "", nil)
	})
}

// approvers lists the people to tell of trouble. It fails only if it found nobody and may yet find someone.
func (c *Sender) approvers(ctx context.Context) ([]string, error) {
	people, err := c.Slack.Expand(ctx, c.Approvers, time.Hour)
	if len(people) > 0 || !isOutage(err) || errors.Is(err, bot.ErrSetup) {
		err = nil
	}
	return people, err
}

// report marks a queue's channel as blocked, and tells the approvers if that is news.
func (c *Sender) report(ctx context.Context, queue string, cause error) error {
	if was, err := troubleOf(ctx, c.Store.Reader, queue); err != nil || was != "" {
		return err
	}
	approvers, err := c.approvers(ctx)
	if err != nil {
		return err
	}
	setting, what, cure := "REGISTRAR_AUDIT_CHANNEL", "is closed to the bot", "Invite Registrar to it, or correct the setting"
	if queue == queueApprovals {
		setting = "REGISTRAR_APPROVAL_CHANNEL"
	}
	if errors.Is(cause, errShared) {
		what, cure = "is shared outside the organisation", "Stop sharing it, or name another channel"
	} else if info, _ := c.Slack.Channel(ctx, c.channelOf(queue), 0); info.Archived {
		what, cure = "is archived", "Unarchive it and invite Registrar again"
	}
	if isUnlisted(cause) {
		what, cure = "refuses the bot's messages ("+cause.Error()+")", "Look at who may post in it, or name another channel"
	}
	trouble := fmt.Sprintf("the %s channel (%s, %s) %s. %s. Its messages are kept until then.", queue, setting, c.channelOf(queue), what, cure)
	c.Log.Error("a channel cannot be used", "trouble", trouble, "error", cause)
	return c.Store.Update(ctx, func(tx *store.Tx) error { return c.setTrouble(ctx, tx, queue, trouble, approvers) })
}

// setTrouble stores what is wrong with a queue's channel, or that nothing is. A change is an event.
func (c *Sender) setTrouble(ctx context.Context, tx *store.Tx, queue, trouble string, tell []string) error {
	was, err := troubleOf(ctx, tx.Reader, queue)
	if err != nil || (was == "") == (trouble == "") {
		return err
	}
	e := request.Event{Type: request.EventBlocked, At: c.Now(), Outcome: trouble}
	if trouble == "" {
		e.Type, e.Outcome = request.EventUnblocked, "the "+queue+" channel takes messages again"
	}
	number, err := Announcer{c.Log}.announce(tx, nil, e)
	for i := 0; i < len(tell) && err == nil; i++ {
		err = tx.Post(store.Message{Queue: tell[i], Event: number, Kind: kindTrouble})
	}
	return errors.Join(err, tx.SetValue("trouble/"+queue, trouble, time.Time{}))
}

func troubleOf(ctx context.Context, db store.Reader, queue string) (string, error) {
	return store.ValueOrZero[string](ctx, db, "trouble/"+queue)
}

// Ready fails if the approval or the audit channel cannot be used.
func (c *Sender) Ready(ctx context.Context) (failures error) {
	for _, queue := range []string{queueApprovals, queueAudit} {
		trouble, err := troubleOf(ctx, c.Store.Reader, queue)
		if trouble != "" {
			err = errors.New(trouble)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

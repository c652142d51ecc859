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

// Slack's answers about a channel and its members are cached. These are the ages up to which a check accepts them.
// justNow is for a check that must not be wrong, such as the one before a request is first shown in its requester's channel.
const (
	justNow  = time.Second
	recently = 30 * time.Second
)

// watchEvery is how often Watch checks the channels.
const watchEvery = 20 * time.Second

// isDirect reports whether a Slack ID leads to a direct message: it starts with U or W for a person, or with D for
// the bot's conversation with one.
func isDirect(id string) bool { return strings.IndexAny(id, "DUW") == 0 }

// channelOf returns the channel of the approvals or the audit queue, and "" for any other.
func (s *Sender) channelOf(queue string) string {
	switch queue {
	case queueApprovals:
		return s.ApprovalChannel
	case queueAudit:
		return s.AuditChannel
	}
	return ""
}

var (
	errShared   = fmt.Errorf("%w: it is shared outside the organisation", bot.ErrNoAccess)
	errArchived = fmt.Errorf("%w: it is archived", bot.ErrNoAccess)
)

// checkChannel fails with bot.ErrNoAccess for a channel that the bot cannot or must not post in.
func (s *Sender) checkChannel(ctx context.Context, id string, maxAge time.Duration) error {
	if isDirect(id) {
		return nil
	}
	info, err := s.Slack.Channel(ctx, id, maxAge)
	if err == nil && (info.Shared || info.Archived) {
		// Ask again instead of trusting the cache, so that waiting messages go out as soon as the channel is mended.
		info, err = s.Slack.Channel(ctx, id, justNow)
	}
	switch {
	case info.Shared:
		return errShared
	case info.Archived:
		return errArchived
	}
	return err
}

// Watch checks the approval channel, the audit channel and the routes in use until ctx ends, so that a problem is
// found before a message fails. It starts by moving any cards that are in a former approval channel.
func (s *Sender) Watch(ctx context.Context) {
	if err := s.moveCards(ctx); err != nil && ctx.Err() == nil {
		s.Log.Warn("cannot look for cards in a former channel; each moves with its next message", "error", err)
	}
	ticks := time.Tick(watchEvery)
	for {
		for _, queue := range []string{queueApprovals, queueAudit} {
			if err := s.watchChannel(ctx, queue); err != nil && ctx.Err() == nil {
				s.Log.Warn("cannot check a channel", "channel", s.channelOf(queue), "error", err)
			}
		}
		if err := s.watchRoutes(ctx, routeAge); err != nil && ctx.Err() == nil {
			s.Log.Warn("cannot check the routes", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

// watchChannel checks the channel of the approvals or the audit queue, and records whether it is blocked.
func (s *Sender) watchChannel(ctx context.Context, queue string) error {
	err := s.checkChannel(ctx, s.channelOf(queue), watchEvery/2)
	if errors.Is(err, bot.ErrNoAccess) {
		return s.reportBlocked(ctx, queue, err)
	}
	if err != nil {
		return err
	}
	trouble, err := troubleOf(ctx, s.Store.Reader, queue)
	if err != nil || trouble == "" {
		return err
	}
	return s.Store.Update(ctx, func(tx *store.Tx) error {
		backlog, err := tx.Outbox(ctx, queue, 1)
		if err != nil {
			return err
		}
		if len(backlog) > 0 {
			// A channel can pass the check and still refuse posts, so let the next delivery prove that it works.
			return nil
		}
		return s.clearTrouble(ctx, tx, queue)
	})
}

// approvers lists the approvers one by one, with user groups expanded, so that each can get a direct message.
// It fails only if an outage kept it from finding anyone, since only then would another try help.
func (s *Sender) approvers(ctx context.Context) ([]string, error) {
	people, err := s.Slack.Expand(ctx, s.Approvers, time.Hour)
	temporary := isOutage(err) && !errors.Is(err, bot.ErrSetup)
	if len(people) == 0 && temporary {
		return nil, err
	}
	return people, nil
}

// reportBlocked records that a queue's channel cannot be used, and tells each approver by direct message.
// It does nothing if that is recorded already.
func (s *Sender) reportBlocked(ctx context.Context, queue string, cause error) error {
	known, err := troubleOf(ctx, s.Store.Reader, queue)
	if err != nil || known != "" {
		return err
	}
	approvers, err := s.approvers(ctx)
	if err != nil {
		return err
	}
	trouble := s.describeTrouble(ctx, queue, cause)
	s.Log.Error("a channel cannot be used", "trouble", trouble, "error", cause)
	return s.Store.Update(ctx, func(tx *store.Tx) error {
		return s.setTrouble(ctx, tx, queue, trouble, approvers)
	})
}

// describeTrouble says what is wrong with a queue's channel, and how to mend it.
func (s *Sender) describeTrouble(ctx context.Context, queue string, cause error) string {
	channel := s.channelOf(queue)
	setting := "REGISTRAR_AUDIT_CHANNEL"
	if queue == queueApprovals {
		setting = "REGISTRAR_APPROVAL_CHANNEL"
	}
	problem, remedy := "is closed to the bot", "Invite Registrar to it, or correct the setting"
	switch {
	case errors.Is(cause, errShared):
		problem, remedy = "is shared outside the organisation", "Stop sharing it, or name another channel"
	case isUnexplained(cause):
		problem, remedy = "refuses the bot's messages ("+cause.Error()+")", "Look at who may post in it, or name another channel"
	case s.isArchived(ctx, channel):
		problem, remedy = "is archived", "Unarchive it and invite Registrar again"
	}
	return fmt.Sprintf("the %s channel (%s, %s) %s. %s. Its messages are kept until then.", queue, setting, channel, problem, remedy)
}

// isArchived asks Slack afresh whether a channel is archived. It reports false if Slack does not say.
func (s *Sender) isArchived(ctx context.Context, channel string) bool {
	info, _ := s.Slack.Channel(ctx, channel, 0)
	return info.Archived
}

// setTrouble stores what is wrong with a queue's channel, adds an event, and queues a direct message for each
// approver. It does nothing if another job or replica has done so first.
func (s *Sender) setTrouble(ctx context.Context, tx *store.Tx, queue, trouble string, approvers []string) error {
	known, err := troubleOf(ctx, tx.Reader, queue)
	if err != nil || known != "" {
		return err
	}
	e := request.Event{Type: request.EventBlocked, At: s.Now(), Outcome: trouble}
	if err := s.announcer().announceTo(tx, nil, e, store.Message{Kind: kindTrouble}, approvers); err != nil {
		return err
	}
	return tx.SetValue(troubleKey(queue), trouble, time.Time{})
}

// clearTrouble records, with an event, that a queue's channel works again. It does nothing if it was not blocked.
func (s *Sender) clearTrouble(ctx context.Context, tx *store.Tx, queue string) error {
	known, err := troubleOf(ctx, tx.Reader, queue)
	if err != nil || known == "" {
		return err
	}
	e := request.Event{Type: request.EventUnblocked, At: s.Now(), Outcome: "the " + queue + " channel takes messages again"}
	if err := s.announcer().Announce(tx, nil, e); err != nil {
		return err
	}
	return tx.SetValue(troubleKey(queue), "", time.Time{})
}

// troubleOf loads the description of what is wrong with a queue's channel. It is "" while the channel works.
func troubleOf(ctx context.Context, db store.Reader, queue string) (string, error) {
	return store.ValueOrZero[string](ctx, db, troubleKey(queue))
}

func troubleKey(queue string) string { return "trouble/" + queue }

// Ready fails if the approval or the audit channel cannot be used.
func (s *Sender) Ready(ctx context.Context) (failures error) {
	for _, queue := range []string{queueApprovals, queueAudit} {
		trouble, err := troubleOf(ctx, s.Store.Reader, queue)
		if trouble != "" {
			err = errors.New(trouble)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

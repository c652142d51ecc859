package notify

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

const (
	// maxTries of one message may hold up its queue.
	maxTries = 3
	// triesAside more are made of a message that has no other way to go, after 1, 2, 4 and 8 minutes.
	triesAside = 4
	// internalPatience is how long Slack's internal errors are taken for an outage.
	internalPatience = 2 * time.Minute
	maxPause         = 10 * time.Second
)

// isRefusal reports whether Slack gave one of the known reasons for which the same call would fail again.
func isRefusal(err error) bool {
	return errors.Is(err, bot.ErrNoAccess) || errors.Is(err, bot.ErrGone) || errors.Is(err, bot.ErrRejected)
}

// isUnlisted reports whether a message failed for a reason that may be its own, and may or may not pass.
func isUnlisted(err error) bool {
	if _, answered := errors.AsType[slack.SlackErrorResponse](err); answered {
		return !isInternal(err) && !hasCode(err, "ratelimited", "rate_limited", "service_unavailable", "request_timeout")
	}
	return errors.Is(err, errUnknownKind) || errors.Is(err, store.ErrNotFound)
}

// isInternal reports whether Slack blames itself. That is usually an outage, but one message can bring it on every time.
func isInternal(err error) bool { return hasCode(err, "internal_error", "fatal_error") }

func hasCode(err error, codes ...string) bool {
	answer, _ := errors.AsType[slack.SlackErrorResponse](err)
	return slices.Contains(codes, answer.Err)
}

// isOutage reports whether every message would fail as this one did: Slack or the database is down or busy, or the token is refused.
func isOutage(err error) bool { return err != nil && !isRefusal(err) && !isUnlisted(err) }

// handleFailure decides what becomes of a message that could not be sent, and how long its queue pauses.
// An outage is waited out, and so is a closed approval or audit channel. Any other message makes way after a few tries.
func (c *Sender) handleFailure(ctx context.Context, m store.Message, repeats []store.Message, cause error) (pause time.Duration, err error) {
	lastTry := isRefusal(cause) || m.Tries >= maxTries-1
	// The audit channel's last try has no text that Slack could object to, so it is the channel that refuses.
	closed := c.channelOf(m.Queue) != "" && errors.Is(cause, bot.ErrNoAccess) || m.Queue == queueAudit && lastTry
	switch {
	case isOutage(cause) && (!isInternal(cause) || c.Now().Sub(m.QueuedAt) < internalPatience):
		c.Log.Warn("a message is waiting for Slack", "queue", m.Queue, "event", m.Event, "error", cause)
		return c.backOff(m, cause), nil
	case closed:
		if m.Tries > 0 {
			m.Tries = 0 // the message was not at fault
			err = c.record(ctx, func(tx *store.Tx) error { return tx.Post(m) })
		}
		return c.backOff(m, cause), errors.Join(err, c.report(ctx, m.Queue, cause))
	case !lastTry:
		m.Tries++
		return time.Duration(m.Tries) * time.Second / 2, c.record(ctx, func(tx *store.Tx) error { return tx.Post(m) })
	}
	c.Log.Warn("a message is set aside", "queue", m.Queue, "kind", m.Kind, "event", m.Event, "error", cause)
	return 0, c.setAside(ctx, m, repeats, cause)
}

func (c *Sender) backOff(m store.Message, cause error) time.Duration {
	if pause := bot.RetryAfter(cause); pause > 0 {
		return pause
	}
	return min(max(c.Now().Sub(m.QueuedAt)/4, 200*time.Millisecond), maxPause)
}

// setAside takes a message out of its queue's way, and gets its news to its readers by the next best means.
func (c *Sender) setAside(ctx context.Context, m store.Message, repeats []store.Message, cause error) (err error) {
	var approvers []string
	if m.Queue == queueApprovals {
		if approvers, err = c.approvers(ctx); err != nil {
			return err
		}
	}
	return c.record(ctx, func(tx *store.Tx) error {
		r, err := tx.Request(ctx, m.Request)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		if err := tx.Delivered(m.Queue, repeats); err != nil {
			return err
		}
		switch {
		case r == nil || m.Kind == kindMissed:
			return c.noteMissed(tx, r, m, cause)
		case m.Queue == queueEdits && isRunning(r): // the outcome's edit will follow, and progress is not worth a new message
			return nil
		case isForRoute(m) && r.Route.Channel == "":
			return nil
		case isForRoute(m) && m.Queue != queueEdits:
			return c.leaveRoute(ctx, tx, r.ID, m.Queue, cause)
		case m.Queue == queueEdits:
			return tx.Post(repost(m, r))
		case m.Queue == queueApprovals:
			return c.tryLater(tx, r, m, cause, approvers...)
		case !isDirect(m.Queue):
			return tx.Post(store.Message{Queue: r.Requester.ID, Event: m.Event, Kind: m.Kind, Request: m.Request})
		case isRefusal(cause): // the person cannot be reached at all
			return c.noteMissed(tx, r, m, cause)
		}
		return c.tryLater(tx, r, m, cause, m.Queue)
	})
}

// tryLater queues a message again, without holding up the others. The first time, it tells its readers.
func (c *Sender) tryLater(tx *store.Tx, r *request.Request, m store.Message, cause error, readers ...string) error {
	triedAside := max(m.Tries+1-maxTries, 0)
	if triedAside < triesAside {
		m.Tries, m.Wait = maxTries+triedAside, time.Minute<<triedAside
		if err := tx.Post(m); err != nil {
			return err
		}
	}
	if triedAside > 0 {
		return nil
	}
	return c.noteMissed(tx, r, m, cause, readers...)
}

// noteMissed records that a message did not arrive, and tells people so in words that hold nobody's text.
func (c *Sender) noteMissed(tx *store.Tx, r *request.Request, m store.Message, cause error, tell ...string) error {
	e := request.Event{Type: request.EventUndelivered, At: c.Now(), Outcome: "the " + m.Kind + " message: " + cause.Error()}
	number, err := Announcer{c.Log}.announce(tx, r, e)
	for i := 0; i < len(tell) && err == nil; i++ {
		err = tx.Post(store.Message{Queue: tell[i], Event: number, Kind: kindMissed, Request: m.Request})
	}
	return err
}

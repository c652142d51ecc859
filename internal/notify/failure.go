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

// A failure to send is one of three kinds: a refusal, which would happen again; an outage, which affects every
// message and will pass; or unexplained, which may be either.

const (
	// maxTries is how often a message is tried while the rest of its queue waits behind it.
	maxTries = 3
	// retryStep is the pause after the first of those tries, and grows by as much after the next.
	retryStep = 500 * time.Millisecond
	// maxLateTries is how many more tries a message gets if it has no other way to go. They come after 1, 2, 4 and 8 minutes.
	maxLateTries = 4
	// internalPatience is how long after a message was queued Slack's internal errors still count as an outage.
	internalPatience = 2 * time.Minute
	// minPause and maxPause bound the pause during an outage.
	minPause = 200 * time.Millisecond
	maxPause = 10 * time.Second
)

// isRefusal reports whether Slack gave one of the known reasons for which the same call would fail again.
func isRefusal(err error) bool {
	return errors.Is(err, bot.ErrNoAccess) || errors.Is(err, bot.ErrGone) || errors.Is(err, bot.ErrRejected)
}

// isUnexplained reports whether a message failed for a reason that is neither a known refusal nor a known sign of an
// outage. The message itself may be at fault, and another try may or may not succeed.
func isUnexplained(err error) bool {
	if _, answered := errors.AsType[slack.SlackErrorResponse](err); answered {
		busy := hasCode(err, "ratelimited", "rate_limited", "service_unavailable", "request_timeout")
		return !busy && !isInternal(err)
	}
	return errors.Is(err, errUnknownKind) || errors.Is(err, store.ErrNotFound)
}

// isInternal reports whether Slack answered with an internal error. That usually means an outage, but a single
// message can also cause it on every try.
func isInternal(err error) bool { return hasCode(err, "internal_error", "fatal_error") }

func hasCode(err error, codes ...string) bool {
	answer, _ := errors.AsType[slack.SlackErrorResponse](err)
	return slices.Contains(codes, answer.Err)
}

// isOutage reports whether every message would fail as this one did: Slack or the database is down or busy, or the token is refused.
func isOutage(err error) bool { return err != nil && !isRefusal(err) && !isUnexplained(err) }

// handleFailure decides what becomes of a message that failed with cause, and how long its queue pauses. The argument
// covered has m and the messages that were being sent with it.
//
// During an outage, or while the approval or audit channel is blocked, the whole queue waits, since every message would
// fail alike. Otherwise the message gets up to maxTries, and then fallBack moves it out of the others' way.
func (s *Sender) handleFailure(ctx context.Context, m store.Message, covered []store.Message, cause error) (pause time.Duration, err error) {
	if errors.Is(cause, errNoReading) {
		m.Wait = s.backOff(m, cause) // the rest of its queue goes ahead
		return 0, s.saveTries(ctx, m)
	}
	if s.shouldWaitOut(m, cause) {
		s.Log.Warn("a message is waiting for Slack", "queue", m.Queue, "event", m.Event, "error", cause)
		return s.backOff(m, cause), nil
	}
	lastTry := isRefusal(cause) || m.Tries >= maxTries-1
	noAccess := s.channelOf(m.Queue) != "" && errors.Is(cause, bot.ErrNoAccess)
	// The last try of an audit message is a fixed text that Slack cannot object to, so the channel must be at fault.
	auditRefuses := m.Queue == queueAudit && lastTry
	if noAccess || auditRefuses {
		return s.handleBlockedChannel(ctx, m, cause)
	}
	if !lastTry {
		m.Tries++
		return time.Duration(m.Tries) * retryStep, s.saveTries(ctx, m)
	}
	s.Log.Warn("a message is set aside", "queue", m.Queue, "kind", m.Kind, "event", m.Event, "error", cause)
	return 0, s.fallBack(ctx, m, covered, cause)
}

// shouldWaitOut reports whether cause is an outage, which does not count as one of m's tries.
func (s *Sender) shouldWaitOut(m store.Message, cause error) bool {
	if !isOutage(cause) {
		return false
	}
	return !isInternal(cause) || s.Now().Sub(m.QueuedAt) < internalPatience
}

// handleBlockedChannel keeps m in its queue with all its tries, since it was not at fault, and reports the channel.
func (s *Sender) handleBlockedChannel(ctx context.Context, m store.Message, cause error) (pause time.Duration, err error) {
	if m.Tries > 0 {
		m.Tries = 0
		err = s.saveTries(ctx, m)
	}
	return s.backOff(m, cause), errors.Join(err, s.reportBlocked(ctx, m.Queue, cause))
}

func (s *Sender) saveTries(ctx context.Context, m store.Message) error {
	return s.record(ctx, func(tx *store.Tx) error { return tx.Post(m) })
}

// backOff is the pause that Slack asked for, or else one that grows with the time that m has been waiting.
func (s *Sender) backOff(m store.Message, cause error) time.Duration {
	if pause := bot.RetryAfter(cause); pause > 0 {
		return pause
	}
	waited := s.Now().Sub(m.QueuedAt)
	return min(max(waited/4, minPause), maxPause)
}

// fallBack removes a message that has used up its tries from its queue, and informs its readers in another way.
func (s *Sender) fallBack(ctx context.Context, m store.Message, covered []store.Message, cause error) (err error) {
	// Slack is asked who the approvers are beforehand, since a transaction must not use the network.
	var approvers []string
	if m.Queue == queueApprovals {
		approvers, err = s.approvers(ctx)
		if err != nil {
			return err
		}
	}
	return s.record(ctx, func(tx *store.Tx) error {
		if err := tx.Delivered(m.Queue, covered); err != nil {
			return err
		}
		return s.queueFallback(ctx, tx, m, cause, approvers)
	})
}

// queueFallback chooses what takes the place of a message that could not be sent.
func (s *Sender) queueFallback(ctx context.Context, tx *store.Tx, m store.Message, cause error, approvers []string) error {
	r, err := tx.Request(ctx, m.Request)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	switch {
	case r == nil || m.Kind == kindMissed:
		// There is no request to point people to, or the message that pointed to it has failed too.
		return s.recordUndelivered(tx, r, m, cause)
	case m.Queue == queueEdits && isRunning(r):
		// An edit with the outcome will follow, and progress alone is not worth a new message.
		return nil
	case isForRoute(m) && r.Route.Channel == "":
		// The request has gone to the approvers already.
		return nil
	case isForRoute(m) && m.Queue != queueEdits:
		return s.leaveRoute(ctx, tx, r.ID, m.Queue, cause)
	case m.Queue == queueEdits:
		return tx.Post(repost(m, r))
	case m.Queue == queueApprovals:
		return s.tryLater(tx, r, m, cause, approvers...)
	case !isDirect(m.Queue):
		// The requester's channel will not take it, so it becomes a direct message.
		return tx.Post(store.Message{Queue: r.Requester.ID, Event: m.Event, Kind: m.Kind, Request: m.Request})
	case isRefusal(cause):
		// It was a direct message, and the person cannot be reached at all.
		return s.recordUndelivered(tx, r, m, cause)
	}
	return s.tryLater(tx, r, m, cause, m.Queue)
}

// tryLater queues a message again with a wait, so that the rest of its queue goes first, until it has had
// maxLateTries. The first time, it also tells the readers that they have missed a message.
func (s *Sender) tryLater(tx *store.Tx, r *request.Request, m store.Message, cause error, readers ...string) error {
	// m.Tries does not yet count the try that has just failed.
	lateTries := max(m.Tries+1-maxTries, 0)
	if lateTries < maxLateTries {
		m.Tries = maxTries + lateTries
		m.Wait = time.Minute << lateTries
		if err := tx.Post(m); err != nil {
			return err
		}
	}
	if lateTries > 0 {
		return nil
	}
	return s.recordUndelivered(tx, r, m, cause, readers...)
}

// recordUndelivered adds an event which says that m did not arrive, and points each of readers to the Home tab.
// That direct message contains nothing that a user typed, in case such text was what Slack refused.
func (s *Sender) recordUndelivered(tx *store.Tx, r *request.Request, m store.Message, cause error, readers ...string) error {
	e := request.Event{Type: request.EventUndelivered, At: s.Now(), Outcome: "the " + m.Kind + " message: " + cause.Error()}
	return s.announcer().announceTo(tx, r, e, store.Message{Kind: kindMissed, Request: m.Request}, readers)
}

package notify

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

const (
	// jobLength lets other queues have a worker.
	jobLength  = 2 * time.Second
	recordTime = 10 * time.Second
)

// Sender delivers the outbox to Slack. A message leaves the outbox only after Slack has taken it,
// so a crash can repeat one but never lose it.
type Sender struct {
	Store *store.Store
	Slack *bot.Client
	// ApprovalChannel and AuditChannel are channel IDs; Approvers are user and user-group IDs.
	ApprovalChannel, AuditChannel string
	Approvers                     []string
	// SelfApproval is the policy's, and decides who counts among a route's members.
	SelfApproval bool
	// Seats, if set, lets a card say that its request would pass the plan.
	Seats func() request.Seats
	Now   func() time.Time
	Log   *slog.Logger
}

// Deliver is the job for one queue of the outbox. It sends the messages that are due, oldest first.
func (c *Sender) Deliver(ctx context.Context, queue string, _ <-chan struct{}) (pause time.Duration, err error) {
	for start := time.Now(); pause == 0 && err == nil && time.Since(start) < jobLength; {
		var m store.Message
		if m, err = c.Store.NextMessage(ctx, queue, c.Now()); errors.Is(err, store.ErrNotFound) {
			return 0, nil
		} else if err == nil {
			pause, err = c.deliver(ctx, m)
		}
	}
	return pause, err
}

// deliver sends m, and takes it out of the outbox with the other messages that this has served.
func (c *Sender) deliver(ctx context.Context, m store.Message) (pause time.Duration, err error) {
	served := []store.Message{m}
	switch m.Queue {
	case queueEdits: // the request is read after this, so one drawing serves all of its edits
		served, err = c.Store.Repeats(ctx, m)
	case queueAudit: // events go in order, so one that is due takes along those that linger around it
		served, err = c.Store.Outbox(ctx, queueAudit, maxAuditEvents)
	}
	if err != nil || len(served) == 0 {
		return 0, err
	}
	if m.Queue == queueAudit {
		m = served[0]
		served, err = c.sendAudit(ctx, served)
	} else {
		err = c.send(ctx, m)
	}
	if err != nil {
		return c.handleFailure(ctx, m, served, err)
	}
	return 0, c.record(ctx, func(tx *store.Tx) error {
		if c.channelOf(m.Queue) != "" {
			if err := c.setTrouble(ctx, tx, m.Queue, "", nil); err != nil {
				return err
			}
		}
		return tx.Delivered(m.Queue, served)
	})
}

// record stores what Slack has taken, even if the job is being cancelled.
func (c *Sender) record(ctx context.Context, change func(*store.Tx) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTime)
	defer cancel()
	return c.Store.Update(ctx, change)
}

// message is a queued message with the stored state that it is drawn from.
type message struct {
	queued store.Message
	request.Detail
	// cause is the type of the event that called for it.
	cause request.EventType
}

var errUnknownKind = errors.New("it needs a newer version of Registrar")

// send draws m from the stored state and sends it, unless it is out of date.
func (c *Sender) send(ctx context.Context, m store.Message) error {
	event, err := c.Store.Event(ctx, m.Event)
	if err != nil {
		return err
	}
	if m.Kind == kindTrouble {
		_, err := c.post(ctx, m.Queue, modals.Text("⚠️ Registrar needs you: "+event.Outcome))
		return err
	}
	if isAboutLeaver(m) {
		return c.sendAboutLeaver(ctx, m, &event)
	}
	if m.Kind == kindReview {
		return c.sendReviewCall(ctx, &event)
	}
	l := message{queued: m, cause: request.EventType(event.Type)}
	if l.Detail, err = c.detail(ctx, m.Request); err != nil {
		return err
	}
	if m.Queue == queueApprovals {
		if err := c.checkChannel(ctx, c.ApprovalChannel, recently); err != nil {
			return err
		}
	}
	switch {
	case isForRoute(m):
		return c.sendToRoute(ctx, l)
	case m.Queue == queueEdits:
		return c.sendEdit(ctx, l)
	case m.Kind == kindCard:
		_, err = c.showCard(ctx, l)
		return err
	case m.Kind == kindStatus:
		return c.showStatus(ctx, l)
	case !stillHolds(l.Request, l.cause):
		return nil
	}
	switch m.Kind {
	case kindReminder:
		return c.replyToCard(ctx, l, modals.Reminder)
	case kindAlert:
		return c.replyToCard(ctx, l, modals.Alert)
	case kindResult:
		return c.sendResult(ctx, l)
	case kindDenial:
		return c.sendDenial(ctx, l)
	case kindEnding:
		return c.sendEnding(ctx, l)
	case kindFile:
		return c.sendFile(ctx, l)
	case kindMissed:
		_, err = c.post(ctx, m.Queue, modals.Text(fmt.Sprintf("⚠️ There is news of request #%d on Registrar's Home tab. Slack would not take %s", l.Number, event.Outcome)))
		return err
	}
	return errUnknownKind
}

func (c *Sender) detail(ctx context.Context, id string) (request.Detail, error) {
	r, err := c.Store.Request(ctx, id)
	if err != nil {
		return request.Detail{}, err
	}
	d, err := c.Store.Detail(ctx, r)
	if c.Seats != nil {
		d.Seats = c.Seats()
	}
	NameHolders(ctx, c.Slack, d)
	return d, err
}

// NameHolders fills in the names of the holders that a leavers' card mentions. Where Slack will not give one, the card has the ID alone.
func NameHolders(ctx context.Context, slack *bot.Client, d request.Detail) {
	const nameAge = time.Hour
	people := d.Holders.StillHere
	for i := range people[:min(len(people), request.Highlights)] {
		if m, err := slack.Member(ctx, people[i].ID, nameAge); err == nil {
			people[i].Name = request.Clean(m.Name)
		}
	}
}

// post sends a message outside its thread if that is closed, and as its one line of text if Slack will not take its blocks.
func (c *Sender) post(ctx context.Context, to string, m slack.Msg) (store.Place, error) {
	channel, ts, err := c.Slack.Post(ctx, to, m)
	if errors.Is(err, bot.ErrGone) && m.ThreadTimestamp != "" {
		m.ThreadTimestamp = ""
		channel, ts, err = c.Slack.Post(ctx, to, m)
	}
	if errors.Is(err, bot.ErrRejected) {
		c.Log.Error("Slack refused a message's blocks; sending its text alone", "error", err)
		m.Blocks = slack.Blocks{}
		channel, ts, err = c.Slack.Post(ctx, to, m)
	}
	return store.Place{Channel: channel, TS: ts}, err
}

// tellApprovers posts a message that is no card in their channel, if that can be used.
func (c *Sender) tellApprovers(ctx context.Context, m slack.Msg) error {
	if err := c.checkChannel(ctx, c.ApprovalChannel, recently); err != nil {
		return err
	}
	_, err := c.post(ctx, c.ApprovalChannel, m)
	return err
}

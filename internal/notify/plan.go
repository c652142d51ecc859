package notify

import (
	"cmp"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// The outbox's queues, beside those of channels and people. They are named for their purpose, so a
// backlog follows its setting to a new channel.
const (
	queueApprovals = "approvals"
	queueAudit     = "audit"
	// Edits have no order and a tight limit of their own, so they must not hold up new messages.
	queueEdits = "edits"
)

// The kinds of message. They are stored.
const (
	kindAudit = "audit"
	// The approvers' card and the requester's status are posted once, and then edited.
	kindCard   = "card"
	kindStatus = "status"
	// A reminder and an alert go in the card's thread, and a result in the status's.
	kindReminder = "reminder"
	kindAlert    = "alert"
	kindResult   = "result"
	kindFile     = "result-file"
	// These go to a route's channel.
	kindRouteCard     = "route-card"
	kindRouteReminder = "route-reminder"
	// These are direct messages. kindTrouble is about a channel, and kindMissed about a message that Slack refused.
	kindDenial  = "result-reason"
	kindEnding  = "ending"
	kindTrouble = "trouble"
	kindMissed  = "missed"
)

// linger is how long an edit or an audit message waits while iSpring is being called. The outcome
// usually comes sooner, and then one message tells of both.
const linger = 4 * time.Second

// A file's progress is redrawn after each tenth, within these numbers of accounts, since Slack allows few edits.
const shortestStep, longestStep = 4, 25

// requesterQueue is the queue of the place where the request was made.
func requesterQueue(r *request.Request) string { return cmp.Or(r.Channel, r.Requester.ID) }

func isForRoute(m store.Message) bool { return m.Kind == kindRouteCard || m.Kind == kindRouteReminder }

// isRunning reports whether more news of r can be expected in a moment.
func isRunning(r *request.Request) bool {
	return r.State == request.Approved || r.State == request.Delayed || r.State == request.Halting
}

// planner collects the messages that one event calls for.
type planner struct {
	r        *request.Request
	e        request.Event
	wait     time.Duration
	messages []store.Message
}

// plan lists the messages that an event calls for. r, which may be nil, is as the event's transaction leaves it.
// A person is notified only when they must act, or when there is news of their own request.
func plan(r *request.Request, e request.Event) []store.Message {
	p := planner{r: r, e: e}
	if r != nil && isRunning(r) {
		p.wait = linger
	}
	p.messages = []store.Message{{Queue: queueAudit, Kind: kindAudit, Wait: p.wait}}
	if r != nil {
		p.planRequest()
	}
	p.planForLeavers()
	return p.messages
}

func (p *planner) planRequest() {
	switch r := p.r; p.e.Type {
	case request.EventRequested:
		// A deactivation at an end date has nothing to decide. It gets a card only with an alert.
		if r.Source != request.FromEndDate {
			p.card()
		}
		p.send(requesterQueue(r), kindStatus)
	case request.EventRerouted:
		p.card()
		p.edit(kindRouteCard)
	case request.EventApproved:
		p.approved()
	case request.EventApproval, request.EventLapsed, request.EventReplaced, request.EventRetried, request.EventClaimed,
		request.EventStarted, request.EventDelayed, request.EventEndMoved, request.EventEndDropped,
		request.EventEndSuperseded:
		p.edit(kindStatus, kindCard)
	case request.EventPasswordGone:
		p.edit(kindStatus)
	case request.EventReminded:
		p.send(queueApprovals, kindReminder)
		if r.Route.Channel != "" {
			p.send(r.Route.Channel, kindRouteReminder)
		}
	case request.EventHeld:
		p.edit(kindStatus, kindCard)
		p.send(queueApprovals, kindAlert)
	case request.EventExpired:
		p.result()
	case request.EventDenied:
		p.result()
		p.send(requesterQueue(r), kindDenial)
	case request.EventDone, request.EventFailed, request.EventPaused, request.EventCancelled, request.EventStopped:
		p.runEnded()
	case request.EventEndWarned:
		p.send(r.Requester.ID, kindEnding)
	case request.EventEndsReached:
		p.edit(kindStatus, kindCard)
		p.send(r.Requester.ID, kindEnding)
	default:
		p.itemSettled()
	}
}

func (p *planner) send(queue, kind string) {
	p.messages = append(p.messages, store.Message{Queue: queue, Kind: kind})
}

func (p *planner) edit(kinds ...string) {
	for _, kind := range kinds {
		p.messages = append(p.messages, store.Message{Queue: queueEdits, Kind: kind, Wait: p.wait})
		if kind == kindCard && p.r.Route.Channel != "" {
			p.edit(kindRouteCard)
		}
	}
}

// card asks those whose request it is.
func (p *planner) card() {
	if p.r.Route.Channel != "" {
		p.send(p.r.Route.Channel, kindRouteCard)
	} else {
		p.send(queueApprovals, kindCard)
	}
}

func (p *planner) approved() {
	switch {
	case p.r.Needed == 0: // the card and the status have yet to be posted, and will say so
	case p.r.State == request.Scheduled:
		p.result()
	case p.r.SeveralRows(): // a file takes long enough for people to want to see that it has started
		p.wait = 0
		fallthrough
	default:
		p.edit(kindStatus, kindCard)
	}
}

// result redraws both messages, and notifies the requester of what someone else has done.
func (p *planner) result() {
	p.edit(kindStatus, kindCard)
	if p.e.By.ID != p.r.Requester.ID && p.r.State != request.Stopping {
		p.send(requesterQueue(p.r), kindResult)
	}
}

func (p *planner) runEnded() {
	r, t := p.r, p.e.Type
	p.result()
	anySent := r.Tally.Waiting+r.Tally.CalledOff < r.Tally.Total()
	wentUnnoticed := r.Source == request.FromEndDate && t == request.EventDone
	if r.SeveralRows() && r.State != request.Stopping && anySent && !wentUnnoticed {
		p.send(r.Requester.ID, kindFile)
		p.send(queueApprovals, kindFile)
	}
	failed := t == request.EventFailed || t == request.EventPaused && r.Tally.Stuck() > 0
	// An inactive account, too, needs IT before anyone can use it.
	if failed || t == request.EventDone && r.Tally.Inactive > 0 {
		p.send(queueApprovals, kindAlert)
	}
}

// itemSettled serves the events of single items, whatever their action.
func (p *planner) itemSettled() {
	r, it := p.r, p.e.Item
	if it == nil || it.Status == request.Waiting || it.Status == request.Checking {
		return
	}
	step := min(max(r.Tally.Total()/10, shortestStep), longestStep)
	if r.SeveralRows() && r.Tally.Finished()%step == 0 {
		p.edit(kindStatus)
	}
}

// stillHolds reports whether what an event told of is still so. If not, a later message says what is.
func stillHolds(r *request.Request, t request.EventType) bool {
	switch t {
	case request.EventReminded:
		return r.State == request.Pending
	case request.EventApproved, request.EventPaused:
		return r.State == request.Scheduled
	case request.EventHeld:
		return r.State == request.Held
	case request.EventFailed:
		return r.State.NeedsApprover()
	case request.EventEndFailed:
		return r.Retriable()
	}
	return true
}

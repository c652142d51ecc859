package notify

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// A request with a route has a card there, in the channel's own queue. The approvers get theirs only when they
// are needed, and both are then kept current.

const (
	// maxMentions is the most members that a route's card notifies. A larger channel is left to its own notifications.
	maxMentions = 15
	// routeAge is how long a route can be unusable before the requests that wait in it go to the approvers.
	routeAge = 3 * time.Minute
)

// checkRoute fails with *route.Unusable if r's route cannot serve it. It returns whom to mention there.
// Slack allows few look-ups of members, so they may be known for longer than the channel is.
func (c *Sender) checkRoute(ctx context.Context, r *request.Request, channelAge, membersAge time.Duration) (mention []string, err error) {
	if _, err := route.Check(ctx, c.Slack, r.Route.Channel, channelAge); err != nil || r.State != request.Pending {
		return nil, err
	}
	holders, err := c.Store.Holders(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := c.checkNoHolderReads(ctx, r, membersAge); err != nil {
		return nil, err
	}
	couldApprove := func(m bot.Member) bool {
		return m.Full && (c.SelfApproval || !r.IsOwn(m.ID, request.CleanEmail(m.Email), holders))
	}
	mention, err = route.Members(ctx, c.Slack, r.Route.Channel, membersAge, maxMentions+1, couldApprove)
	if err == nil && len(mention) < r.Needed {
		// Bad news is not taken from the cache, since it takes the request away for good.
		mention, err = route.Members(ctx, c.Slack, r.Route.Channel, justNow, maxMentions+1, couldApprove)
	}
	switch {
	case err != nil:
		return nil, err
	case len(mention) < r.Needed:
		return nil, &route.Unusable{Why: "has too few full members who could approve this request"}
	case len(mention) > maxMentions:
		return nil, nil
	}
	return mention, nil
}

// checkNoHolderReads keeps a deactivation, and its reason, out of a channel in which the account's holder would read it.
func (c *Sender) checkNoHolderReads(ctx context.Context, r *request.Request, maxAge time.Duration) error {
	first, err := c.Store.Items(ctx, r, 0, 1)
	if err != nil || len(first) == 0 || !r.EndsAccess(&first[0]) {
		return err
	}
	holders, err := c.Store.Holders(ctx, r)
	if err != nil {
		return err
	}
	readers, err := route.Members(ctx, c.Slack, r.Route.Channel, maxAge, 1, func(m bot.Member) bool {
		return !m.Deactivated && m.ID != r.Requester.ID && r.IsOwn(m.ID, request.CleanEmail(m.Email), holders)
	})
	if len(readers) > 0 {
		return &route.Unusable{Why: "includes someone whose account this would deactivate"}
	}
	return err
}

// sendToRoute sends a route's card or reminder. If the route cannot be used, the request goes to the approvers.
func (c *Sender) sendToRoute(ctx context.Context, l message) error {
	at, err := c.place(ctx, l.ID, kindRouteCard)
	if err != nil {
		return err
	}
	if at.TS != "" && at.Channel != l.Route.Channel {
		if err := c.retireRouteCard(ctx, l, at); err != nil {
			return err
		}
		at = store.Place{}
	}
	isEdit := l.queued.Queue == queueEdits
	if l.Route.Channel == "" || isEdit && at.TS == "" || !isEdit && l.queued.Queue != l.Route.Channel {
		return nil // whatever gave the request its present route has queued the card that it needs
	}
	maxAge := recently
	if at.TS == "" {
		maxAge = justNow
	}
	mention, err := c.checkRoute(ctx, l.Request, maxAge, recently)
	// Once a decided card is in the channel, keeping it current tells the holder nothing new.
	if err == nil && at.TS == "" && l.State != request.Pending {
		err = c.checkNoHolderReads(ctx, l.Request, recently)
	}
	if errors.As(err, new(*route.Unusable)) {
		return c.record(ctx, func(tx *store.Tx) error { return c.leaveRoute(ctx, tx, l.ID, l.Route.Channel, err) })
	} else if err != nil {
		return err
	}
	card := modals.RouteCard(l.Detail)
	if isEdit {
		return c.Slack.Update(ctx, at.Channel, at.TS, card)
	}
	at, err = c.editOrPost(ctx, l, kindRouteCard, at, card, func() (store.Place, error) {
		if l.queued.Kind == kindRouteCard {
			return c.post(ctx, l.Route.Channel, modals.Mentioning(mention, card))
		}
		return c.post(ctx, l.Route.Channel, card)
	})
	if err == nil && l.queued.Kind == kindRouteReminder && l.State == request.Pending {
		reminder := modals.Reminder(l.Detail, mention)
		reminder.ThreadTimestamp = at.TS
		_, err = c.post(ctx, at.Channel, reminder)
	}
	return err
}

// retireRouteCard takes the values and the buttons off a card in a channel that has lost the request.
func (c *Sender) retireRouteCard(ctx context.Context, l message, at store.Place) error {
	err := c.Slack.Update(ctx, at.Channel, at.TS, modals.Text(fmt.Sprintf("Request #%d has moved to another channel.", l.Number)))
	if isOutage(err) {
		return err
	}
	// The bot may well have left that channel. A button that stays there is still checked at each click.
	return c.record(ctx, func(tx *store.Tx) error {
		if present, err := tx.Place(ctx, l.ID, kindRouteCard); err != nil || present != at {
			return err
		}
		return tx.SetPlace(l.ID, kindRouteCard, store.Place{})
	})
}

// leaveRoute gives a request to the approvers, unless it has left that channel already, or was both shown and decided there.
func (c *Sender) leaveRoute(ctx context.Context, tx *store.Tx, id, channel string, cause error) error {
	r, err := tx.Request(ctx, id)
	if err != nil || r.Route.Channel != channel {
		return err
	}
	card, err := tx.Place(ctx, id, kindRouteCard)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if card.TS != "" && r.State != request.Pending {
		return nil
	}
	why := "would not take its card (" + cause.Error() + ")"
	if unusable, ok := errors.AsType[*route.Unusable](cause); ok {
		why = unusable.Why
	}
	r.FollowClock(c.Now())
	r.Reroute(request.Route{Fault: "its department's channel (" + channel + ") " + why}, c.Now())
	err = tx.SaveRequest(r)
	for _, e := range r.TakeEvents() {
		err = errors.Join(err, Announcer{c.Log}.Announce(tx, r, e))
	}
	return err
}

// watchRoutes gives the approvers each request that waits in a route which has become unusable.
func (c *Sender) watchRoutes(ctx context.Context, maxAge time.Duration) error {
	waiting, err := c.Store.PendingInRoutes(ctx)
	for _, r := range waiting {
		_, cause := c.checkRoute(ctx, r, maxAge, maxAge)
		if errors.As(cause, new(*route.Unusable)) {
			_, cause = c.checkRoute(ctx, r, min(maxAge, justNow), min(maxAge, justNow))
		}
		if errors.As(cause, new(*route.Unusable)) || errors.Is(cause, bot.ErrNoAccess) {
			cause = c.Store.Update(ctx, func(tx *store.Tx) error { return c.leaveRoute(ctx, tx, r.ID, r.Route.Channel, cause) })
		}
		if cause != nil {
			return cause
		}
	}
	return err
}

package workflow

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Routes says which department's channel may decide a request, and who is in it.
type Routes interface {
	Channels() []string
	// For never waits for the network.
	For(departments *directory.Index, items []request.Item) request.Route
	// Admits reports whether a user has a route's rights at this moment. With an error, that is not known.
	Admits(ctx context.Context, channel, user string) (bool, error)
}

func (w *Workflow) hasRoutes() bool { return w.Routes != nil && len(w.Routes.Channels()) > 0 }

func (w *Workflow) routeFor(items []request.Item) request.Route {
	if w.Routes == nil {
		return request.Route{}
	}
	return w.Routes.For(w.Directory.Snapshot().Departments, items)
}

// withRoutes asks Slack which of these routes' channels the person is in, and returns the actor with those as its
// Routes. A route is a department's own channel, whose members may decide its requests. An approver may decide every
// request, so for one it asks nothing.
func (w *Workflow) withRoutes(ctx context.Context, by request.Actor, channels ...string) request.Actor {
	if !by.Member || by.MayApprove || !w.hasRoutes() {
		return by
	}
	by.Routes = nil
	var mu sync.Mutex
	var asked sync.WaitGroup
	user := by.ID
	atOtherAccount := w.atOtherAccount()
	for _, channel := range slices.Compact(slices.Sorted(slices.Values(channels))) {
		if channel == "" {
			continue
		}
		if atOtherAccount {
			// Without iSpring's tree, it cannot be told whether a request still belongs to this route.
			by.Unconfirmed = true
			by.SetupFault = "The settings lead to another iSpring account."
			break
		}
		asked.Go(func() {
			admitted, err := w.Routes.Admits(ctx, channel, user)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				by.Unconfirmed = true
				w.Log.Warn("cannot confirm a route's member", "channel", channel, "user", user, "error", err)
			} else if admitted {
				by.Routes = append(by.Routes, channel)
			}
		})
	}
	asked.Wait()
	return by
}

// inRouteOf returns the actor with their right, if any, in the route that request id has now.
func (w *Workflow) inRouteOf(ctx context.Context, id string, by request.Actor) (request.Actor, error) {
	if by.MayApprove {
		return by, nil
	}
	r, err := w.currentlyRouted(ctx, id)
	if r == nil {
		return by, err
	}
	return w.withRoutes(ctx, by, r.Route.Channel), nil
}

// currentlyRouted loads a request after followRoute. It is nil if there is none, which the step that follows refuses.
func (w *Workflow) currentlyRouted(ctx context.Context, id string) (*request.Request, error) {
	r, err := w.Store.Request(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return w.followRoute(ctx, r)
}

// followRoute reroutes a pending request if the settings, or iSpring's tree of departments, no longer give it to its
// route. A request that is with the approvers stays with them.
func (w *Workflow) followRoute(ctx context.Context, r *request.Request) (*request.Request, error) {
	if r.State != request.Pending || r.Route.Channel == "" {
		return r, nil
	}
	items, err := w.Store.Items(ctx, r, 0, store.NoLimit)
	if err != nil {
		return nil, err
	}
	to := w.routeFor(items)
	if w.atOtherAccount() {
		return r, nil // no department is listed until the settings are mended, so no route would match
	}
	if to.Channel == r.Route.Channel {
		return r, nil
	}
	if to.Channel == "" {
		to.Fault = cmp.Or(to.Fault, "REGISTRAR_ROUTES no longer gives it one route")
	}
	return w.change(ctx, r.ID, func(_ *store.Tx, r *request.Request, now time.Time) error {
		if r.State == request.Pending && r.Route.Channel != "" {
			r.Reroute(to, now)
		}
		return nil
	})
}

// FollowRoutes brings the requests that wait in a route into line with the settings. Call it at the start.
func (w *Workflow) FollowRoutes(ctx context.Context) error {
	waiting, err := w.Store.PendingInRoutes(ctx)
	if err != nil {
		return err
	}
	for _, r := range waiting {
		if _, err := w.followRoute(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// HomeViewer returns the actor with those of their routes in which a request waits, so that Slack is asked about no
// others.
func (w *Workflow) HomeViewer(ctx context.Context, by request.Actor) (request.Actor, error) {
	if by.MayApprove || !w.hasRoutes() {
		return by, nil
	}
	channels, err := w.Store.RoutesWithPending(ctx)
	return w.withRoutes(ctx, by, channels...), err
}

// waitingFor lists, oldest first, other people's requests that wait in the actor's routes.
func (w *Workflow) waitingFor(ctx context.Context, by request.Actor) ([]*request.Request, error) {
	if len(by.Routes) == 0 {
		return nil, nil
	}
	waiting, err := w.Store.PendingInRoutes(ctx)
	return slices.DeleteFunc(waiting, func(r *request.Request) bool { return !by.InRoute(r) || r.Requester.ID == by.ID }), err
}

// searchRoutes searches the actor's routes, and adds the matches to those already found. It also returns the actor with
// those routes.
func (w *Workflow) searchRoutes(ctx context.Context, by request.Actor, text string, found []store.Match, limit int) (request.Actor, []store.Match, error) {
	if by.MayApprove || !w.hasRoutes() {
		return by, found, nil
	}
	// Slack allows few look-ups of a channel's members, so it is asked only about the routes that have a match.
	const sample = 100
	inAnyRoute, err := w.Store.Search(ctx, text, "", true, sample)
	if err != nil {
		return by, nil, err
	}
	channels := routesOf(inAnyRoute)
	if len(inAnyRoute) == sample {
		channels = w.Routes.Channels()
	}
	inTime, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	by = w.withRoutes(inTime, by, channels...)
	for _, channel := range by.Routes {
		more, err := w.Store.Search(ctx, text, channel, true, limit)
		if err != nil {
			return by, nil, err
		}
		found = append(found, more...)
	}
	slices.SortStableFunc(found, func(a, b store.Match) int { return cmp.Compare(b.Request.Number, a.Request.Number) })
	found = slices.CompactFunc(found, func(a, b store.Match) bool { return a.Request.Number == b.Request.Number })
	return by, found[:min(len(found), limit)], nil
}

func routesOf(matches []store.Match) (channels []string) {
	for _, m := range matches {
		channels = append(channels, m.Request.Route.Channel)
	}
	return channels
}

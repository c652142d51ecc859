package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// notClosed is the condition for a request that is not in request.SectionClosed. A request's section is the part of
// the Home tab in which it is listed. SQLite uses the partial index requests_open only for a query that has this very
// condition, so the number is written out, and some queries have it even though their other conditions imply it.
const notClosed = `section < 9`

// Request loads a request by its random ID.
func (r Reader) Request(ctx context.Context, id string) (*request.Request, error) {
	return first(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE id = $1`, id)
}

// RequestNumbered loads a request by its number.
func (r Reader) RequestNumbered(ctx context.Context, number int64) (*request.Request, error) {
	return first(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE number = $1`, number)
}

// RequestFrom loads the request that was added with this origin. It is how a form that is submitted twice is noticed.
func (r Reader) RequestFrom(ctx context.Context, origin string) (*request.Request, error) {
	return first(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE origin = $1`, origin)
}

// NextNumber is the number for a new request.
func (tx *Tx) NextNumber() (int64, error) {
	return first(tx.ctx, tx.Reader, scalar[int64], `SELECT coalesce(max(number), 0) + 1 FROM requests`)
}

const insertRequests = `INSERT INTO requests (number, id, origin, requester, action, many, state, section, due_at, created_at, decided_in, body, route, source)`

// requestRow is a request's values for insertRequests.
func requestRow(r *request.Request, origin string) ([]any, error) {
	body, err := json.Marshal(r)
	return []any{
		r.Number, r.ID, origin, r.Requester.ID, string(r.Action), flag(r.SeveralRows()), string(r.State.Summary()), int(r.Section()),
		dueMillis(r.NextDue()), millis(r.CreatedAt), r.DecidedIn().Milliseconds(), string(body), r.Route.Channel, string(r.Source),
	}, err
}

// AddRequest stores a new request and its items, and queues its job. origin identifies what made the request, such as
// a Slack form, and must be unique.
func (tx *Tx) AddRequest(r *request.Request, origin string, items []request.Item) error {
	r.Revision = 1
	r.SavedAt = tx.store.now()
	row, err := requestRow(r, origin)
	if err != nil {
		return err
	}
	if err := tx.insertAll(insertRequests, "", [][]any{row}); err != nil {
		return err
	}
	tx.wake(requestWakeUp(r))
	return tx.addItems(r, items)
}

// SaveRequest stores a change to a request that was loaded in this transaction. It queues no job: see Wake.
func (tx *Tx) SaveRequest(r *request.Request) error {
	r.Revision++
	r.SavedAt = tx.store.now()
	body, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return tx.exec(`UPDATE requests SET requester = $2, state = $3, section = $4, due_at = $5, decided_in = $6, body = $7, route = $8, on_hold = $9 WHERE number = $1`,
		r.Number, r.Requester.ID, string(r.State.Summary()), int(r.Section()), dueMillis(r.NextDue()), r.DecidedIn().Milliseconds(), string(body), r.Route.Channel, flag(r.OnHold()))
}

// ChangeRequest applies change to a request that was loaded in this transaction, and saves it. If the clock has been
// set back since the last save, the request's timers are corrected first. The caller announces the resulting events.
func (tx *Tx) ChangeRequest(r *request.Request, now time.Time, change func() error) error {
	r.FollowClock(now)
	if err := change(); err != nil {
		return err
	}
	r.EndHoldIfIdle()
	return tx.SaveRequest(r)
}

// Wake makes sure that a saved request's job runs when the request is next due. A change that is made by that job
// itself does not need it, since every job queues its successor.
func (tx *Tx) Wake(r *request.Request) { tx.wake(requestWakeUp(r)) }

// Unfinished lists everyone's unfinished requests, section by section and oldest first.
func (r Reader) Unfinished(ctx context.Context, offset, limit int) ([]*request.Request, error) {
	return all(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE `+notClosed+` ORDER BY section, number LIMIT $1 OFFSET $2`, limit, offset)
}

// CountUnfinished is how many requests Unfinished can list.
func (r Reader) CountUnfinished(ctx context.Context) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*) FROM requests WHERE `+notClosed)
}

// pendingInRoutes selects the requests in request.SectionPending that have a route.
const pendingInRoutes = ` FROM requests WHERE ` + notClosed + ` AND section = 1 AND route <> ''`

// PendingInRoutes lists, oldest first, the requests that wait for approval and have a route.
func (r Reader) PendingInRoutes(ctx context.Context) ([]*request.Request, error) {
	return all(ctx, r, decode[*request.Request], `SELECT body`+pendingInRoutes+` ORDER BY number`)
}

// RoutesWithPending lists the channels of PendingInRoutes.
func (r Reader) RoutesWithPending(ctx context.Context) ([]string, error) {
	return all(ctx, r, scalar[string], `SELECT DISTINCT route`+pendingInRoutes)
}

// RequestsBy lists one person's requests in the sections from one to another, section by section and newest first.
func (r Reader) RequestsBy(ctx context.Context, requester string, from, to request.Section, offset, limit int) ([]*request.Request, error) {
	return all(ctx, r, decode[*request.Request],
		`SELECT body FROM requests WHERE requester = $1 AND section BETWEEN $2 AND $3 ORDER BY section, number DESC LIMIT $4 OFFSET $5`,
		requester, int(from), int(to), limit, offset)
}

// PendingBy counts one person's requests that wait for approval.
func (r Reader) PendingBy(ctx context.Context, requester string) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*) FROM requests WHERE requester = $1 AND section = $2`, requester, int(request.SectionPending))
}

// Detail loads what is shown together with req: some of its items and, while it is pending, the request that it replaces.
func (r Reader) Detail(ctx context.Context, req *request.Request) (request.Detail, error) {
	d, err := r.withItems(ctx, req)
	if err != nil {
		return d, err
	}
	if req.Replaces.ID == "" || req.State != request.Pending {
		return d, nil
	}
	old, err := r.Request(ctx, req.Replaces.ID)
	if err != nil {
		return d, err
	}
	replaced, err := r.withItems(ctx, old)
	d.Replaced = &replaced
	return d, err
}

// withItems is Detail without the replaced request.
func (r Reader) withItems(ctx context.Context, req *request.Request) (d request.Detail, err error) {
	d.Request = req
	d.Items, err = r.itemsToShow(ctx, req)
	if err != nil {
		return d, err
	}
	if req.Source == request.FromLeaver && req.State.Open() {
		d.Holders, err = r.holderWarnings(ctx, req)
	}
	return d, err
}

// itemsToShow loads a request's only item, or else the few that most need a reader's attention.
func (r Reader) itemsToShow(ctx context.Context, req *request.Request) ([]request.Item, error) {
	switch {
	case !req.SeveralRows():
		return r.Items(ctx, req, 0, 1)
	case req.Tally.Stuck() > 0:
		return r.Items(ctx, req, 0, request.Highlights, request.ItemFailed, request.NeedsApprover)
	case req.BotChoseAccounts():
		return r.Items(ctx, req, 0, request.Highlights, request.Waiting, request.Sending, request.Checking, request.Unverified, request.ItemDone)
	}
	return r.ItemsInRows(ctx, req, req.Summary.AdminRows)
}

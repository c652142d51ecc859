// Package ispring is iSpring as the bot needs it: the REST and SOAP APIs behind one type, with one token and
// one rate limit. Its types and errors are those of package soap. It knows nothing of Slack or SQL.
//
// addUser goes over SOAP. Every other call tries REST, and SOAP where REST is refused or missing.
package ispring

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/registrar/registrar/soap"
)

// API is one of iSpring's two interfaces.
type API string

// The APIs.
const (
	REST API = "REST"
	SOAP API = "SOAP"
)

// Call is something that both APIs may offer. It goes by its SOAP name in errors and metrics, whichever serves it.
type Call string

// The calls.
const (
	GetDepartments Call = "getDepartments"
	GetGroups      Call = "getGroups"
	GetRoles       Call = "getRoles"
	GetFields      Call = "getUserProfileFields"
	ListUsers      Call = "listUsers"
	FindUsers      Call = "findUsers"
	GetUser        Call = "getUserProfile"
	ListCourses    Call = "listContent"
	ListEnrolments Call = "listEnrollments"
	enrol          Call = "enrollLearnersInCourses"
	trackCourses   Call = "getTrackCourses"
	changeStatus   Call = "changeUserStatus"
	updateUser     Call = "updateUserProfile"
	leaveGroups    Call = "removeUserFromGroups"
	moveUser       Call = "moveUser"
)

func (call Call) writes() bool {
	return call == changeStatus || call == updateUser || call == leaveGroups || call == moveUser || call == enrol
}

const (
	// retryRESTAfter is how long a call that only SOAP served goes there first.
	retryRESTAfter = 6 * time.Hour
	// retryMissingAfter is how long CanChange believes that a call is missing.
	retryMissingAfter = time.Hour
)

// history is what has been learnt of one call.
type history struct {
	servedBy      API       // the API that served it most recently
	restWorked    bool      // REST has served it at some time
	restRefusedAt time.Time // when SOAP last served it after REST had refused
	missingAt     time.Time // when neither API offered it
}

// Client calls one iSpring Learn account. Its callers ask for what they need, such as a user or a move,
// and it picks the API: accounts differ in which calls they allow over REST and over SOAP, so it
// remembers for each call which API served it, and starts there the next time. It never sends a write
// to the second API if the first may have carried it out. It is safe for concurrent use.
type Client struct {
	soap *soap.Client

	mu             sync.Mutex
	history        map[Call]history
	knownLogins    []string // none or two; see searchByFilter
	filterFailedAt map[filter]time.Time
}

// New checks cfg and returns a client. It uses no network.
func New(cfg soap.Config) (*Client, error) {
	client, err := soap.New(cfg)
	if err != nil {
		return nil, err
	}
	return &Client{soap: client, history: map[Call]history{}, filterFailedAt: map[filter]time.Time{}}, nil
}

// SOAP returns the client for SOAP alone, which shares this one's token and rate limit.
func (c *Client) SOAP() *soap.Client { return c.soap }

// Authenticate makes sure that the client holds a token.
func (c *Client) Authenticate(ctx context.Context) error { return c.soap.Authenticate(ctx) }

// AddUser creates an account, as [soap.Client.AddUser] does.
func (c *Client) AddUser(ctx context.Context, u soap.NewUser) (string, error) {
	id, err := c.soap.AddUser(ctx, u)
	return id, fromSOAP(err)
}

// ServedBy names the API that last served call, or is empty if none has.
func (c *Client) ServedBy(call Call) API { return c.historyOf(call).servedBy }

// UsersAPI names the API that gave the latest listing of users.
func (c *Client) UsersAPI() string { return string(c.ServedBy(ListUsers)) }

func (c *Client) historyOf(call Call) history {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.history[call]
}

func (c *Client) updateHistory(call Call, change func(*history)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	h := c.history[call]
	change(&h)
	c.history[call] = h
}

// overEitherAPI makes a call over one API and, if that one turns it down, over the other.
func (c *Client) overEitherAPI(call Call, overREST, overSOAP func() error) error {
	try := func(api API) error {
		if api == REST {
			return overREST()
		}
		return fromSOAP(overSOAP())
	}
	first, second := c.order(call)
	firstErr := try(first)
	if firstErr == nil || !c.worthTryingOther(call, firstErr) {
		return c.noteOutcome(call, first, firstErr)
	}
	err := try(second)
	if err != nil {
		return c.noteOutcome(call, second, errorToReport(firstErr, err))
	}
	c.updateHistory(call, func(h *history) {
		h.restRefusedAt = time.Time{}
		if first == REST && declined(firstErr) {
			h.restRefusedAt = time.Now()
		}
	})
	return c.noteOutcome(call, second, nil)
}

// order puts REST first, unless it refused this call lately. A write also goes to SOAP first where only SOAP
// has ever answered: whatever stands at REST's address then could leave the write's outcome unknown.
func (c *Client) order(call Call) (first, second API) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var restWorked, soapWorked bool
	for _, h := range c.history {
		restWorked = restWorked || h.restWorked
		soapWorked = soapWorked || h.servedBy == SOAP
	}
	onlySOAPHasAnswered := soapWorked && !restWorked
	restRefusedLately := time.Since(c.history[call].restRefusedAt) < retryRESTAfter
	if restRefusedLately || (call.writes() && onlySOAPHasAnswered) {
		return SOAP, REST
	}
	return REST, SOAP
}

// worthTryingOther reports whether a call that failed with err should be made over the other API. That is never
// so for a write that may have taken effect. A look-up with an unclear failure is tried again only if REST has
// never served it: the two APIs show different details, and a short outage should not switch between them.
func (c *Client) worthTryingOther(call Call, err error) bool {
	if call == enrol {
		// iSpring does not promise that a refused call enrols nobody, and a repeat can erase progress.
		return errors.Is(err, soap.ErrNoService)
	}
	if declined(err) {
		return true
	}
	unreadable := errors.Is(err, soap.ErrOutcomeUnknown) && !errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, errCutShort)
	return unreadable && !call.writes() && !c.historyOf(call).restWorked
}

// noteOutcome adds to the call's history what its outcome shows, and returns err.
func (c *Client) noteOutcome(call Call, api API, err error) error {
	c.updateHistory(call, func(h *history) {
		neverAllowed := errors.Is(err, soap.ErrPermissionDenied) && h.servedBy == "" && !call.writes()
		switch {
		case err == nil:
			h.servedBy = api
			h.restWorked = h.restWorked || api == REST
			h.missingAt = time.Time{}
		case errors.Is(err, soap.ErrUnknownUser): // the call exists, since it looked for the user
			h.missingAt = time.Time{}
		case errors.Is(err, soap.ErrNoService) || neverAllowed:
			h.missingAt = time.Now()
		}
	})
	return err
}

// CanChange is false once it is known that iSpring offers no way to change a user, or to read a change back. It never waits.
func (c *Client) CanChange() bool {
	missing := func(call Call) bool { return time.Since(c.historyOf(call).missingAt) < retryMissingAfter }
	nobodyWasRead := missing(ListUsers) && c.ServedBy(GetUser) == ""
	return !missing(updateUser) && !missing(GetUser) && !nobodyWasRead
}

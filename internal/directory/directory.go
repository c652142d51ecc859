// Package directory keeps a searchable copy of iSpring's departments, groups, roles, profile fields
// and accounts, so that nothing a person waits for has to wait for iSpring. It knows nothing of Slack.
package directory

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"log/slog"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// StoreKey is the name under which Lists is stored.
const StoreKey = "directory"

const (
	defaultEvery = 30 * time.Minute
	freshFor     = time.Minute
	// Relist reads this many times in a row, and then once in each gap, so that a file of bad rows stays cheap.
	relistBurst = 5
	relistGap   = 2 * time.Second
	// After this many refreshes in which one list would not come while others did, it counts as broken.
	maxStrikes = 3
	// maxSilences takes its place for a call that gets no answer at all. With the pauses between tries, it takes four minutes.
	maxSilences = 8
)

// Source is the part of the iSpring client that reads.
type Source interface {
	Departments(context.Context) ([]soap.Department, error)
	Groups(context.Context) ([]soap.Group, error)
	Roles(context.Context) ([]soap.Role, error)
	ProfileFields(context.Context) ([]soap.ProfileField, error)
	Users(context.Context) iter.Seq2[soap.User, error]
	User(ctx context.Context, id string) (soap.User, error)
	FindUsers(ctx context.Context, logins ...string) ([]soap.User, error)
}

// restSource is what a Source that also speaks REST can do besides.
type restSource interface {
	// UsersAPI names the API that gave the latest listing of users.
	UsersAPI() string
	FindByEmail(ctx context.Context, emails ...string) ([]soap.User, error)
}

// Options are New's arguments. Only Source is required.
type Options struct {
	Source Source
	// Roles and Fields stand in where iSpring will not list them. Each is a label and an ID.
	Roles, Fields []request.Ref
	// Every is the time between listings of all users; the default is 30 minutes.
	Every time.Duration
	// BeforeListing is called before each listing of users, and OnListing after each complete one. The next waits for it.
	BeforeListing func(context.Context)
	OnListing     func(context.Context, *Snapshot)
	// Connection is ConnectionOf the settings, and RootDepartment the operator's word that another account is meant.
	Connection, RootDepartment string
	// Saved is the last good copy, and Save is given each new one.
	Saved Lists
	Save  func(context.Context, Lists) error
	Now   func() time.Time
	Log   *slog.Logger
}

// Directory holds the current Snapshot.
type Directory struct {
	o               Options
	snapshot        atomic.Pointer[Snapshot]
	usersUnlisted   atomic.Bool
	usersFailed     atomic.Bool
	usersEverListed atomic.Bool
	verdict         atomic.Pointer[verdict] // nil until the departments have been asked for
	keyRefused      atomic.Bool
	misses          *misses
	relists         *rate.Limiter

	// turn is held across a refresh of the lists, and guards what follows it.
	turn                           *semaphore.Weighted
	lists                          Lists
	listedAt                       time.Time
	userStrikes, departmentStrikes int

	listing sync.Mutex // held across a listing of users
	mu      sync.Mutex // held to replace the snapshot, and guards noted
	// noted is what was learnt of single users, by ID, since the listing under way began: nil for one who is gone.
	noted map[string]*soap.User
}

// New returns a directory that holds the saved copy until it is refreshed.
func New(o Options) *Directory {
	if o.Now == nil {
		o.Now = time.Now
	}
	o.Log, o.Every = cmp.Or(o.Log, slog.New(slog.DiscardHandler)), cmp.Or(o.Every, defaultEvery)
	d := &Directory{o: o, lists: o.Saved, turn: semaphore.NewWeighted(1), misses: newMisses(), relists: rate.NewLimiter(rate.Every(relistGap), relistBurst)}
	d.usersEverListed.Store(o.Saved.UsersListed)
	d.snapshot.Store(NewSnapshot(d.withSettings(o.startingLists()), nil))
	return d
}

// Snapshot returns the current copy.
func (d *Directory) Snapshot() *Snapshot { return d.snapshot.Load() }

// NeverListsUsers reports whether err, from a look-up of users, is this iSpring account's standing answer,
// as opposed to a sign that it is down for a while.
func (d *Directory) NeverListsUsers(err error) bool { return mayLast(err) && d.usersUnlisted.Load() }

// struckOut reports whether so many failures in a row, of which err is the last, show that iSpring does not offer a call.
func struckOut(strikes int, err error) bool {
	if isOutage(err) {
		return strikes >= maxSilences
	}
	return strikes >= maxStrikes
}

// mayLast reports whether err could be iSpring's way of saying that it does not offer a call.
func mayLast(err error) bool {
	return err != nil && (!errors.Is(err, soap.ErrNotSent) || errors.Is(err, soap.ErrUnauthorized))
}

// isOutage reports whether err says that iSpring is down or out of reach, as opposed to being its answer.
func isOutage(err error) bool {
	e, ok := errors.AsType[*soap.Error](err)
	answered := ok && e.VendorText != "" && errors.Is(err, soap.ErrOutcomeUnknown)
	return err != nil && !answered && !errors.Is(err, soap.ErrRefused) && !errors.Is(err, ErrOtherAccount)
}

// errKeyRefused lasts until someone mends the settings or the key.
var errKeyRefused = errors.New("iSpring does not accept the API key, so no account can be made; " +
	"check ISPRING_CLIENT_ID, ISPRING_CLIENT_SECRET and ISPRING_URL, then restart")

func refusesKey(err error) bool {
	return errors.Is(err, soap.ErrUnauthorized) && errors.Is(err, soap.ErrRefused)
}

// SetUpFault returns what is known to be wrong with the settings for iSpring. An outage is no such fault. It never waits.
func (d *Directory) SetUpFault() error {
	if d.keyRefused.Load() {
		return errKeyRefused
	}
	return d.OtherAccount()
}

// inTurn runs work while no other refresh of the lists does, unless ctx ends first.
func (d *Directory) inTurn(ctx context.Context, work func()) {
	if d.turn.Acquire(ctx, 1) == nil {
		defer d.turn.Release(1)
		work()
	}
}

// Fresh returns a copy whose lists are at most a minute old, if iSpring will give them. It may wait for iSpring.
func (d *Directory) Fresh(ctx context.Context) *Snapshot {
	d.inTurn(ctx, func() {
		if d.o.Now().Sub(d.listedAt).Abs() > freshFor {
			d.refreshLists(ctx)
		}
	})
	return d.Snapshot()
}

// Relist reads everything but the users now, unless it has just done so several times. It may wait for iSpring.
func (d *Directory) Relist(ctx context.Context) *Snapshot {
	d.inTurn(ctx, func() {
		if d.relists.Allow() {
			d.refreshLists(ctx)
		}
	})
	return d.Snapshot()
}

// Refresh lists everything once, and returns the failures. A list that fails keeps its last good copy.
func (d *Directory) Refresh(ctx context.Context) []error {
	failures := d.refreshListsInTurn(ctx)
	if err := d.refreshUsers(ctx, len(failures) < listCount); err != nil && !errors.Is(err, errHeld) {
		failures = append(failures, err)
	}
	return failures
}

func (d *Directory) refreshListsInTurn(ctx context.Context) (failures []error) {
	d.inTurn(ctx, func() { failures = d.refreshLists(ctx) })
	if failures == nil && ctx.Err() != nil {
		return []error{ctx.Err()}
	}
	return failures
}

// refreshLists reads the departments first, since they say whose lists the rest are. The caller has the turn.
func (d *Directory) refreshLists(ctx context.Context) []error {
	lists := d.lists
	departments, departmentsErr := fetchDepartments(ctx, d.o.Source)
	if departments != nil {
		var err error
		if lists, err = lists.WithDepartments(departments, d.o.RootDepartment); err != nil {
			d.hold(err)
			return []error{err}
		}
		lists.Connection = d.o.Connection
	}
	lists, failures := fetchOtherLists(ctx, d.o.Source, lists)
	if departmentsErr != nil {
		failures = append([]error{departmentsErr}, failures...)
	}
	answered := len(failures) < listCount
	if answered {
		d.listedAt = d.o.Now()
	}
	d.keyRefused.Store(!answered && refusesKey(departmentsErr))
	v := verdict{}
	if departments == nil {
		v = d.verdictWithoutDepartments(departmentsErr, answered)
	}
	if v.err == nil {
		d.keep(ctx, lists)
	}
	if wasHeld := d.OtherAccount() != nil; wasHeld && v.err == nil {
		d.publish(lists, false)
	}
	d.verdict.Store(&v)
	return failures
}

// keep publishes and saves lists if they have changed. The caller has the turn.
func (d *Directory) keep(ctx context.Context, lists Lists) {
	if reflect.DeepEqual(lists, d.lists) {
		return
	}
	sameAccount := d.lists.Root == "" || d.lists.Root == lists.Root
	d.lists = lists
	d.publish(lists, sameAccount)
	if d.o.Save != nil {
		if err := d.o.Save(ctx, lists); err != nil {
			d.o.Log.Warn("cannot save the directory", "error", err)
		}
	}
}

func (d *Directory) publish(lists Lists, keepUsers bool) {
	next := NewSnapshot(d.withSettings(lists), nil)
	d.mu.Lock()
	defer d.mu.Unlock()
	if keepUsers {
		next.users = d.Snapshot().users
	}
	d.snapshot.Store(next)
}

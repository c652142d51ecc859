// Package directory keeps a searchable copy, in memory, of iSpring's departments, groups, roles, courses and
// profile fields (the "lists"), and of its accounts. Forms and pickers read the copy, so that nothing a person waits
// for has to wait for iSpring.
//
// Directory.Run keeps the copy up to date, and Directory.Snapshot returns it. The lists are saved across restarts.
// The accounts are not: each process reads them all, in a "listing". The package knows nothing of Slack.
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
	// freshFor is the age up to which Fresh takes the lists as they are.
	freshFor = time.Minute
	// Relist reads this many times in a row, and then once in each gap, so that a file of bad rows stays cheap.
	relistBurst = 5
	relistGap   = 2 * time.Second
)

// Source is the part of the iSpring client that reads.
type Source interface {
	Departments(context.Context) ([]soap.Department, error)
	Groups(context.Context) ([]soap.Group, error)
	Roles(context.Context) ([]soap.Role, error)
	ProfileFields(context.Context) ([]soap.ProfileField, error)
	Courses(context.Context) ([]soap.Course, error)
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
	// BeforeListing is called before each listing of users, and OnListing after each complete one.
	// The next listing does not begin until OnListing has returned.
	BeforeListing func(context.Context)
	OnListing     func(context.Context, *Snapshot)
	// Connection is ConnectionOf the settings.
	Connection string
	// RootDepartment is set by an operator who means to move to another iSpring account. It is that account's top department.
	RootDepartment string
	// Saved is the last good copy, and Save is given each new one.
	Saved Lists
	Save  func(context.Context, Lists) error
	Now   func() time.Time
	Log   *slog.Logger
}

// Directory owns the copy, and replaces it as iSpring changes. It also finds out whether the settings still lead
// to the same iSpring account (identity.go), and which calls that account never answers (failure.go).
// It is safe for concurrent use.
type Directory struct {
	o        Options
	snapshot atomic.Pointer[Snapshot]
	// accountCheck is nil until the departments have been asked for.
	accountCheck atomic.Pointer[accountCheck]
	// departmentsCurrent is set if the latest refresh of the lists gave the departments.
	departmentsCurrent atomic.Bool
	keyRefused         atomic.Bool
	rechecks           *rechecks
	demand             *demand
	relists            *rate.Limiter

	// What is known of listings of users: whether one has ended since the start, whether the latest failed,
	// whether any has ever worked, and whether iSpring seems not to offer them.
	usersTried, usersFailed, usersEverListed, usersNeverOffered atomic.Bool

	// listsLock is held across a refresh of the lists, and guards the fields below it.
	// It is a semaphore, so that a caller can stop waiting for it.
	listsLock *semaphore.Weighted
	lists     Lists
	listedAt  time.Time
	// These count the failures in a row of two calls, at times when iSpring was answering.
	userFailures, departmentFailures int

	// listingLock is held across a listing of users.
	listingLock sync.Mutex
	// mu is held to replace the snapshot, and guards remembered.
	mu sync.Mutex
	// remembered holds, by ID, what Remember has been told since the listing under way began.
	// A nil user is one who is gone. The map is nil between listings.
	remembered map[string]*soap.User
}

// New returns a directory that holds the saved copy until it is refreshed.
func New(o Options) *Directory {
	if o.Now == nil {
		o.Now = time.Now
	}
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	o.Every = cmp.Or(o.Every, defaultEvery)
	d := &Directory{
		o:         o,
		lists:     o.Saved,
		listsLock: semaphore.NewWeighted(1),
		rechecks:  newRechecks(),
		demand:    newDemand(),
		relists:   rate.NewLimiter(rate.Every(relistGap), relistBurst),
	}
	d.usersEverListed.Store(o.Saved.UsersListed)
	d.snapshot.Store(NewSnapshot(d.withSettings(o.startingLists()), nil))
	return d
}

// Snapshot returns the current copy.
func (d *Directory) Snapshot() *Snapshot { return d.snapshot.Load() }

// withListsLock runs work while no other refresh of the lists does, unless ctx ends first.
func (d *Directory) withListsLock(ctx context.Context, work func()) {
	if err := d.listsLock.Acquire(ctx, 1); err != nil {
		return
	}
	defer d.listsLock.Release(1)
	work()
}

// Fresh returns a copy whose lists are at most a minute old, if iSpring will give them. It may wait for iSpring.
func (d *Directory) Fresh(ctx context.Context) *Snapshot {
	d.withListsLock(ctx, func() {
		if d.o.Now().Sub(d.listedAt).Abs() > freshFor {
			d.refreshListsLocked(ctx)
		}
	})
	return d.Snapshot()
}

// Relist reads everything but the users now, unless it has just done so several times. It may wait for iSpring.
func (d *Directory) Relist(ctx context.Context) *Snapshot {
	d.withListsLock(ctx, func() {
		if d.relists.Allow() {
			d.refreshListsLocked(ctx)
		}
	})
	return d.Snapshot()
}

// Refresh lists everything once, and returns the failures. A list that fails keeps its last good copy.
func (d *Directory) Refresh(ctx context.Context) []error {
	failures := d.refreshLists(ctx)
	listsAnswered := len(failures) < listCount
	err := d.refreshUsers(ctx, listsAnswered)
	if err != nil && !errors.Is(err, errAccountUnconfirmed) {
		failures = append(failures, err)
	}
	return failures
}

// refreshLists reads everything but the users, and returns the failures.
func (d *Directory) refreshLists(ctx context.Context) (failures []error) {
	d.withListsLock(ctx, func() { failures = d.refreshListsLocked(ctx) })
	if failures == nil && ctx.Err() != nil {
		return []error{ctx.Err()}
	}
	return failures
}

// refreshListsLocked reads the departments first, since they show which iSpring account is answering.
// The caller holds listsLock.
func (d *Directory) refreshListsLocked(ctx context.Context) []error {
	lists := d.lists
	departments, departmentsErr := fetchDepartments(ctx, d.o.Source)
	d.departmentsCurrent.Store(departments != nil)
	if departments != nil {
		var err error
		lists, err = lists.WithDepartments(departments, d.o.RootDepartment)
		if err != nil {
			d.holdWork(err)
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
		lists = d.withCourses(ctx, lists)
		d.listedAt = d.o.Now()
	}
	d.keyRefused.Store(!answered && refusesKey(departmentsErr))

	check := accountCheck{}
	if departments == nil {
		check = d.checkWithoutDepartments(departmentsErr, answered)
	}
	if check.err == nil {
		d.saveLists(ctx, lists)
		if d.OtherAccount() != nil {
			d.publish(lists, false) // holdWork had emptied the snapshot
		}
	}
	d.accountCheck.Store(&check)
	return failures
}

// saveLists publishes and saves lists if they have changed. The caller holds listsLock.
func (d *Directory) saveLists(ctx context.Context, lists Lists) {
	if reflect.DeepEqual(lists, d.lists) {
		return
	}
	sameAccount := d.lists.Root == "" || d.lists.Root == lists.Root
	d.lists = lists
	d.publish(lists, sameAccount)
	if d.o.Save == nil {
		return
	}
	if err := d.o.Save(ctx, lists); err != nil {
		d.o.Log.Warn("cannot save the directory", "error", err)
	}
}

// publish replaces the snapshot with one of these lists. Without keepUsers, it has no accounts until the next listing.
func (d *Directory) publish(lists Lists, keepUsers bool) {
	next := NewSnapshot(d.withSettings(lists), nil)
	d.mu.Lock()
	defer d.mu.Unlock()
	if keepUsers {
		next.users = d.Snapshot().users
	}
	d.snapshot.Store(next)
}

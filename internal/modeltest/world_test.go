package modeltest

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/soap"
)

const (
	day = 24 * time.Hour

	sales       = fakelms.SalesDepartmentID
	support     = fakelms.SalesSupportDepartmentID // below Sales
	engineering = fakelms.EngineeringDepartmentID

	channelA = "CROUTEA"
	channelB = "CROUTEB"
)

var (
	firstDay    = time.Date(2027, 3, 20, 12, 0, 0, 0, time.UTC)
	quiet       = slog.New(slog.DiscardHandler)
	departments = []string{sales, support, engineering}

	// plainWords makes a story readable.
	plainWords = strings.NewReplacer(sales, "sales", support, "support", engineering, "engineering",
		fakelms.NewStartersGroupID, "starters", fakelms.SafetyGroupID, "safety", fakelms.AccountAdministratorRoleID, "admin",
		fakelms.DepartmentAdministratorRoleID, "department-admin", fakelms.PublisherRoleID, "publisher",
		fakelms.WelcomeCourseID, "welcome", fakelms.SafetyCourseID, "workplace-safety", fakelms.DataProtectionCourseID, "data-protection",
		fakelms.SalesTrackID, "sales-track")
)

// routing is one value of REGISTRAR_ROUTES, and the channel that it gives each department.
type routing struct {
	entries  []request.Ref
	channels map[string]string
}

var routings = []routing{
	{[]request.Ref{{Name: sales, ID: channelA}}, map[string]string{"department:" + sales: channelA, "department:" + support: channelA}},
	{[]request.Ref{{Name: sales, ID: channelA}, {Name: support, ID: channelB}}, map[string]string{"department:" + sales: channelA, "department:" + support: channelB}},
	{[]request.Ref{{Name: engineering, ID: channelA}}, map[string]string{"department:" + engineering: channelA}},
	{},
}

// world is one sequence's bot, iSpring and Slack, beside the model. Jobs run and the clock moves only when it says so.
type world struct {
	model
	t        *rapid.T
	ctx      context.Context
	dice     *rand.Rand
	story    []string
	clock    atomic.Int64
	lms      *fakelms.Server
	database string
	// raw is the same database, for searching it whole.
	raw     *sql.DB
	routing routing
	forms   int
	preset  modelPreset
	// pausedFor is the number of steps for which no job runs.
	pausedFor int
	// faulty is set from a fault until iSpring is mended.
	faulty bool

	client *ispring.Client
	db     *store.Store
	flow   *workflow.Workflow
	review *review.Review
	// requests are as of the last look, in the order of the model's cards.
	requests []*request.Request

	mu sync.Mutex
	// writes are the accounts as each call of the running job left them.
	writes []fakelms.User
}

// newWorld starts with two accounts in iSpring, and a third that is yet to be made. template is an empty database.
func newWorld(t *rapid.T, template []byte, dice *rand.Rand) *world {
	w := &world{t: t, ctx: t.Context(), dice: dice, routing: routings[0]}
	w.model = model{now: firstDay, asks: map[int64]*ask{}, closed: map[int64]bool{}}
	w.pass(0)
	w.members = []*member{
		{id: "MANAGER", address: "manager@example.com"},
		{id: "IT1", address: "it1@example.com", approver: true},
		{id: "IT2", address: "it2@example.com", approver: true},
		{id: "IT3", address: "it3@example.com", approver: true},
		{id: "LEAD", address: "lead@example.com", channel: channelA},
		{id: "HOLDER0", address: "person0@example.com", channel: channelA},
		{id: "HOLDER1", address: "person1@example.com", approver: true},
		{id: "HOLDER2", address: "person2@example.com"},
	}
	for i := range 3 {
		login := fmt.Sprint("person", i)
		w.accounts = append(w.accounts, &account{
			mailbox: login, login: login, surname: fmt.Sprint("Surname", i), address: login + "@example.com",
			holders: map[*member]bool{}, unlisted: map[*member]bool{}, declined: map[*member]bool{},
			ends: map[int64]time.Time{}, gave: map[int64]access{},
		})
	}
	// An account can be approved in advance only if its login is its address.
	w.accounts[2].login = w.accounts[2].address

	var err error
	w.lms, err = fakelms.Start(fakelms.Options{Now: w.readClock})
	w.ok(err)
	t.Cleanup(w.lms.Close)
	w.mendISpring()
	w.seed(w.accounts[0], roleSets[0])
	w.seed(w.accounts[1], pick(w, roleSets))

	folder, err := os.MkdirTemp("", "modeltest")
	w.ok(err)
	t.Cleanup(func() { w.ok(os.RemoveAll(folder)) })
	w.database = filepath.Join(folder, "registrar.db")
	w.ok(os.WriteFile(w.database, template, 0o600))
	w.start()
	t.Cleanup(func() { w.ok(w.db.Close()) })
	return w
}

// start is a new process, which keeps only the database.
func (w *world) start() {
	var err error
	w.client, err = ispring.New(soap.Config{URL: w.lms.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 1e6})
	w.ok(err)
	w.db, err = store.Open(w.ctx, store.Options{Database: w.database, Now: w.readClock, Log: quiet})
	w.ok(err)
	announcer := notify.Announcer{Log: quiet}
	w.review = &review.Review{Store: w.db, LMS: w.client, Announcer: announcer, Policy: review.Policy{IdleAfter: day}, Now: w.readClock, Log: quiet}
	w.review.Directory = directory.New(directory.Options{Source: w.client, Now: w.readClock, BeforeListing: w.review.BeforeListing, OnListing: w.review.OnListing})
	w.routes = w.routing.channels
	w.flow = &workflow.Workflow{
		Store: w.db, Directory: w.review.Directory, LMS: w.client, Rate: 5, Announcer: announcer, Now: w.readClock, Log: quiet,
		Policy: request.Policy{LearnerApprovals: learnerApprovals, AdminApprovals: adminApprovals, RemindAfter: 2 * day, ExpireAfter: 5 * day},
		Routes: routes{&route.Table{Routes: w.routing.entries}, w},
	}
	var everyone []workflow.SlackMember
	for _, p := range w.members {
		everyone = append(everyone, inSlack(p))
	}
	w.ok(w.flow.UpdateMembers(w.ctx, everyone))
	w.list()
	w.ok(w.flow.FollowRoutes(w.ctx))
}

// routes is the product's table, with the world's members in place of Slack.
type routes struct {
	*route.Table
	world *world
}

func (r routes) Admits(_ context.Context, channel, user string) (bool, error) {
	p := r.world.memberWithID(user)
	return slices.Contains(r.Channels(), channel) && p.channel == channel && !p.left(), nil
}

func (w *world) memberWithID(id string) *member {
	for _, p := range w.members {
		if p.id == id {
			return p
		}
	}
	return nil
}

func inSlack(p *member) workflow.SlackMember {
	return workflow.SlackMember{ID: p.id, Email: p.address, Deactivated: p.left(), At: time.Now()}
}

func actor(p *member) request.Actor {
	present := !p.left()
	return request.Actor{
		Person: request.Person{ID: p.id, Name: "Sample " + p.id}, Email: p.address, Zone: "UTC",
		Member: present, MayRequest: present, MayApprove: present && p.approver,
	}
}

func (w *world) readClock() time.Time { return time.UnixMilli(w.clock.Load()).UTC() }

func (w *world) pass(d time.Duration) {
	w.now = w.now.Add(d)
	w.clock.Store(w.now.UnixMilli())
}

// mendISpring ends every fault.
func (w *world) mendISpring() {
	w.ok(w.lms.SetOutage(fakelms.Up))
	w.lms.Configure(func(b *fakelms.Behaviour) {
		*b = fakelms.Behaviour{TokenLifetime: 1000 * day, AfterAddUser: w.noteWrite}
		b.AfterChange = func(c fakelms.Change) { w.noteWrite(c.After) }
	})
}

func (w *world) noteWrite(u fakelms.User) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.writes = append(w.writes, u)
}

func (w *world) takeWrites() []fakelms.User {
	w.mu.Lock()
	defer w.mu.Unlock()
	writes := w.writes
	w.writes = nil
	return writes
}

func (w *world) seed(a *account, roles roleSet) {
	u, err := w.lms.SeedUser(fakelms.User{
		Login: a.login, Email: a.address, DepartmentID: sales, RoleIDs: roles.ids, Manages: roles.manages,
		Fields: map[string]string{"first_name": "Sample", "last_name": a.surname},
	})
	w.ok(err)
	a.userID = u.ID
	a.access = accessOfUser(u)
}

func (w *world) say(format string, args ...any) {
	w.story = append(w.story, fmt.Sprintf(format, args...))
}

func (w *world) told() string { return plainWords.Replace(strings.Join(w.story, "\n")) }

func (w *world) ok(err error) {
	if err != nil {
		require.NoError(w.t, err, w.told())
	}
}

func pick[T any](w *world, from []T) T { return from[w.dice.IntN(len(from))] }

func (w *world) oneIn(n int) bool { return w.dice.IntN(n) == 0 }

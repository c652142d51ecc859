package notify

import (
	"crypto/rand"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// rig is a Sender between a database and the Slack stand-in. No workers run: the test delivers, and moves the clock.
type rig struct {
	*Sender
	t           *testing.T
	workspace   *fakeslack.Server
	manager, it *fakeslack.Person
	team        string
	now         time.Time
}

var policy = request.Policy{LearnerApprovals: 1, RemindAfter: 24 * time.Hour, ExpireAfter: 14 * 24 * time.Hour}

func newRig(t *testing.T) *rig {
	t.Parallel()
	return rigOn(t, storetest.SQLite(t))
}

func rigOn(t *testing.T, database string) *rig {
	workspace, err := fakeslack.Start(fakeslack.Options{NoRateLimits: true})
	require.NoError(t, err)
	g := &rig{t: t, workspace: workspace, now: time.Now()}
	clock := func() time.Time { return g.now }
	db, err := store.Open(t.Context(), store.Options{Database: database, Now: clock})
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.Empty(t, workspace.Violations())
		workspace.Close()
		assert.NoError(t, db.Close())
	})
	g.manager, g.it = workspace.AddUser(fakeslack.User{Name: "Sample Manager"}), workspace.AddUser(fakeslack.User{Name: "Sample Approver"})
	g.team = g.channel("team", g.manager)
	g.Sender = &Sender{
		Store: db, Slack: bot.New(bot.Config{BotToken: workspace.BotToken(), APIURL: workspace.APIURL(), Rate: 1000}),
		ApprovalChannel: g.channel("approvals", g.it), AuditChannel: g.channel("audit", g.it), Approvers: []string{g.it.ID},
		Now: clock, Log: slog.New(slog.DiscardHandler),
	}
	return g
}

func (g *rig) channel(name string, member *fakeslack.Person) string {
	return g.workspace.AddChannel(fakeslack.Channel{Name: name, BotMember: true, Members: []string{member.ID}})
}

func actor(p *fakeslack.Person, name string) request.Actor {
	return request.Actor{Person: request.Person{ID: p.ID, Name: name}, Email: "someone@example.com", Member: true, MayRequest: true, MayApprove: true}
}

// flush runs every queue until nothing is due, disregarding pauses. It gives up on a queue that is stuck.
func (g *rig) flush() {
	for range 12 {
		for _, queue := range []string{queueApprovals, g.team, queueEdits, g.manager.ID, g.it.ID, queueAudit} {
			_, err := g.Deliver(g.t.Context(), queue, nil)
			require.NoError(g.t, err)
		}
	}
}

func (g *rig) pass(d time.Duration) {
	g.now = g.now.Add(d)
	g.flush()
}

func (g *rig) commit(r *request.Request, save func(*store.Tx) error) {
	require.NoError(g.t, g.Store.Update(g.t.Context(), func(tx *store.Tx) error {
		err := save(tx)
		for _, e := range r.TakeEvents() {
			err = errors.Join(err, Announcer{g.Log}.Announce(tx, r, e))
		}
		return err
	}))
	g.flush()
}

func (g *rig) ask(name string) request.Detail { return g.askFor(name, request.Dates{}) }

func (g *rig) askFor(name string, dates request.Dates) request.Detail {
	d := request.Detail{
		Request: &request.Request{ID: rand.Text(), Action: request.Create, Source: request.FromPerson, Channel: g.team, Reason: "Joins the team"},
		Items: []request.Item{{Row: 1, Dates: dates, Account: request.Account{
			Login: strings.ToLower(name), Values: []request.Value{{Name: request.FieldFirstName, Text: name}},
			Department: request.Ref{Name: "Sales"}, Role: request.Role{Name: "Learner", Kind: account.Learner},
		}}},
	}
	g.commit(d.Request, func(tx *store.Tx) (err error) {
		d.Number, err = tx.NextNumber()
		return errors.Join(err, d.Submit(actor(g.manager, "Sample Manager"), d.Items, policy, g.now), tx.AddRequest(d.Request, d.ID, d.Items))
	})
	return d
}

func (g *rig) save(d request.Detail) {
	g.commit(d.Request, func(tx *store.Tx) error {
		return errors.Join(tx.SaveRequest(d.Request), tx.SaveItems(d.Request, d.Items...))
	})
}

func (g *rig) approve(d request.Detail) {
	require.NoError(g.t, d.Approve(actor(g.it, "Sample Approver"), nil, request.Holders{}, policy, g.now))
	g.save(d)
}

func (g *rig) deny(d request.Detail) {
	require.NoError(g.t, d.Deny(actor(g.it, "Sample Approver"), "No budget", g.now))
	g.save(d)
}

func (g *rig) create(d request.Detail) {
	d.Applied(&d.Items[0], "id-"+d.Items[0].Login, "", g.now)
	g.save(d)
	d.Finish(&d.Items[0], "", g.now)
	d.Settle(request.DueTimes{}, policy, g.now)
	g.save(d)
}

func (g *rig) remind(d request.Detail) {
	g.now = d.RemindAt
	d.Tick(policy, g.now)
	g.save(d)
}

// posted returns a channel's messages, of which there must be n.
func (g *rig) posted(channel string, n int) []fakeslack.Message {
	g.t.Helper()
	messages := g.workspace.Messages(channel)
	require.Len(g.t, messages, n, g.text(channel))
	return messages
}

func (g *rig) text(channel string) (all string) {
	for _, m := range g.workspace.Messages(channel) {
		all += m.Text() + "\n--\n"
	}
	return all
}

func (g *rig) undelivered() int {
	b, err := g.Store.Backlog(g.t.Context())
	require.NoError(g.t, err)
	return b.Messages
}

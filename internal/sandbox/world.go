// Package sandbox sets up a small sample organisation for the demo and the tests. It is made of two
// stand-ins: servers on loopback that behave as Slack (fakeslack) and iSpring (fakelms) do. The
// package acts only as people and services would, and knows nothing of the workflow.
package sandbox

import (
	"sync/atomic"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/settings"
)

// ApproversGroup is the user group that holds World.IT and World.SecondIT.
const ApproversGroup = "S0APPROVERS"

// World is a Slack workspace and an iSpring account, both on loopback, with sample people and channels.
// Start one, run a bot with the settings from Env, and then act as the people.
type World struct {
	Slack *fakeslack.Server
	LMS   *fakelms.Server
	// Colleague has an iSpring account already, and Starter has none. Auditor is in the audit channel.
	Manager, IT, SecondIT, Guest, Colleague, Starter, Auditor *fakeslack.Person
	// The channels' IDs. The bot is in the last two, which are private.
	Requests, Approvals, Audit string
	// Refresh is to be given to the bot, which reads iSpring whenever SkipToRefresh sends on it.
	Refresh chan struct{}

	// skipped is the time.Duration by which the clock has been moved on.
	skipped atomic.Int64
}

// Start starts both stand-ins. seed is for iSpring's random faults.
func Start(slack fakeslack.Options, seed uint64) (w *World, err error) {
	w = &World{Refresh: make(chan struct{}, 1)}
	w.LMS, err = fakelms.Start(fakelms.Options{Now: w.Now, Seed: seed})
	if err != nil {
		return nil, err
	}
	slack.BotName = "Registrar"
	w.Slack, err = fakeslack.Start(slack)
	if err != nil {
		w.LMS.Close()
		return nil, err
	}
	add := func(id, last, mailbox string, kind fakeslack.Kind) *fakeslack.Person {
		return w.Slack.AddUser(fakeslack.User{ID: id, FirstName: "Sample", LastName: last, Email: mailbox + "@example.com", Kind: kind})
	}
	w.Manager = add("U0MANAGER", "Manager", "manager", fakeslack.Member)
	w.IT = add("U0APPROVER", "Approver", "it", fakeslack.Member)
	w.SecondIT = add("U0DEPUTY", "Deputy", "deputy", fakeslack.Member)
	w.Guest = add("U0GUEST", "Guest", "guest", fakeslack.Guest)
	w.Colleague = add("U0COLLEAGUE", "Colleague", "colleague", fakeslack.Member)
	w.Auditor = add("U0AUDITOR", "Auditor", "auditor", fakeslack.Member)
	w.Starter = w.Slack.AddUser(fakeslack.User{
		ID: "U0STARTER", FirstName: "Sample", LastName: "Starter", Email: "starter@example.com", Title: "Trainee", Phone: "+44 7700 900123",
	})
	w.Slack.SetGroup(ApproversGroup, w.IT.ID, w.SecondIT.ID)
	w.Slack.NameGroup(ApproversGroup, "IT Team", "it-team")
	w.Requests = w.Slack.AddChannel(fakeslack.Channel{
		ID: "C0TEAM", Name: "team", Members: []string{w.Manager.ID, w.IT.ID, w.SecondIT.ID, w.Guest.ID, w.Colleague.ID, w.Auditor.ID},
	})
	w.Approvals = w.Slack.AddChannel(fakeslack.Channel{ID: "C0APPROVALS", Name: "it-approvals", Private: true, BotMember: true, Members: []string{w.IT.ID, w.SecondIT.ID}})
	w.Audit = w.Slack.AddChannel(fakeslack.Channel{ID: "C0AUDIT", Name: "it-audit", Private: true, BotMember: true, Members: []string{w.IT.ID, w.Auditor.ID}})
	return w, nil
}

// Close stops both stand-ins.
func (w *World) Close() {
	w.Slack.Close()
	w.LMS.Close()
}

// Now is the world's clock: real time, plus whatever was skipped.
func (w *World) Now() time.Time { return time.Now().Add(time.Duration(w.skipped.Load())) }

// Skip moves the clock on.
func (w *World) Skip(d time.Duration) { w.skipped.Add(int64(d)) }

// SkipToRefresh has the bot read iSpring as soon as it can.
func (w *World) SkipToRefresh() {
	select {
	case w.Refresh <- struct{}{}:
	default:
	}
}

// Env is the settings for a bot that serves this world from database.
func (w *World) Env(database string) settings.Env {
	env := settings.Env{
		BotToken: w.Slack.BotToken(), AppToken: w.Slack.AppToken(), APIURL: w.Slack.APIURL(),
		ApprovalChannel: w.Approvals, AuditChannel: w.Audit, Approvers: ApproversGroup, Database: database,
	}
	UseLMS(&env, w.LMS)
	return env
}

// UseLMS points every iSpring setting in env at the stand-in, so that none can lead to a real account.
func UseLMS(env *settings.Env, lms *fakelms.Server) {
	env.ISpringURL = lms.URL()
	env.ClientID = fakelms.ClientID
	env.ClientSecret = fakelms.ClientSecret
	env.AccountURL = "https://learn.example.com" // only ever shown
	// These describe a real account, and the defaults suit the stand-in.
	env.SOAPURL = ""
	env.NamespaceScheme = ""
	env.RoleNames = ""
	env.Roles = ""
	env.Fields = ""
	env.RootDepartment = ""
}

// SampleFile is a sheet of people for the sample account. Its last two rows have problems.
const SampleFile = `First name,Surname,E-mail,Login,Department,Groups,Job title
Sample,One,one@example.com,,Sales,New Starters,Account manager
Sample,Two,two@example.com,,Sales / Support,New Starters,Support agent
Sample,Three,three@example.com,,Engineering / Support,,Support engineer
Échantillon,Quatre,four@example.com,,Montreal Depot,Health and Safety,Driver
Sample,Five,,sample.five,Montréal Dépôt,Health and Safety,Packer
Sample,Six,six@example.com,,Enginering,,Developer
Sample,Colleague,colleague@example.com,,Sales,,Account manager
`

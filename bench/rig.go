package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"time"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
)

const (
	// lifted is a rate limit so high that nothing waits for it.
	lifted = "10000"
	// patience bounds a wait for something that should take moments.
	patience = 2 * time.Minute
)

// rig is one contender, running as a child process, with stand-ins for Slack and iSpring to itself.
// Its methods act as the people in that workspace, and time the contender's answers.
type rig struct {
	*sandbox.World
	env                 settings.Env
	managers, approvers crowd
	log                 string
	process             *program.Process
	// db reads Registrar's database, to tell when it has nothing left to send.
	db *store.Store
	// timings holds the latest fakeslack.Timing for each answerTo.
	timings sync.Map
}

// answerTo names one kind of answer, such as "ack" or "views.open", to one user.
type answerTo struct{ user, answer string }

// crowd is people who share the work, so that none of them reaches the bot's limit on one person's requests.
type crowd []*fakeslack.Person

// at takes turns among them. i may be negative.
func (c crowd) at(i int) *fakeslack.Person { return c[(i%len(c)+len(c))%len(c)] }

// newRig starts the stand-ins, which last until the end of the row.
func (b *bench) newRig(managers, approvers int) (*rig, error) {
	return b.newRigWith(fakeslack.Options{NoRateLimits: true}, managers, approvers)
}

func (b *bench) newRigWith(slack fakeslack.Options, managers, approvers int) (*rig, error) {
	dir, err := os.MkdirTemp(b.dir, "rig-")
	if err != nil {
		return nil, err
	}
	r := &rig{log: filepath.Join(dir, "log")}
	slack.OnTiming = func(t fakeslack.Timing) { r.timings.Store(answerTo{t.UserID, t.Answer}, t) }
	r.World, err = sandbox.Start(slack, 1)
	if err != nil {
		return nil, err
	}
	b.rigs = append(b.rigs, r)
	r.env = r.Env(filepath.Join(dir, "registrar.db"))
	r.env.SlackRate, r.env.ISpringRate = lifted, lifted
	var managerIDs, approverIDs []string
	r.managers, managerIDs = r.hire("Manager", managers)
	r.approvers, approverIDs = r.hire("Approver", approvers)
	r.Slack.SetGroup(sandbox.ApproversGroup, approverIDs...)
	join := func(channel string, ids []string) error {
		return r.Slack.ChangeChannel(channel, func(c *fakeslack.Channel) { c.Members = append(c.Members, ids...) })
	}
	return r, errors.Join(join(r.Requests, managerIDs), join(r.Requests, approverIDs), join(r.Approvals, approverIDs))
}

// hire adds n people to the workspace.
func (r *rig) hire(job string, n int) (people crowd, ids []string) {
	for i := range n {
		name := fmt.Sprint(job, i)
		p := r.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: name, Email: name + "@example.com"})
		people = append(people, p)
		ids = append(ids, p.ID)
	}
	return people, ids
}

// registrar starts the product on a new rig. prepare, if not nil, changes the rig first.
func (b *bench) registrar(ctx context.Context, managers, approvers int, prepare func(*rig) error) (*rig, error) {
	r, err := b.newRig(managers, approvers)
	if err != nil {
		return nil, err
	}
	if prepare != nil {
		if err := prepare(r); err != nil {
			return nil, err
		}
	}
	return r, b.serve(ctx, r)
}

func (b *bench) serve(ctx context.Context, r *rig) (err error) {
	if err := r.start(ctx, program.Command(ctx, b.binary, r.env, "serve")); err != nil {
		return err
	}
	r.db, err = store.Open(ctx, store.Options{Database: r.env.Database, Mode: store.Inspect})
	return err
}

// start runs a contender, and waits for it to connect.
func (r *rig) start(ctx context.Context, cmd *exec.Cmd) error {
	log, err := os.Create(r.log)
	if err != nil {
		return err
	}
	defer log.Close() //nolint:errcheck // only the child writes to it
	r.process, err = program.Start(cmd, log)
	if err != nil {
		return err
	}
	return r.poll(ctx, "it connects", func() (bool, error) { return r.Slack.Connections() > 0, nil })
}

// poll waits until done reports true. what completes "waiting until" in an error.
func (r *rig) poll(ctx context.Context, what string, done func() (bool, error)) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		if ok, err := done(); ok || err != nil {
			return err
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-r.process.Done():
			return fmt.Errorf("waiting until %s: the program ended", what)
		case <-ctx.Done():
			return fmt.Errorf("waiting until %s: %w", what, ctx.Err())
		}
	}
}

// settle waits until Registrar has delivered every message that it has queued.
func (r *rig) settle(ctx context.Context) error {
	return r.poll(ctx, "every message is delivered", func() (bool, error) {
		backlog, err := r.db.Backlog(ctx)
		return backlog.Messages == 0, err
	})
}

// close stops the contender and the stand-ins. It fails if the Slack stand-in refused anything but a
// late ack, which the rows count as a missed target.
func (r *rig) close(showLog bool) (err error) {
	for _, v := range r.Slack.Violations() {
		if v.Code != "late_ack" {
			err = fmt.Errorf("the Slack stand-in refused %s", v)
		}
	}
	if r.process != nil {
		r.process.Kill()
	}
	if r.db != nil {
		err = errors.Join(err, r.db.Close())
	}
	r.Close()
	if log, _ := os.ReadFile(r.log); showLog && len(log) > 0 {
		err = errors.Join(err, fmt.Errorf("a log ends:\n%s", log[max(len(log)-1000, 0):]))
	}
	return err
}

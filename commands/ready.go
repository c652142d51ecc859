package commands

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/plural"
)

// peopleSetting is a setting that lists Slack users and user groups: the approvers, or the requesters. People leave
// and groups are deleted, so Run checks it regularly. The fault that a check finds is reported by Ready, and shown
// to the people whom it affects.
type peopleSetting struct {
	name string
	ids  []string
	// needed is how many active full members the setting must cover for the bot to be of use.
	needed int
	// maxAge is how old the cached members of its groups may be at a check.
	maxAge time.Duration

	mu    sync.Mutex
	fault error
}

func approversOf(config Config) *peopleSetting {
	needed := 1
	if config.Workflow != nil {
		needed = max(config.Workflow.Policy.LearnerApprovals, 1)
	}
	return &peopleSetting{name: "REGISTRAR_APPROVERS", ids: config.Approvers, needed: needed, maxAge: approversEvery / 2}
}

func requestersOf(config Config) *peopleSetting {
	return &peopleSetting{name: "REGISTRAR_REQUESTERS", ids: config.Requesters, needed: 1, maxAge: membersEvery}
}

// lastingFault returns what the last check found that IT must mend, or nil.
func (p *peopleSetting) lastingFault() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.fault
}

// Ready returns an error if the approvers or the requesters cannot be read from Slack, or if too few of them are
// left. It reports what Run last found, and makes no call.
func (h *Handlers) Ready() error {
	return errors.Join(h.approvers.lastingFault(), h.requesters.lastingFault())
}

// check reads a setting's groups from Slack, which renews their cache, and records any fault that IT must mend.
// It returns the other failures, such as a time-out or a deleted group.
func (h *Handlers) check(ctx context.Context, p *peopleSetting) error {
	if len(p.ids) == 0 {
		return nil
	}
	users, groupErr := h.config.Slack.Expand(ctx, p.ids, p.maxAge)
	active, memberErr := h.countActive(ctx, users, p.needed)
	err := errors.Join(groupErr, memberErr)
	switch {
	case errors.Is(err, bot.ErrSetup):
		h.setFault(p, fmt.Errorf("%s cannot be read: %w", p.name, err))
		return nil
	case active >= p.needed:
		h.setFault(p, nil)
	case onlyGone(err):
		left := plural.Of(active, "active full member")
		h.setFault(p, fmt.Errorf("%s has %s left, and needs %d: add someone, or correct the setting", p.name, left, p.needed))
	default:
		// Slack did not answer, so the count may be too low. The result of the last check stands.
	}
	return err
}

// setFault records a check's result, and logs a fault when it first appears.
func (h *Handlers) setFault(p *peopleSetting, fault error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if fault != nil && p.fault == nil {
		h.config.Log.Error("the set-up needs mending", "error", fault)
	}
	p.fault = fault
}

// countActive counts the active full members among users. It stops once it has found enough.
func (h *Handlers) countActive(ctx context.Context, users []string, enough int) (active int, err error) {
	for _, id := range users {
		m, err := h.config.Slack.Member(ctx, id, memberAge)
		if err != nil {
			return active, err
		}
		if m.Full {
			active++
		}
		if active == enough {
			break
		}
	}
	return active, nil
}

// onlyGone reports whether err is nil, or says no more than that groups have been deleted.
func onlyGone(err error) bool {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return err == nil || errors.Is(err, bot.ErrGone)
	}
	for _, one := range joined.Unwrap() {
		if !onlyGone(one) {
			return false
		}
	}
	return true
}

// approverNotice warns someone who is about to ask that their request may get no decision. It is empty if all is well.
func (h *Handlers) approverNotice() string {
	if fault := h.approvers.lastingFault(); fault != nil {
		return "Your request may wait undecided until IT mends Registrar's set-up. " + tellIT(fault)
	}
	return ""
}

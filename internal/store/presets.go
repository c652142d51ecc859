package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// These are the queries of presets and of advance approval.

const (
	presetsKey        = "presets"
	advanceSummaryKey = "advance-summary"
	// AdvanceSummaryTimer is the name of the Timers job that sends the daily summary of advance approvals.
	AdvanceSummaryTimer = "advance_summary"
)

// Presets loads every preset.
func (r Reader) Presets(ctx context.Context) (request.Presets, error) {
	return ValueOrZero[request.Presets](ctx, r, presetsKey)
}

// SavePresets stores presets in place of all that there were.
func (tx *Tx) SavePresets(presets request.Presets) error {
	return tx.SetValue(presetsKey, presets, time.Time{})
}

// AdvanceSummary loads the state of the daily summary.
func (r Reader) AdvanceSummary(ctx context.Context) (request.AdvanceSummary, error) {
	return ValueOrZero[request.AdvanceSummary](ctx, r, advanceSummaryKey)
}

// SaveAdvanceSummary stores the state of the daily summary, and sets its timer.
func (tx *Tx) SaveAdvanceSummary(summary request.AdvanceSummary) error {
	if err := tx.SetValue(advanceSummaryKey, summary, time.Time{}); err != nil {
		return err
	}
	return tx.SetTimer(AdvanceSummaryTimer, summary.DueAt)
}

// WasDenied reports whether a request has been denied that had this clean address as an email or a login. Addresses
// that differ only by a +tag count as one.
func (r Reader) WasDenied(ctx context.Context, email string) (bool, error) {
	if email == "" {
		return false, nil
	}
	mailbox := request.Mailbox(email)
	name, domain, _ := strings.Cut(mailbox, "@")
	// The pattern finds the address with any tag. It may find others too, so each is compared below.
	pattern := indexable(name + "%@" + domain)
	const denied = ` FROM requests r CROSS JOIN items i WHERE r.state = 'denied' AND i.request = r.number AND i.status <> 'skipped'`
	addresses, err := all(ctx, r, scalar[string], `SELECT i.email`+denied+` AND i.email LIKE $1
		UNION SELECT i.login`+denied+` AND i.login LIKE $1`, pattern)
	isSame := func(address string) bool { return request.Mailbox(address) == mailbox }
	return slices.ContainsFunc(addresses, isSame), err
}

// CountNewAccountRequests counts the requests for new accounts that one person has made since a time.
func (r Reader) CountNewAccountRequests(ctx context.Context, requester string, since time.Time) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*) FROM requests
		WHERE requester = $1 AND created_at >= $2 AND action IN `+actionsWhere(request.Action.MakesAccount), requester, millis(since))
}

// SeatsPromised lists the accounts that approved requests will make active, or have made active since a time.
// Each is given by its userId, which is empty for an account that has yet to be made.
func (r Reader) SeatsPromised(ctx context.Context, since time.Time) ([]string, error) {
	takesSeat := ` AND r.number = i.request AND r.action IN ` + actionsWhere(request.Action.TakesSeat)
	return all(ctx, r, scalar[string], `SELECT i.user_id FROM requests r CROSS JOIN items i
			WHERE r.`+notClosed+` AND r.state <> 'pending' AND i.done_at = 0
				AND i.status IN ('waiting', 'sending', 'checking', 'unverified', 'needs_approver')`+takesSeat+`
		UNION ALL SELECT i.user_id FROM items i CROSS JOIN requests r WHERE i.done_at > $1 AND i.done_at > 0`+takesSeat, millis(since))
}

package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Member is a person who is or was in the Slack workspace.
type Member struct {
	// ID is Slack's. Email is clean, and the last that Slack gave; it is empty if none is known.
	ID, Email string
	// SeenAt is when Slack last said something new of them. Older word, as from another replica, is disregarded.
	SeenAt time.Time
	// LeftAt is when the bot learnt that they were deactivated, or zero while they are not.
	LeftAt   time.Time
	FollowUp FollowUp
	// RequestID and Row are the item that was Raised. While Deferred, RequestID is the open request that IT has been told of.
	RequestID string
	Row       int
}

// Left reports whether they are deactivated in Slack.
func (m Member) Left() bool { return !m.LeftAt.IsZero() }

// FollowUp is how far the bot has got with a leaver's iSpring account. The values are stored.
type FollowUp string

// The follow-ups. It is empty for someone who has not left, or of whose leaving nothing more will come.
const (
	// LeftEarlier had left before the first start, which is the review's business.
	LeftEarlier FollowUp = "earlier"
	// Owed has yet to be looked at.
	Owed FollowUp = "owed"
	// Deferred could not be asked about so far: another request is open, or iSpring's next listing may show an account.
	Deferred FollowUp = "deferred"
	// Raised has been asked about, and is not asked about again, whatever the decision, unless the request expires.
	Raised FollowUp = "raised"
)

const (
	selectMembers = `SELECT id, email, seen_at, left_at, follow_up, request, row_no FROM members m `
	// addressInUse holds when someone who is still in Slack has m's address, as after a new invitation.
	addressInUse = `(m.email <> '' AND EXISTS (SELECT 1 FROM members here WHERE here.email = m.email AND here.left_at = 0))`
)

func scanMember(rows *sql.Rows, m *Member) error {
	var seen, left int64
	err := rows.Scan(&m.ID, &m.Email, &seen, &left, &m.FollowUp, &m.RequestID, &m.Row)
	m.SeenAt, m.LeftAt = instant(seen), instant(left)
	return err
}

// MembersListedNote is set once a whole list of Slack's members has been stored.
const MembersListedNote = "members_listed"

// Leavers lists everyone with a known address who has left Slack, however long ago, unless a present member has that address.
func (r Reader) Leavers(ctx context.Context) ([]Member, error) {
	return all(ctx, r, scanMember, selectMembers+`WHERE left_at > 0 AND email <> '' AND NOT `+addressInUse+` ORDER BY email, id`)
}

// LeaversOwed lists the leavers who have yet to be asked about, the earliest first.
func (r Reader) LeaversOwed(ctx context.Context) ([]Member, error) {
	return all(ctx, r, scanMember, selectMembers+`WHERE follow_up <> '' AND follow_up IN ('owed', 'deferred') ORDER BY left_at, email, id`)
}

// LeaversInvitedAgain lists the leavers being followed up whose address a present member has.
func (r Reader) LeaversInvitedAgain(ctx context.Context) ([]Member, error) {
	return all(ctx, r, scanMember, selectMembers+`WHERE follow_up <> '' AND follow_up IN ('owed', 'deferred', 'raised') AND `+addressInUse)
}

// Members finds the stored members with these IDs.
func (r Reader) Members(ctx context.Context, ids []string) (map[string]Member, error) {
	found := make(map[string]Member, len(ids))
	if len(ids) == 0 {
		return found, nil
	}
	// Two shapes of statement serve any number of IDs.
	args := make([]any, MembersAtOnce)
	if len(ids) == 1 {
		args = args[:1]
	}
	for i := range args {
		args[i] = ids[min(i, len(ids)-1)]
	}
	list, err := all(ctx, r, scanMember, selectMembers+`WHERE id IN `+placeholders(1, len(args)), args...)
	for _, m := range list {
		found[m.ID] = m
	}
	return found, err
}

// MembersAtOnce is the most IDs that Members takes.
const MembersAtOnce = 500

// SaveMembers stores members, each of whom may be given only once.
func (tx *Tx) SaveMembers(members ...Member) error {
	rows := make([][]any, len(members))
	for i, m := range members {
		rows[i] = []any{m.ID, m.Email, millis(m.SeenAt), millis(m.LeftAt), string(m.FollowUp), m.RequestID, m.Row}
	}
	return tx.insertAll(`INSERT INTO members (id, email, seen_at, left_at, follow_up, request, row_no)`,
		`ON CONFLICT (id) DO UPDATE SET email = excluded.email, seen_at = excluded.seen_at, left_at = excluded.left_at,
			follow_up = excluded.follow_up, request = excluded.request, row_no = excluded.row_no`, rows)
}

// DeferLeaversOf lets the leavers whom a request did not deactivate be asked about again.
func (tx *Tx) DeferLeaversOf(req *request.Request) error {
	return tx.exec(`UPDATE members SET follow_up = 'deferred', request = '', row_no = 0
		WHERE follow_up <> '' AND follow_up = 'raised' AND request = $1
			AND row_no NOT IN (SELECT row_no FROM items WHERE items.request = $2 AND status = 'done')`, req.ID, req.Number)
}

// ForgetMembers erases this clean address from the members who have it, and counts them. That a leaver
// has been dealt with stays, under their Slack ID.
func (tx *Tx) ForgetMembers(email string) (int64, error) {
	return tx.count(`UPDATE members SET email = '' WHERE email = $1 AND email <> ''`, email)
}

package store

import (
	"context"
	"database/sql"
	"time"
)

// Member is a person who is or was in the Slack workspace. The table is kept because Slack may stop giving
// someone's address once they are deactivated.
type Member struct {
	// ID is their Slack ID.
	ID string
	// Email is the last address that Slack gave, after request.CleanEmail. It is empty if none is known.
	Email string
	// SeenAt is when Slack last reported a change to them. An older report, as from a slower replica, is ignored.
	SeenAt time.Time
	// LeftAt is when the bot learnt that they were deactivated, or zero while they are not.
	LeftAt time.Time
	// BeforeRegistrar is set if they had already left at the bot's first start.
	BeforeRegistrar bool
	// InOrganisation is set for a leaver who is still in another workspace of the same Enterprise Grid organisation.
	InOrganisation bool
	Matching       Matching
}

// Left reports whether they are deactivated in Slack.
func (m Member) Left() bool { return !m.LeftAt.IsZero() }

// MayMatch reports whether their address can still link them to an account.
func (m Member) MayMatch() bool {
	if m.Email == "" {
		return false
	}
	return !m.Left() || m.Matching != Matched
}

// Matching is how far the bot has got with finding a leaver's accounts by their address. The values are stored.
//
// A listing is one complete reading of iSpring's accounts. A present member's address is matched against every listing.
// A leaver's is matched until the first listing after they left, and never again, since it may pass to someone else.
// The column is named follow_up.
type Matching string

// The stages of matching.
const (
	// Matched means that nothing is left to do. It is also the value for a member who has not left.
	Matched Matching = ""
	// MatchNow means that they have just left, and their address has yet to be looked up in iSpring.
	MatchNow Matching = "owed"
	// MatchAtListing means that the address has been looked up, and is to be matched against one more listing.
	MatchAtListing Matching = "deferred"
	// MatchForReview is like MatchAtListing, but their accounts get no card and are listed in the access review instead.
	MatchForReview Matching = "review"
)

const memberColumns = `m.id, m.email, m.seen_at, m.left_at, m.before_registrar, m.in_organisation, m.follow_up`

const selectMembers = `SELECT ` + memberColumns + ` FROM members m `

func scanMember(rows *sql.Rows, m *Member) error { return scanMemberAfter(rows, m) }

// scanMemberAfter reads a row in which memberColumns follow some others.
func scanMemberAfter(rows *sql.Rows, m *Member, others ...any) error {
	var seen, left, beforeRegistrar, inOrganisation int64
	err := rows.Scan(append(others, &m.ID, &m.Email, &seen, &left, &beforeRegistrar, &inOrganisation, &m.Matching)...)
	m.SeenAt = fromMillis(seen)
	m.LeftAt = fromMillis(left)
	m.BeforeRegistrar = beforeRegistrar == 1
	m.InOrganisation = inOrganisation == 1
	return err
}

// MembersListedKey names the value that is set once a whole list of Slack's members has been stored.
const MembersListedKey = "members_listed"

// MembersToMatch lists everyone whose address can link them to an account, and the leavers who have none but are not yet Matched.
func (r Reader) MembersToMatch(ctx context.Context) ([]Member, error) {
	return all(ctx, r, scanMember, selectMembers+`WHERE (left_at = 0 AND email <> '') OR follow_up <> ''`)
}

// UnmatchedLeavers lists the leavers who are not yet Matched, the earliest first.
func (r Reader) UnmatchedLeavers(ctx context.Context) ([]Member, error) {
	return all(ctx, r, scanMember, selectMembers+`WHERE follow_up <> '' ORDER BY left_at, email, id`)
}

// NewLeavers lists the leavers who are MatchNow, the earliest first.
func (r Reader) NewLeavers(ctx context.Context) ([]Member, error) {
	// The first condition is that of a partial index, which SQLite would otherwise not use.
	return all(ctx, r, scanMember, selectMembers+`WHERE follow_up <> '' AND follow_up = $1 ORDER BY left_at, email, id`, string(MatchNow))
}

// Members finds the stored members with these IDs.
func (r Reader) Members(ctx context.Context, ids []string) (map[string]Member, error) {
	members, err := allIn(ctx, r, scanMember, selectMembers+`WHERE id`, ids)
	byID := make(map[string]Member, len(members))
	for _, m := range members {
		byID[m.ID] = m
	}
	return byID, err
}

// SaveMembers stores members, each of whom may be given only once.
func (tx *Tx) SaveMembers(members ...Member) error {
	rows := make([][]any, len(members))
	for i, m := range members {
		rows[i] = []any{m.ID, m.Email, millis(m.SeenAt), millis(m.LeftAt), flag(m.BeforeRegistrar), flag(m.InOrganisation), string(m.Matching)}
	}
	return tx.insertAll(`INSERT INTO members (id, email, seen_at, left_at, before_registrar, in_organisation, follow_up)`,
		`ON CONFLICT (id) DO UPDATE SET email = excluded.email, seen_at = excluded.seen_at, left_at = excluded.left_at,
			before_registrar = excluded.before_registrar, in_organisation = excluded.in_organisation, follow_up = excluded.follow_up`, rows)
}

// ForgetMembers erases this clean address from the members who have it, and counts them. Their links to accounts stay.
func (tx *Tx) ForgetMembers(email string) (int64, error) {
	return tx.count(`UPDATE members SET email = '' WHERE email = $1 AND email <> ''`, email)
}

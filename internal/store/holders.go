package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// A holder is a Slack member whose address has matched an iSpring account's email or login. The table holders stores
// each such link, so that the bot knows whose account it is when they leave, even if the address has changed since.
// A link's card column is the number of the request in which the bot asked to deactivate the account, 0 if it has not
// asked, or account.NoCard if it is not to ask.

// AddressMatch is an account whose email or login is a Slack member's address.
type AddressMatch struct {
	Member Member
	UserID string
}

// MatchAddresses finds the accounts of those members whose addresses may still match. userIDsWith looks an address up.
func MatchAddresses(members []Member, userIDsWith func(address string) []string) []AddressMatch {
	var matches []AddressMatch
	for _, m := range members {
		if !m.MayMatch() {
			continue
		}
		for _, userID := range userIDsWith(m.Email) {
			matches = append(matches, AddressMatch{m, userID})
		}
	}
	return matches
}

// NewHolders returns the links to make for matches, without storing them.
//
// A member who has left is not linked to an account that a request has made or reactivated since. In that case their
// address has passed to someone else, or they have been given access again on purpose.
func (r Reader) NewHolders(ctx context.Context, matches []AddressMatch) ([]account.Holder, error) {
	var holders []account.Holder
	for _, match := range matches {
		holder := account.Holder{UserID: account.Key(match.UserID), MemberID: match.Member.ID}
		if match.Member.Left() {
			record, err := r.Account(ctx, match.UserID)
			if err != nil {
				return nil, err
			}
			if record.ActivatedByRequestSince(match.Member.LeftAt) {
				continue
			}
		}
		if match.Member.Matching == MatchForReview {
			holder.Card = account.NoCard
		}
		holders = append(holders, holder)
	}
	return holders, nil
}

// LinkHolders stores the links that NewHolders returns for matches. A link that exists already stays as it is.
func (tx *Tx) LinkHolders(matches []AddressMatch) error {
	holders, err := tx.NewHolders(tx.ctx, matches)
	if err != nil {
		return err
	}
	return tx.insertAll(insertHolders, `ON CONFLICT DO NOTHING`, holderRows(holders))
}

// SaveHolders stores links with their cards. Each may be given only once.
func (tx *Tx) SaveHolders(holders ...account.Holder) error {
	return tx.insertAll(insertHolders, `ON CONFLICT (user_id, member_id) DO UPDATE SET card = excluded.card`, holderRows(holders))
}

const insertHolders = `INSERT INTO holders (user_id, member_id, card)`

func holderRows(holders []account.Holder) [][]any {
	rows := make([][]any, len(holders))
	for i, holder := range holders {
		rows[i] = []any{indexable(holder.UserID), holder.MemberID, holder.Card}
	}
	return rows
}

// LinkNewAccount links an account that a request has made to the members who have its email or login as their address,
// and who had not left when the request was made.
func (tx *Tx) LinkNewAccount(it *request.Item, askedAt time.Time) error {
	return tx.exec(insertHolders+` SELECT $1, id, 0 FROM members
		WHERE email IN ($2, $3) AND email <> '' AND (left_at = 0 OR (left_at > $4 AND before_registrar = 0)) ON CONFLICT DO NOTHING`,
		account.Key(it.UserID), it.Email, it.Login, millis(askedAt))
}

// DropHoldersWhoLeft unlinks an account from the members who had left Slack by a time.
func (tx *Tx) DropHoldersWhoLeft(userID string, by time.Time) error {
	return tx.exec(`DELETE FROM holders WHERE user_id = $1
		AND EXISTS (SELECT 1 FROM members m WHERE m.id = holders.member_id AND m.left_at > 0 AND m.left_at <= $2)`, account.Key(userID), millis(by))
}

// HeldAccount is a link between an account and its holder, together with what is stored about that member.
type HeldAccount struct {
	account.Holder
	Member Member
}

// selectHeld reads HeldAccounts, starting from the members.
const selectHeld = `SELECT h.user_id, h.card, ` + memberColumns + ` FROM members m CROSS JOIN holders h WHERE h.member_id = m.id `

// selectHeldByAccount is selectHeld for a query that starts from the account. SQLite joins in the order written.
const selectHeldByAccount = `SELECT h.user_id, h.card, ` + memberColumns + ` FROM holders h CROSS JOIN members m WHERE h.member_id = m.id `

func scanHeld(rows *sql.Rows, held *HeldAccount) error {
	err := scanMemberAfter(rows, &held.Member, &held.UserID, &held.Card)
	held.MemberID = held.Member.ID
	return err
}

// HoldersOf lists the holders of these accounts.
func (r Reader) HoldersOf(ctx context.Context, userIDs ...string) ([]HeldAccount, error) {
	keys := make([]string, len(userIDs))
	for i, userID := range userIDs {
		keys[i] = account.Key(userID)
	}
	return allIn(ctx, r, scanHeld, selectHeldByAccount+`AND h.user_id`, keys)
}

// AccountsOfMember lists the accounts that a Slack member holds.
func (r Reader) AccountsOfMember(ctx context.Context, memberID string) ([]HeldAccount, error) {
	return all(ctx, r, scanHeld, selectHeld+`AND m.id = $1 ORDER BY h.user_id`, memberID)
}

// AccountsOfLeavers lists the accounts of everyone who has left Slack, however long ago, the earliest leaver first.
func (r Reader) AccountsOfLeavers(ctx context.Context) ([]HeldAccount, error) {
	return all(ctx, r, scanHeld, selectHeld+`AND m.left_at > 0 ORDER BY m.left_at, m.id, h.user_id`)
}

// LeaversWithoutCard lists the leavers' accounts that the bot has yet to ask about, and that may be active.
//
// It trusts a record that says "inactive" or "gone" only once the holder is Matched, which an empty follow_up means.
// Until then the record may be older than their leaving.
func (r Reader) LeaversWithoutCard(ctx context.Context) ([]HeldAccount, error) {
	return all(ctx, r, scanHeld, selectHeld+`AND m.left_at > 0 AND h.card = 0
		AND (m.follow_up <> '' OR NOT EXISTS (SELECT 1 FROM account_records a WHERE a.user_id = h.user_id AND a.status IN ('inactive', 'gone')))
		ORDER BY m.left_at, m.email, m.id, h.user_id`)
}

// ClearCard forgets that the bot asked about leavers' accounts in req, so that it asks again about any that is active.
func (tx *Tx) ClearCard(req *request.Request) error {
	return tx.exec(`UPDATE holders SET card = 0 WHERE card = $1 AND card > 0`, req.Number)
}

// ClearCardsOf forgets that the bot asked about an account whose status has changed, so that it asks afresh while the
// account is active. The argument by is the number of the request that made the change, or 0 if none did. Any other
// card that is still open is not forgotten.
func (tx *Tx) ClearCardsOf(userID string, by int64) error {
	return tx.exec(`UPDATE holders SET card = 0 WHERE user_id = $1 AND card > 0
		AND (card = $2 OR NOT EXISTS (SELECT 1 FROM requests r WHERE r.number = holders.card AND r.`+notClosed+`))`, account.Key(userID), by)
}

// EachHolder visits every link.
func (r Reader) EachHolder(ctx context.Context, visit func(userID, memberID string)) error {
	return r.each(ctx, func(rows *sql.Rows) error {
		var userID, memberID string
		err := rows.Scan(&userID, &memberID)
		visit(userID, memberID)
		return err
	}, `SELECT user_id, member_id FROM holders`)
}

// holdersInRequest joins the items of request $1 to their accounts' holders h, who are the members m.
const holdersInRequest = ` FROM items i CROSS JOIN holders h CROSS JOIN members m
	WHERE i.request = $1 AND i.status <> 'skipped' AND h.user_id = lower(i.user_id) AND m.id = h.member_id`

// Holders says whose accounts a request is about: it lists their logins and addresses and, for accounts that exist
// already, the Slack members who are linked to them. It is how approval of one's own account is recognised.
func (r Reader) Holders(ctx context.Context, req *request.Request) (holders request.Holders, err error) {
	holders.Addresses, err = all(ctx, r, scalar[string], `SELECT email FROM items WHERE request = $1 AND status <> 'skipped'
		UNION ALL SELECT login FROM items WHERE request = $1 AND status <> 'skipped' AND login <> email`, req.Number)
	if err != nil {
		return holders, err
	}
	holders.Members, err = all(ctx, r, scalar[string], `SELECT m.id`+holdersInRequest, req.Number)
	return holders, err
}

// holderWarnings finds reasons for approvers to think twice before deactivating leavers' accounts: other holders who are
// still in Slack, and leavers who are still elsewhere in the organisation. It gives only IDs, since no names are stored.
func (r Reader) holderWarnings(ctx context.Context, req *request.Request) (request.HolderWarnings, error) {
	members, err := all(ctx, r, scanMember, `SELECT DISTINCT `+memberColumns+holdersInRequest+` AND (m.left_at = 0 OR m.in_organisation = 1) ORDER BY m.id`, req.Number)
	if err != nil {
		return request.HolderWarnings{}, err
	}
	var warnings request.HolderWarnings
	for _, m := range members {
		if m.Left() {
			warnings.InOrganisation++
		} else {
			warnings.StillHere = append(warnings.StillHere, request.Person{ID: m.ID})
		}
	}
	return warnings, nil
}

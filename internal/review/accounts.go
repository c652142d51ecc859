package review

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/review/findings"
)

// recordsAtOnce is how many records are in memory at a time while the list of all accounts is drawn up.
const recordsAtOnce = 500

// accountRows has a row for every active account, in the order of their departments and then their logins.
func (s *survey) accountRows(ctx context.Context) ([]*findings.Row, error) {
	rows := make([]*findings.Row, 0, s.active)
	described := map[account.Origin]string{}
	part := make([]directory.Account, 0, recordsAtOnce)
	for a := range s.activeAccounts {
		part = append(part, a)
		isLast := len(rows)+len(part) == s.active
		if len(part) < recordsAtOnce && !isLast {
			continue
		}
		more, err := s.rowsWithOrigins(ctx, part, described)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
		part = part[:0]
	}
	slices.SortFunc(rows, func(a, b *findings.Row) int {
		return cmp.Or(strings.Compare(a.Department, b.Department), byLogin(a, b))
	})
	return rows, nil
}

// rowsWithOrigins makes the rows of some accounts. described caches describeOrigin, since many accounts share a request.
func (s *survey) rowsWithOrigins(ctx context.Context, accounts []directory.Account, described map[account.Origin]string) ([]*findings.Row, error) {
	userIDs := make([]string, len(accounts))
	for i, a := range accounts {
		userIDs[i] = a.ID
	}
	records, err := s.db.Accounts(ctx, userIDs)
	if err != nil {
		return nil, err
	}
	rows := make([]*findings.Row, len(accounts))
	for i, a := range accounts {
		s.readInto(records[i], a)
		origin := originOfAccess(records[i])
		if described[origin] == "" {
			described[origin], err = s.describeOrigin(ctx, origin)
			if err != nil {
				return nil, err
			}
		}
		rows[i] = s.rowOf(a, described[origin])
		rows[i].Request = origin.Request
	}
	return rows, nil
}

// originOfAccess is the origin of an account's roles, which creating or reactivating it also gives. For a learner
// whose record does not say that, whoever made the account active will do. The result has a time only where
// describeOrigin shows one, so that the accounts of one request have equal origins.
func originOfAccess(record *account.Record) account.Origin {
	origin := record.RolesOrigin
	if origin.Kind == account.UnknownOrigin && !record.Roles.Administrative() {
		origin = record.StatusOrigin
	}
	if origin.Kind != account.OutsideRegistrar {
		origin.At = time.Time{}
	}
	return origin
}

package review

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// recordsAtOnce is how many records are in memory at a time while the list of all accounts is drawn up.
const recordsAtOnce = 500

// accountEntry is the little that is held of each active account while an export is written. Its row is made from this
// each time that it is needed, since the rows of a large organisation would take much memory.
type accountEntry struct {
	// position is the account's in survey.accounts.
	position          int
	department, login string
	origin            *describedOrigin
}

// describedOrigin is shared by all the accounts that have the same origin.
type describedOrigin struct {
	request int64
	text    string
}

// streamAccounts returns the rows of every active account, in the order of their departments and then their logins.
// It reads the database at once, so that the sequence cannot fail and gives the same rows each time.
func (s *survey) streamAccounts(ctx context.Context, reader request.Actor) (iter.Seq[*findings.Row], error) {
	entries := s.accountEntries()
	described := map[account.Origin]*describedOrigin{}
	for part := range slices.Chunk(entries, recordsAtOnce) {
		if err := s.addOrigins(ctx, part, described); err != nil {
			return nil, err
		}
	}
	if err := s.loadKeeps(ctx); err != nil {
		return nil, err
	}
	return func(yield func(*findings.Row) bool) {
		for _, entry := range entries {
			row := s.rowOf(s.accounts.At(entry.position), entry.origin.text)
			row.Request = entry.origin.request
			s.finishRow(row, findings.Accounts, reader)
			if !yield(row) {
				return
			}
		}
	}, nil
}

// accountEntries are in order, and have no origins yet.
func (s *survey) accountEntries() []accountEntry {
	entries := make([]accountEntry, 0, s.active)
	for position := range s.accounts.Len() {
		if a := s.accounts.At(position); a.Active {
			department, _ := s.listing.Department(a.DepartmentID)
			entries = append(entries, accountEntry{position: position, department: department.Name, login: a.Login})
		}
	}
	slices.SortFunc(entries, func(a, b accountEntry) int {
		return cmp.Or(strings.Compare(a.department, b.department), strings.Compare(a.login, b.login))
	})
	return entries
}

// addOrigins finds on whose word some accounts have their access. described holds the origins that have been met so far.
func (s *survey) addOrigins(ctx context.Context, entries []accountEntry, described map[account.Origin]*describedOrigin) error {
	userIDs := make([]string, len(entries))
	for i, entry := range entries {
		userIDs[i] = s.accounts.At(entry.position).ID
	}
	records, err := s.db.Accounts(ctx, userIDs)
	if err != nil {
		return err
	}
	for i, record := range records {
		s.readInto(record, s.accounts.At(entries[i].position))
		origin := originOfAccess(record)
		if described[origin] == nil {
			text, err := s.describeOrigin(ctx, origin)
			if err != nil {
				return err
			}
			described[origin] = &describedOrigin{request: origin.Request, text: text}
		}
		entries[i].origin = described[origin]
	}
	return nil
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

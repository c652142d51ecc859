package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/account"
)

const selectRecords = `SELECT user_id, status, department_id, roles, body FROM account_records `

func scanRecord(rows *sql.Rows, into **account.Record) error {
	record := new(account.Record)
	*into = record
	var roles, body []byte
	if err := rows.Scan(&record.UserID, (*string)(&record.Status), &record.DepartmentID, &roles, &body); err != nil {
		return err
	}
	return errors.Join(json.Unmarshal(roles, &record.Roles), json.Unmarshal(body, record))
}

// Account loads the record of one account. An account with none yet gets an empty one, which is not stored until it is saved.
func (r Reader) Account(ctx context.Context, userID string) (*account.Record, error) {
	records, err := r.Accounts(ctx, []string{userID})
	if err != nil {
		return nil, err
	}
	return records[0], nil
}

// Accounts is Account for several, and returns the records in the order of userIDs.
func (r Reader) Accounts(ctx context.Context, userIDs []string) ([]*account.Record, error) {
	keys := make([]string, len(userIDs))
	for i, userID := range userIDs {
		keys[i] = account.Key(userID)
	}
	stored, err := allIn(ctx, r, scanRecord, selectRecords+`WHERE user_id`, keys)
	if err != nil {
		return nil, err
	}
	byKey := make(map[string]*account.Record, len(keys))
	for _, record := range stored {
		byKey[record.UserID] = record
	}
	records := make([]*account.Record, len(keys))
	for i, userID := range keys {
		if byKey[userID] == nil {
			byKey[userID] = &account.Record{UserID: userID}
		}
		records[i] = byKey[userID]
	}
	return records, nil
}

// SaveAccounts stores records, each of which may be given only once, and queues the job for their end dates.
func (tx *Tx) SaveAccounts(records ...*account.Record) error {
	rows := make([][]any, len(records))
	for i, record := range records {
		roles, rolesErr := json.Marshal(record.Roles)
		body, bodyErr := json.Marshal(record)
		if err := errors.Join(rolesErr, bodyErr); err != nil {
			return err
		}
		due := record.DueAt()
		rows[i] = []any{indexable(record.UserID), string(record.Status), indexable(record.DepartmentID), string(roles), dueMillis(due), flag(notable(record)), string(body)}
		tx.wake(wakeUp{job: jobArgs{Timers, EndDatesTimer}, at: due})
	}
	return tx.insertAll(`INSERT INTO account_records (user_id, status, department_id, roles, due_at, notable, body)`,
		`ON CONFLICT (user_id) DO UPDATE SET status = excluded.status, department_id = excluded.department_id, roles = excluded.roles,
			due_at = excluded.due_at, notable = excluded.notable, body = excluded.body`, rows)
}

// notable reports whether a record is one of the few that the access review must read in full. The answer is stored
// in a column, so that NotableAccounts can find them without decoding all the others.
func notable(record *account.Record) bool {
	// EndDays finds most end dates by when they are due, and these by this mark.
	hasEndDateNotDue := len(record.EndDates) > 0 && record.DueAt().IsZero()
	return record.Grants > 0 || record.Forgotten || record.Unconfirmed != nil || hasEndDateNotDue
}

// NotableAccounts loads the records of accounts that were reactivated, given new roles or forgotten, or that have
// unconfirmed work or an end date that is held up. The map's keys are those of account.Key.
func (r Reader) NotableAccounts(ctx context.Context) (map[string]*account.Record, error) {
	records, err := all(ctx, r, scanRecord, selectRecords+`WHERE notable = 1`)
	byKey := make(map[string]*account.Record, len(records))
	for _, record := range records {
		byKey[record.UserID] = record
	}
	return byKey, err
}

// EachAccess calls visit with the status, department and roles of every record. Each distinct set of roles is decoded
// once and then shared between the calls, so visit must not change it.
func (r Reader) EachAccess(ctx context.Context, visit func(userID string, access account.Access)) error {
	decoded := map[string]account.Roles{}
	return r.each(ctx, func(rows *sql.Rows) error {
		var userID, roles string
		var access account.Access
		if err := rows.Scan(&userID, (*string)(&access.Status), &access.DepartmentID, &roles); err != nil {
			return err
		}
		var seen bool
		access.Roles, seen = decoded[roles]
		if !seen {
			if err := json.Unmarshal([]byte(roles), &access.Roles); err != nil {
				return err
			}
			decoded[roles] = access.Roles
		}
		visit(userID, access)
		return nil
	}, `SELECT user_id, status, department_id, roles FROM account_records`)
}

// AccountsDue loads up to limit records whose end dates need attention, the longest overdue first.
func (r Reader) AccountsDue(ctx context.Context, now time.Time, limit int) ([]*account.Record, error) {
	return all(ctx, r, scanRecord, selectRecords+`WHERE due_at > 0 AND due_at <= $1 ORDER BY due_at, user_id LIMIT $2`, millis(now), limit)
}

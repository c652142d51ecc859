package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/audit"
)

// This file loads what format 2 knew of each account, and stores the records that format3history.go makes of that.

// readingV2 is part of the value that the access review stored after each listing of iSpring's accounts, which these
// files call a reading.
type readingV2 struct {
	BaselineAt time.Time `json:"baseline_at"`
	// Through is the last event whose work the known accounts include.
	Through int64 `json:"through"`
}

// keepV2 is a reviewer's decision to keep an account that one of the review's lists showed. It was stored under the
// subject "list/userId/grant".
type keepV2 struct {
	list, userID string
	// grant told one giving of an administrative role from another. It is empty in the other lists.
	grant string
	event int64
}

// makeRecords makes and stores a record for every account that format 2 knew of, a page at a time.
func (tx *Tx) makeRecords() error {
	reading, err := ValueOrZero[readingV2](tx.ctx, tx.Reader, "review/reading")
	if err != nil {
		return err
	}
	keeps, err := tx.loadKeepsV2()
	if err != nil {
		return err
	}
	for after := ""; ; {
		page, err := tx.loadHistories(after)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			return tx.markForgotten()
		}
		if err := tx.saveRecordsOf(page, reading, keeps); err != nil {
			return err
		}
		after = page[len(page)-1].userID
	}
}

// loadKeepsV2 returns the decisions to keep accounts, by account.Key. Decisions to keep an outside change need no
// conversion, so it copies those straight to the new table.
func (tx *Tx) loadKeepsV2() (map[string][]keepV2, error) {
	if err := tx.exec(`INSERT INTO keeps SELECT subject, event FROM keeps_2 WHERE subject LIKE 'outside/%'`); err != nil {
		return nil, err
	}
	keeps := map[string][]keepV2{}
	err := tx.each(tx.ctx, func(rows *sql.Rows) error {
		var subject, rest string
		var keep keepV2
		if err := rows.Scan(&subject, &keep.event); err != nil {
			return err
		}
		keep.list, rest, _ = strings.Cut(subject, "/")
		keep.userID, keep.grant, _ = strings.Cut(rest, "/")
		accountKey := account.Key(keep.userID)
		keeps[accountKey] = append(keeps[accountKey], keep)
		return nil
	}, `SELECT subject, event FROM keeps_2 WHERE subject NOT LIKE 'outside/%'`)
	return keeps, err
}

// loadHistories reads the next few accounts, in the order of their keys.
func (tx *Tx) loadHistories(after string) ([]historyV2, error) {
	const pageSize = 1000
	page, err := all(tx.ctx, tx.Reader, scanKnownV2, `SELECT a.user_id, coalesce(k.active, -1),
			coalesce(k.role_kind, ''), coalesce(k.role_id, ''), coalesce(k.role_scope, ''), coalesce(k.outside_at, 0)
		FROM accounts_2 a LEFT JOIN known_accounts k ON k.user_id = a.user_id WHERE a.user_id > $1 ORDER BY a.user_id LIMIT $2`, after, pageSize)
	if err != nil || len(page) == 0 {
		return nil, err
	}
	byKey := map[string]*historyV2{}
	for i := range page {
		byKey[page[i].userID] = &page[i]
	}
	err = tx.each(tx.ctx, func(rows *sql.Rows) error {
		var (
			userID string
			event  audit.Event
			step   stepV2
			body   []byte
		)
		if err := rows.Scan(&userID, &step.event, &event.Time, &step.kind, &step.outsideChange, &step.request, &step.action, &step.ending, &body); err != nil {
			return err
		}
		step.at = event.At()
		if err := json.Unmarshal(body, &step.item); err != nil {
			return err
		}
		history := byKey[userID]
		history.steps = append(history.steps, step)
		return nil
	}, `SELECT h.user_id, h.event, h.time, h.type, h.outside_change, h.request, h.action, h.ending,
			coalesce((SELECT i.body FROM items_2 i WHERE i.request = h.request AND i.row_no = h.row_no AND i.ending = h.ending), '{}')
		FROM history_2 h WHERE h.user_id > $1 AND h.user_id <= $2 ORDER BY h.user_id, h.event`, after, page[len(page)-1].userID)
	return page, err
}

// scanKnownV2 reads what known_accounts said of an account. active is -1 if the account was not in that table.
func scanKnownV2(rows *sql.Rows, h *historyV2) error {
	var (
		active, outsideAt int64
		scope             string
	)
	err := rows.Scan(&h.userID, &active, (*string)(&h.role.Kind), &h.role.ID, &scope, &outsideAt)
	if active >= 0 {
		h.status = account.StatusOf(active == 1)
	}
	h.outsideAt = fromMillis(outsideAt)
	// A scope was a plus for each role, and then the IDs of the managed departments.
	if words := strings.Fields(scope); len(words) > 0 {
		h.roleCount = len(words[0])
		h.role.Manages = words[1:]
	}
	return err
}

// saveRecordsOf stores the records of some accounts. It also stores the decisions to keep them, under their new
// subjects, except for one about an administrative role that has been given again since.
func (tx *Tx) saveRecordsOf(page []historyV2, reading readingV2, keeps map[string][]keepV2) error {
	var records []*account.Record
	var kept [][]any
	for i := range page {
		history := &page[i]
		record := history.record(reading)
		records = append(records, record)
		for _, keep := range keeps[record.UserID] {
			if keep.grant != "" && keep.grant != history.grantInKeeps() {
				continue
			}
			subject := keep.list + "/" + keep.userID + "/"
			if record.Grants > 0 {
				subject += strconv.Itoa(record.Grants)
			}
			kept = append(kept, []any{subject, keep.event})
		}
	}
	return errors.Join(tx.saveMigratedRecords(records), tx.insertAll(`INSERT INTO keeps (subject, event)`, `ON CONFLICT DO NOTHING`, kept))
}

// saveMigratedRecords is SaveAccounts with no jobs. The start that follows the migration queues them.
func (tx *Tx) saveMigratedRecords(records []*account.Record) error {
	err := tx.SaveAccounts(records...)
	tx.wakeUps = nil
	return err
}

// markForgotten notes in their records the accounts whose newest item has been erased.
func (tx *Tx) markForgotten() error {
	userIDs, err := all(tx.ctx, tx.Reader, scalar[string], `SELECT DISTINCT lower(i.user_id) FROM items_2 i
		WHERE i.login = '' AND i.user_id <> '' AND i.body LIKE '%"forgotten":true%'
			AND NOT EXISTS (SELECT 1 FROM items_2 later WHERE lower(later.user_id) = lower(i.user_id) AND later.request > i.request AND later.login <> '')`)
	if err != nil {
		return err
	}
	for part := range slices.Chunk(userIDs, valuesAtOnce) {
		records, err := tx.Accounts(tx.ctx, part)
		if err != nil {
			return err
		}
		for _, record := range records {
			record.Forgotten = true
		}
		if err := tx.saveMigratedRecords(records); err != nil {
			return err
		}
	}
	return nil
}

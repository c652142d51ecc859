package store

import (
	"context"
	"database/sql"
	_ "embed"
	"encoding/json"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/request"
)

//go:embed migrations/format2.sql
var format2Schema string

// requestV1 is the part of a format 1 request that format 2 stores differently.
type requestV1 struct {
	Kind    string  `json:"kind"`
	Dates   datesV2 `json:"dates"`
	Started bool    `json:"started"`
	Ending  string  `json:"ending"`
}

// accountV1 is the same for an account, which format 2 calls an item.
type accountV1 struct {
	MadeAt  time.Time `json:"made_at"`
	Attempt struct {
		WasAbsent bool `json:"was_absent"`
	} `json:"attempt"`
}

// fromFormat1 is one request on its way to format 2.
type fromFormat1 struct {
	old             requestV1
	request         requestV2
	origin          string
	items           []itemV2
	sealedPasswords []string
}

// toFormat2 is the migration from requests with accounts to requests with an action and items. Events are not touched.
func (s *Store) toFormat2(ctx context.Context, sqlTx *sql.Tx) error {
	tx, err := s.beginMigration(ctx, sqlTx, format2Schema)
	if err != nil {
		return err
	}
	for after := int64(0); ; {
		page, err := tx.loadV1(after)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			return tx.exec(`DROP TABLE accounts`)
		}
		if err := tx.saveV2(page); err != nil {
			return err
		}
		after = page[len(page)-1].request.Number
	}
}

// loadV1 reads the next few requests with their accounts.
func (tx *Tx) loadV1(after int64) ([]fromFormat1, error) {
	const pageSize = 100
	page, err := all(tx.ctx, tx.Reader, func(rows *sql.Rows, u *fromFormat1) error {
		var body []byte
		if err := rows.Scan(&u.origin, &body); err != nil {
			return err
		}
		return decodeBoth(body, &u.old, &u.request)
	}, `SELECT origin, body FROM requests WHERE number > $1 ORDER BY number LIMIT $2`, after, pageSize)
	if err != nil || len(page) == 0 {
		return nil, err
	}
	byNumber := map[int64]*fromFormat1{}
	for i := range page {
		byNumber[page[i].request.Number] = &page[i]
	}
	return page, tx.each(tx.ctx, func(rows *sql.Rows) error {
		var (
			number int64
			sealed string
			body   []byte
			old    accountV1
			it     itemV2
		)
		if err := rows.Scan(&number, &sealed, &body); err != nil {
			return err
		}
		if err := decodeBoth(body, &old, &it); err != nil {
			return err
		}
		it.DoneAt = old.MadeAt
		it.Attempt.Observed = old.Attempt.WasAbsent
		byNumber[number].add(it, sealed)
		return nil
	}, `SELECT request, password, body FROM accounts WHERE request > $1 AND request <= $2 ORDER BY request, row_no`, after, page[len(page)-1].request.Number)
}

// decodeBoth decodes one body into the types of both the old format and the next, which have most fields in common.
func decodeBoth(body []byte, old, next any) error {
	if err := json.Unmarshal(body, old); err != nil {
		return err
	}
	return json.Unmarshal(body, next)
}

func (u *fromFormat1) add(it itemV2, sealedPassword string) {
	u.items = append(u.items, it)
	u.sealedPasswords = append(u.sealedPasswords, sealedPassword)
}

// saveV2 converts some requests, and stores them with their items and the words of their names.
func (tx *Tx) saveV2(page []fromFormat1) error {
	var requests, items, words [][]any
	for i := range page {
		u := &page[i]
		r := &u.request
		if len(u.items) == 0 {
			return fmt.Errorf("request %d has no account: restore a backup", r.Number)
		}
		u.convert(tx.store.postgres)
		body, err := json.Marshal(r)
		if err != nil {
			return err
		}
		requests = append(requests, []any{
			r.Number, r.ID, u.origin, r.Requester.ID, r.Action, flag(r.rows() > 1), r.State, r.section(),
			dueMillis(r.dueAt()), millis(r.CreatedAt), r.decidedIn().Milliseconds(), string(body),
		})
		for j := range u.items {
			it := &u.items[j]
			body, err := json.Marshal(it)
			if err != nil {
				return err
			}
			name := indexable(request.Fold(it.name()))
			items = append(items, []any{
				r.Number, it.Row, flag(it.Ending), it.Status, indexable(it.Login), indexable(it.Email), name, it.UserID,
				millis(it.DoneAt), dueMillis(u.dueAt(it)), it.Attempt.Tries, u.sealedPasswords[j], string(body),
			})
			if it.Ending || it.Status == "skipped" {
				continue
			}
			for _, word := range nameWords(name) {
				words = append(words, []any{word, r.Number, it.Row})
			}
		}
	}
	err := tx.insertAll(`INSERT INTO requests (number, id, origin, requester, action, many, state, section, due_at, created_at, decided_in, body)`,
		`ON CONFLICT (number) DO UPDATE SET action = excluded.action, many = excluded.many,
			state = excluded.state, section = excluded.section, due_at = excluded.due_at,
			created_at = excluded.created_at, decided_in = excluded.decided_in, body = excluded.body`, requests)
	if err != nil {
		return err
	}
	err = tx.insertAll(`INSERT INTO items (request, row_no, ending, status, login, email, name, user_id, done_at, due_at, tries, password, body)`, "", items)
	if err != nil {
		return err
	}
	return tx.insertAll(`INSERT INTO name_words (word, request, row_no)`, "", words)
}

// dueAt is when a converted item next needs the runner. It is zero for never.
func (u *fromFormat1) dueAt(it *itemV2) time.Time {
	var at time.Time
	switch {
	case it.Status != "waiting" && !it.inFlight():
		return time.Time{}
	case !it.Attempt.RetryAt.IsZero():
		at = it.Attempt.RetryAt
	case it.inFlight():
		return atOnceV2
	case it.Ending && !it.Warned:
		at = it.Dates.WarnAt
	case it.Ending:
		at = it.Dates.EndAt
	case u.request.Action == "create":
		at = it.Dates.StartAt
	}
	if at.IsZero() {
		return atOnceV2
	}
	return at
}

// convert fills in what format 2 has in place of the old fields. replicas is set on PostgreSQL, where a replica of the
// older release may still be waiting for iSpring's answer, so an item in flight is left alone until that call must be over.
func (u *fromFormat1) convert(replicas bool) {
	const longestCall = 30 * time.Second
	r := &u.request
	r.Withdrawn = r.State == "cancelled"
	r.Delayed = r.Backoff.Tries > 0
	r.Action = "create"
	if u.old.Kind == "extension" {
		r.Action = "extend"
	}

	r.Tally = map[string]int{}
	for i := range u.items {
		it := &u.items[i]
		u.convertItem(it)
		if replicas && (it.Status == "sending" || it.Status == "checking") {
			it.Attempt.RetryAt = it.Attempt.Last.Add(longestCall)
		}
		r.Tally[it.Status]++
		if it.Inactive {
			r.Tally["inactive"]++
		}
	}

	r.Summary.FirstAt = atOnceV2
	if u.old.Dates.Start != "" && !u.old.Started {
		r.Summary.FirstAt = u.old.Dates.StartAt
		if r.State == "approved" {
			r.ScheduledFor = u.old.Dates.StartAt
		}
	}
	u.convertEnding()
	if r.State == "approved" || r.Draining || r.Endings["waiting"] > 0 {
		r.ItemsAt = atOnceV2
	}
}

func (u *fromFormat1) convertItem(it *itemV2) {
	renamed := map[string]string{"": "waiting", "unsure": "checking", "unknown": "needs_approver", "created": "unverified", "made": "done"}
	if status, ok := renamed[it.Status]; ok {
		it.Status = status
	}
	it.Dates = u.old.Dates
	if u.request.Action != "extend" {
		return
	}
	// An extension's account was a copy of the one that had been made.
	it.Inactive = false
	it.DoneAt = time.Time{}
	it.Status = "waiting"
	if u.request.State == "done" {
		it.Status = "done"
	}
}

// convertEnding makes an item of the deactivation that format 1 kept in the request.
func (u *fromFormat1) convertEnding() {
	r, made := &u.request, u.items[0]
	// An account that is not yet read back gets its end date when it is.
	if u.old.Ending == "" || made.Status != "done" {
		return
	}
	ending := itemV2{
		Row: made.Row, Ending: true, Dates: made.Dates, UserID: made.UserID, ByHand: made.ByHand, Status: "waiting", Warned: u.old.Ending != "ahead",
		accountV2: accountV2{
			Login: made.Login, Email: made.Email, Values: made.names(), Department: made.Department,
			Role: made.Role, LearnerToo: made.LearnerToo, Manages: made.Manages, Forgotten: made.Forgotten,
		},
	}
	switch u.old.Ending {
	case "failed":
		ending.Status = "failed"
		ending.Failure = r.Halt
		r.Halt = failureV2{}
	case "ended":
		ending.Status = "done"
		ending.DoneAt = ending.Dates.EndAt
	case "dropped":
		ending.Status = "skipped"
	}
	r.Endings = map[string]int{ending.Status: 1}
	u.add(ending, "")
}

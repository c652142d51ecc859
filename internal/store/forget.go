package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// This file serves registrar audit forget, which erases a person's values wherever they are stored. A "clean" login or
// address is one that has been through request.CleanLogin or request.CleanEmail. An event's hash covers only a salted
// digest of its personal values, so clearing those values and the salt leaves the audit chain intact.

// Mention is a stored item that names the person who is being erased.
type Mention struct {
	RequestID string
	Item      request.Item
}

func scanMention(rows *sql.Rows, m *Mention) error {
	var body []byte
	if err := rows.Scan(&m.RequestID, &body); err != nil {
		return err
	}
	return json.Unmarshal(body, &m.Item)
}

// Mentions finds every item with this clean login, address or userId. It also finds every skipped row that has the
// identifier as its name or anywhere in its text, since such a row was never validated and may have it in any column.
func (tx *Tx) Mentions(identifier string) ([]Mention, error) {
	return all(tx.ctx, tx.Reader, scanMention, `SELECT r.id, i.body FROM items i JOIN requests r ON r.number = i.request
		WHERE i.login = $1 OR i.email = $1 OR lower(i.user_id) = $1
			OR (i.status = 'skipped' AND (i.name = $1 OR lower(i.body) LIKE $2 ESCAPE '!'))
		ORDER BY i.request, i.row_no`, identifier, likeInJSON(identifier))
}

// ForgetItems saves r and items, whose personal values the caller has cleared. It erases those values from the index of
// names and from the items' events too, and returns the numbers of those events.
//
// If whole is set, it also erases the events about the request as a whole, whose row_no is 0. The argument erasure is
// the number of the event that records all this.
func (tx *Tx) ForgetItems(r *request.Request, items []request.Item, whole bool, erasure int64) (erased []int64, err error) {
	if err := tx.SaveRequest(r); err != nil {
		return nil, err
	}
	if err := tx.SaveItems(r, items...); err != nil {
		return nil, err
	}
	for i := range items {
		if err := tx.exec(`DELETE FROM name_words WHERE request = $1 AND row_no = $2`, r.Number, items[i].Row); err != nil {
			return nil, err
		}
		numbers, err := all(tx.ctx, tx.Reader, scalar[int64], `UPDATE events SET `+eraseEvent+`
			WHERE request = $2 AND (row_no = $3 OR (row_no = 0 AND $4 = 1)) AND salt <> '' RETURNING number`, erasure, r.Number, items[i].Row, flag(whole))
		if err != nil {
			return nil, err
		}
		erased = append(erased, numbers...)
	}
	return erased, nil
}

// eraseEvent is the SET clause that clears an event's personal values. $1 is the number of the event that records the
// erasure. An event with an empty salt has no personal values, so the queries leave it alone.
const eraseEvent = `name = '', login = '', email = '', department = '', role = '', details = '', note = '', salt = '', erased_by = $1`

// LooseEvents finds the loose events about the account with this clean login, address or userId. An event is loose if
// it belongs to no request, which its request column shows as 0.
func (tx *Tx) LooseEvents(identifier string) ([]audit.Event, error) {
	return all(tx.ctx, tx.Reader, scanEvent, `SELECT `+eventColumns+` FROM events
		WHERE request = 0 AND (lower(login) = $1 OR lower(email) = $1 OR lower(user_id) = $1)`, identifier)
}

// ForgetLooseEvents erases the events that belong to no request and are about this clean login, address or userId.
// It returns their numbers.
func (tx *Tx) ForgetLooseEvents(identifier string, erasure int64) ([]int64, error) {
	return all(tx.ctx, tx.Reader, scalar[int64], `UPDATE events SET `+eraseEvent+`
		WHERE request = 0 AND salt <> '' AND (lower(login) = $2 OR lower(email) = $2 OR lower(user_id) = $2 OR lower(note) = $2) RETURNING number`, erasure, identifier)
}

// ForgetSearches erases the events that record a search for this clean text which found nothing. It returns their numbers.
func (tx *Tx) ForgetSearches(text string, erasure int64) ([]int64, error) {
	return all(tx.ctx, tx.Reader, scalar[int64], `UPDATE events SET `+eraseEvent+`
		WHERE request = 0 AND salt <> '' AND note = $2 RETURNING number`, erasure, text)
}

// ForgetDrafts drops every preview that has this lower-case text, and returns how many there were.
func (tx *Tx) ForgetDrafts(text string) (int64, error) {
	return tx.count(`DELETE FROM notes WHERE name LIKE '`+draftPrefix+`%' AND lower(value) LIKE $1 ESCAPE '!'`, likeInJSON(text))
}

// Quotation is stored text that may hold a person's login or address among other things.
type Quotation struct {
	// Request is 0 for an event of no request.
	Request int64
	Text    string
}

// Quotations finds the requests, items and events that still contain this lower-case text, as in a reason that someone typed.
func (tx *Tx) Quotations(text string) ([]Quotation, error) {
	return all(tx.ctx, tx.Reader, func(rows *sql.Rows, q *Quotation) error { return rows.Scan(&q.Request, &q.Text) },
		`SELECT number, body FROM requests WHERE lower(body) LIKE $1 ESCAPE '!'
		UNION ALL SELECT request, body FROM items WHERE lower(body) LIKE $1 ESCAPE '!'
		UNION ALL SELECT request, details || ' ' || note FROM events WHERE lower(details || ' ' || note) LIKE $2 ESCAPE '!'`, likeInJSON(text), like(text))
}

// forgottenFor is how long MarkForgotten remembers. It is longer than a running bot keeps a deleted account in its
// directory, even if iSpring cannot be listed for days.
const forgottenFor = 7 * 24 * time.Hour

// forgottenKey is the name of the value that MarkForgotten stores. It contains only a digest of the login or address.
func forgottenKey(identifier string) string {
	return fmt.Sprintf("forgotten/%x", sha256.Sum256([]byte(identifier)))
}

// MarkForgotten remembers for a week that a clean login or address was erased, so that it is not written again.
//
// That could otherwise happen if the account was deleted in iSpring just before. Its userId can then no longer be
// found, so its record cannot be marked, but a running bot still has it in memory and is about to report the deletion.
func (tx *Tx) MarkForgotten(identifier string) error {
	return tx.SetValue(forgottenKey(identifier), true, tx.store.now().Add(forgottenFor))
}

// WasForgotten reports whether MarkForgotten was called lately for a clean login or address.
func (r Reader) WasForgotten(ctx context.Context, identifier string) (bool, error) {
	return ValueOrZero[bool](ctx, r, forgottenKey(identifier))
}

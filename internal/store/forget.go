package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// Mention is one stored row.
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

// like is the pattern for text anywhere in a value, for use with ESCAPE '!'.
func like(text string) string {
	return "%" + strings.NewReplacer("!", "!!", "%", "!%", "_", "!_").Replace(text) + "%"
}

// likeInJSON is like for a value that is stored as JSON.
func likeInJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string always can be
	return like(string(quoted[1 : len(quoted)-1]))
}

// Mentions finds every row with this clean login, address or userId, and every skipped row that has it as
// its folded name or anywhere in its text, since nobody checked which column it was in.
func (tx *Tx) Mentions(identifier string) ([]Mention, error) {
	return all(tx.ctx, tx.Reader, scanMention, `SELECT r.id, i.body FROM items i JOIN requests r ON r.number = i.request
		WHERE (i.login = $1 OR i.email = $1 OR lower(i.user_id) = $1 OR i.status = 'skipped' AND (i.name = $1 OR lower(i.body) LIKE $2 ESCAPE '!'))
		ORDER BY i.request, i.row_no`, identifier, likeInJSON(identifier))
}

// ForgetItems erases the personal values of items, which the caller has already cleared, from the index of names
// and from their events, which it returns. erasure is the number of the event that records this.
// With whole set, the request's other events lose theirs too.
func (tx *Tx) ForgetItems(r *request.Request, items []request.Item, whole bool, erasure int64) (erased []int64, err error) {
	if err := errors.Join(tx.SaveRequest(r), tx.SaveItems(r, items...)); err != nil {
		return nil, err
	}
	for i := range items {
		if err := tx.exec(`DELETE FROM name_words WHERE request = $1 AND row_no = $2`, r.Number, items[i].Row); err != nil {
			return nil, err
		}
		numbers, err := all(tx.ctx, tx.Reader, scalar[int64], `UPDATE events SET `+eraseEvent+`
			WHERE request = $2 AND (row_no = $3 OR row_no = 0 AND $4 = 1) AND salt <> '' RETURNING number`, erasure, r.Number, items[i].Row, flag(whole))
		if err != nil {
			return nil, err
		}
		erased = append(erased, numbers...)
	}
	return erased, nil
}

// eraseEvent clears an event's personal values, in the name of event $1.
const eraseEvent = `name = '', login = '', email = '', department = '', role = '', details = '', note = '', salt = '', erased_by = $1`

// LooseEvents finds the events of no request that are about the account with this clean login, address or userId.
func (tx *Tx) LooseEvents(identifier string) ([]audit.Event, error) {
	return all(tx.ctx, tx.Reader, scanEvent, `SELECT `+eventColumns+` FROM events 
		WHERE request = 0 AND (lower(login) = $1 OR lower(email) = $1 OR lower(user_id) = $1)`, identifier)
}

// ForgetLooseEvents erases the events of no request that are about this clean login, address or userId, and returns them.
func (tx *Tx) ForgetLooseEvents(identifier string, erasure int64) ([]int64, error) {
	return all(tx.ctx, tx.Reader, scalar[int64], `UPDATE events SET `+eraseEvent+`
		WHERE request = 0 AND salt <> '' AND (lower(login) = $2 OR lower(email) = $2 OR lower(user_id) = $2 OR lower(note) = $2) RETURNING number`, erasure, identifier)
}

// ForgetSearches erases the events that record a search in vain for this clean text, and returns them.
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

// Quotations finds the requests, items and events in which this lower-case text still stands.
func (tx *Tx) Quotations(text string) ([]Quotation, error) {
	return all(tx.ctx, tx.Reader, func(rows *sql.Rows, q *Quotation) error { return rows.Scan(&q.Request, &q.Text) },
		`SELECT number, body FROM requests WHERE lower(body) LIKE $1 ESCAPE '!'
		UNION ALL SELECT request, body FROM items WHERE lower(body) LIKE $1 ESCAPE '!'
		UNION ALL SELECT request, details || ' ' || note FROM events WHERE lower(details || ' ' || note) LIKE $2 ESCAPE '!'`, likeInJSON(text), like(text))
}

// forgottenFor outlasts the running bot's copy of an account that iSpring has deleted, even across a long outage.
const forgottenFor = 7 * 24 * time.Hour

// forgottenKey names the note for an erased login or address. It holds only a digest of it.
func forgottenKey(identifier string) string {
	return fmt.Sprintf("forgotten/%x", sha256.Sum256([]byte(identifier)))
}

// MarkForgotten remembers for a week that a clean login or address was erased. The account may have been deleted
// already, so that nothing tells its userId, and yet be in the memory of a running bot that is about to report its removal.
func (tx *Tx) MarkForgotten(identifier string) error {
	return tx.SetValue(forgottenKey(identifier), true, tx.store.now().Add(forgottenFor))
}

// WasForgotten reports whether MarkForgotten was called lately for a clean login or address.
func (r Reader) WasForgotten(ctx context.Context, identifier string) (bool, error) {
	return ValueOrZero[bool](ctx, r, forgottenKey(identifier))
}

package store

import (
	"context"
	"crypto/cipher"
	"database/sql"
	"encoding/json"
	"slices"
)

// Reader has the store's queries. It is embedded in both Store and Tx, so the same query can be run outside a
// transaction or inside one.
type Reader struct {
	q querier
	// cipher encrypts and decrypts passwords: see passwords.go. It is nil if there is no key.
	cipher cipher.AEAD
}

// querier runs a query: a *pool outside a transaction, or a *Tx inside one.
type querier interface {
	query(ctx context.Context, text string, args ...any) (*sql.Rows, error)
}

// each calls scan for every row of a query.
func (r Reader) each(ctx context.Context, scan func(*sql.Rows) error, text string, args ...any) error {
	rows, err := r.q.query(ctx, text, args...)
	if err != nil {
		return explainPooler(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return explainPooler(rows.Err())
}

// all returns every row of a query. scan reads one row into a T.
func all[T any](ctx context.Context, r Reader, scan func(*sql.Rows, *T) error, text string, args ...any) ([]T, error) {
	var list []T
	err := r.each(ctx, func(rows *sql.Rows) error {
		var zero T
		list = append(list, zero)
		return scan(rows, &list[len(list)-1])
	}, text, args...)
	return list, err
}

// first returns the first row of a query, or fails with ErrNotFound if there is none.
func first[T any](ctx context.Context, r Reader, scan func(*sql.Rows, *T) error, text string, args ...any) (T, error) {
	var zero T
	list, err := all(ctx, r, scan, text, args...)
	if err != nil {
		return zero, err
	}
	if len(list) == 0 {
		return zero, ErrNotFound
	}
	return list[0], nil
}

// valuesAtOnce is the most values that one statement of allIn looks up.
const valuesAtOnce = 500

// allIn returns the rows in which a column has one of values. query must end in that column's name, and allIn adds
// "IN (…)" to it. args are the arguments of the query's own placeholders.
func allIn[T, V any](ctx context.Context, r Reader, scan func(*sql.Rows, *T) error, query string, values []V, args ...any) ([]T, error) {
	var found []T
	for part := range slices.Chunk(values, valuesAtOnce) {
		size := inListSize(len(part))
		allArgs := slices.Clone(args)
		for i := range size {
			// The last value is repeated to fill the list.
			allArgs = append(allArgs, part[min(i, len(part)-1)])
		}
		rows, err := all(ctx, r, scan, query+` IN `+placeholderList(len(args)+1, size), allArgs...)
		if err != nil {
			return nil, err
		}
		found = append(found, rows...)
	}
	return found, nil
}

// inListSize rounds a number of values up to one of three sizes, so that a query needs only three prepared statements.
func inListSize(values int) int {
	const shortList = 25
	switch {
	case values == 1:
		return 1
	case values <= shortList:
		return shortList
	}
	return valuesAtOnce
}

// scalar is the scan function for a row with one column.
func scalar[T any](rows *sql.Rows, into *T) error { return rows.Scan(into) }

// decode is the scan function for a row whose one column is JSON.
func decode[T any](rows *sql.Rows, into *T) error {
	var body []byte
	if err := rows.Scan(&body); err != nil {
		return err
	}
	return json.Unmarshal(body, into)
}

package store

import (
	"slices"
	"strconv"
	"strings"
)

// rowsAtOnce keeps a statement well inside PostgreSQL's 65,535 arguments.
const rowsAtOnce = 1000

// insertAll inserts rows with the statement "head VALUES … tail". On PostgreSQL many rows go in one statement, since each
// statement costs a round trip while the write lock is held. SQLite has no round trip, and is faster with one row at a time.
func (tx *Tx) insertAll(head, tail string, rows [][]any) error {
	rowsPerStatement := 1
	if tx.store.postgres {
		rowsPerStatement = rowsAtOnce
	}
	var text string
	rowsInText := 0
	for part := range slices.Chunk(rows, rowsPerStatement) {
		if len(part) != rowsInText {
			rowsInText = len(part)
			text = head + " VALUES " + placeholders(len(part), len(part[0])) + " " + tail
		}
		if err := tx.exec(text, slices.Concat(part...)...); err != nil {
			return err
		}
	}
	return nil
}

// placeholders writes ($1,$2),($3,$4) and so on.
func placeholders(rows, columns int) string {
	lists := make([]string, rows)
	for i := range lists {
		lists[i] = placeholderList(i*columns+1, columns)
	}
	return strings.Join(lists, ",")
}

// placeholderList writes n placeholders in brackets, numbered from first.
func placeholderList(first, n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = "$" + strconv.Itoa(first+i)
	}
	return "(" + strings.Join(list, ",") + ")"
}

package store

import (
	"slices"
	"strconv"
	"strings"
)

// rowsAtOnce keeps a statement well inside PostgreSQL's 65,535 arguments.
const rowsAtOnce = 1000

// insertAll runs "head VALUES … tail" for rows. On PostgreSQL many go in one statement, since each costs a
// round trip under the write lock. SQLite has no round trip, and is faster with one prepared statement.
func (tx *Tx) insertAll(head, tail string, rows [][]any) error {
	size := 1
	if tx.store.postgres {
		size = rowsAtOnce
	}
	texts := map[int]string{}
	for part := range slices.Chunk(rows, size) {
		if texts[len(part)] == "" {
			texts[len(part)] = head + " VALUES " + placeholders(len(part), len(part[0])) + " " + tail
		}
		if err := tx.exec(texts[len(part)], slices.Concat(part...)...); err != nil {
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

// flag is a boolean as both databases store it here.
func flag(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

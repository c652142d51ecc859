package findings

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
)

// pageSize is how many rows a page of a list holds.
const pageSize = 20

// Page is the part of a list that Slack shows at once.
type Page struct {
	List *List
	// Number is counted from 0, and so is First, the position of the page's first row in the list.
	Number, First int
	Rows          []*Row
}

// Page returns the page with this number, or the last page if the number is beyond the end.
func (l *List) Page(number int) Page {
	last := max(len(l.Rows)-1, 0) / pageSize
	number = min(number, last)
	first := number * pageSize
	end := min(first+pageSize, len(l.Rows))
	return Page{List: l, Number: number, First: first, Rows: l.Rows[first:end]}
}

// HasNext reports whether the list goes on after the page.
func (p Page) HasNext() bool { return p.First+len(p.Rows) < len(p.List.Rows) }

// Keepable counts the page's rows that nobody has kept, apart from any that is marked as the reader's own.
func (p Page) Keepable() (n int) {
	for _, row := range p.Rows {
		if row.Kept == nil && !row.Own {
			n++
		}
	}
	return n
}

// Subject stands for exactly the page's rows, so that keeping a page never covers a row that was not shown.
func (p Page) Subject() string {
	hash := sha256.New()
	for _, row := range p.Rows {
		fmt.Fprintln(hash, row.Subject(p.List.Name))
	}
	return string(p.List.Name) + "/" + hex.EncodeToString(hash.Sum(nil)[:8])
}

// Package paging splits a long list into pages. It is shared by the code that loads a page and the code
// that draws it.
//
// To load a page, skip Offset items, load Size+1, and pass them to Cut. The extra item shows whether
// another page follows, so the list never has to be counted.
package paging

// Page is a position in a long list.
type Page struct {
	// Number starts at 0.
	Number int
	// Size is the most items that a page shows.
	Size int
	// More reports whether another page follows. Cut sets it.
	More bool
}

// Offset is the number of items before the page.
func (p Page) Offset() int { return p.Number * p.Size }

// Cut returns the first p.Size items of list, and sets p.More if list had others.
func Cut[T any](p *Page, list []T) []T {
	p.More = len(list) > p.Size
	return list[:min(len(list), p.Size)]
}

package roster

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// shorten cleans text from a file, and cuts it to a length that fits into a message.
func shorten(text string) string {
	const maxRunes = 80
	runes := 0
	for offset := range text {
		if runes == maxRunes {
			return request.Clean(text[:offset]) + "…"
		}
		runes++
	}
	return request.Clean(text)
}

func quote(text string) string { return `"` + shorten(text) + `"` }

// maxListed is the most entries that a message lists.
const maxListed = 8

// listFirst lists the first entries out of a total, and counts the rest, as in "a, b and 3 more".
// entries need not hold more than are listed.
func listFirst(entries []string, total int) string {
	if total <= maxListed {
		return strings.Join(entries, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(entries[:maxListed], ", "), total-maxListed)
}

// rowNotes collects notes about rows. Rows with the same note share one, which lists their numbers,
// so the memory that a note takes does not grow with the file.
type rowNotes []rowNote

type rowNote struct {
	// text has {rows} where the row numbers go.
	text string
	// ranges has the first maxListed ranges of adjacent rows, and rangeCount counts them all.
	ranges     []rowRange
	rangeCount int
	lastRow    int
}

type rowRange struct{ first, last int }

// find returns the note with a text, or nil.
func (notes rowNotes) find(text string) *rowNote {
	for i := range notes {
		if notes[i].text == text {
			return &notes[i]
		}
	}
	return nil
}

// add adds a row to the note with a text. A note's rows must be added in ascending order.
func (notes *rowNotes) add(row int, text string) {
	note := notes.find(text)
	if note == nil {
		*notes = append(*notes, rowNote{text: text, ranges: []rowRange{{row, row}}, rangeCount: 1, lastRow: row})
		return
	}
	startsRange := row > note.lastRow+1
	note.lastRow = row
	if startsRange {
		note.rangeCount++
	}
	if note.rangeCount > maxListed {
		return
	}
	if startsRange {
		note.ranges = append(note.ranges, rowRange{row, row})
	} else {
		note.ranges[len(note.ranges)-1].last = row
	}
}

// String returns the text with its rows written like "rows 2-5, 9".
func (n rowNote) String() string {
	var ranges []string
	for _, r := range n.ranges {
		text := strconv.Itoa(r.first)
		if r.last > r.first {
			text += "-" + strconv.Itoa(r.last)
		}
		ranges = append(ranges, text)
	}
	noun := "rows "
	if n.lastRow == n.ranges[0].first {
		noun = "row "
	}
	return strings.Replace(n.text, "{rows}", noun+listFirst(ranges, n.rangeCount), 1)
}

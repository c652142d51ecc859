package audit

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/registrar/registrar/internal/sheet"
)

// WriteJSONL writes one event a line, in the form that Verify can check.
func WriteJSONL(w io.Writer, events iter.Seq2[Event, error]) error {
	out := bufio.NewWriter(w)
	enc := json.NewEncoder(out)
	enc.SetEscapeHTML(false)
	for e, err := range events {
		if err != nil {
			return err
		}
		if err := enc.Encode(e); err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteCSV writes the events for a spreadsheet.
func WriteCSV(w io.Writer, events iter.Seq2[Event, error]) error {
	out := sheet.NewWriter(w)
	header := []string{
		"event", "time", "request", "row", "type", "actor_id", "actor_name", "outcome",
		"name", "login", "email", "department", "role", "details", "note", "erased_by", "hash",
	}
	if err := out.Write(header); err != nil {
		return err
	}
	for e, err := range events {
		if err != nil {
			return err
		}
		row := []string{
			numberCell(e.Number), e.Time, numberCell(e.Request), numberCell(int64(e.Row)), e.Type, e.ActorID, e.ActorName, e.Outcome,
			e.Name, e.Login, e.Email, e.Department, e.Role, e.Details, e.Note, numberCell(e.ErasedBy), e.Hash,
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}

// numberCell leaves the cell empty for 0, which stands for none.
func numberCell(n int64) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10)
}

const maxLineBytes = 1 << 20

// ReadJSONL reads an export, also after Windows or an editor has saved it with a byte-order mark,
// in UTF-16, or with other line endings.
func ReadJSONL(r io.Reader) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())))
		lines.Buffer(nil, maxLineBytes)
		var lastEvent int64
		for lineNumber := 1; lines.Scan(); lineNumber++ {
			dec := json.NewDecoder(bytes.NewReader(lines.Bytes()))
			dec.DisallowUnknownFields()
			// A line holds several events if their line endings were lost, or are bare carriage returns.
			for {
				var e Event
				err := dec.Decode(&e)
				if errors.Is(err, io.EOF) {
					break
				}
				if err != nil {
					yield(e, unreadableLine(lineNumber, lastEvent, err))
					return
				}
				lastEvent = e.Number
				if !yield(e, nil) {
					return
				}
			}
		}
		if err := lines.Err(); err != nil {
			yield(Event{}, fmt.Errorf("cannot read past event %d: %w", lastEvent, err))
		}
	}
}

// unreadableLine explains a line that is not an event. Before the first event, the file is probably no
// export at all. After it, the export was changed.
func unreadableLine(line int, lastEvent int64, err error) error {
	if lastEvent == 0 {
		return fmt.Errorf("line %d is not an exported event: verify takes the unchanged output of audit export --format jsonl", line)
	}
	return &Broken{lastEvent + 1, fmt.Sprintf("was changed: line %d cannot be read (%v)", line, err)}
}

package sheet

import (
	"strings"
)

// Separators are those that a CSV file may have between its values.
const Separators = ",;\t|"

// openCSV decodes a text file. Its one sheet gets a source for each separator, for Head to choose from.
func openCSV(data []byte, chosen *charset, expected func() []string) (*File, error) {
	if err := refuseBySignature(data); err != nil {
		return nil, err
	}
	file := &File{}
	text, err := file.decode(data, chosen, expected)
	if err != nil {
		return nil, err
	}
	// Files that were joined together have a byte-order mark at each seam.
	text = strings.ReplaceAll(text, "\ufeff", "")
	// DOS ends a file with Ctrl-Z.
	text = strings.TrimRight(text, "\x1a\x00")
	if err := refuseByText(text); err != nil {
		return nil, err
	}
	text = normaliseLineEnds(text)

	// A declared separator is tried first, but so are the others, since the declaration can be stale.
	declared, text := cutSepLine(text)
	s := &Sheet{}
	for _, separator := range []byte(declared + Separators) {
		s.sources = append(s.sources, csvRows(text, separator))
	}
	file.Sheets = []*Sheet{s}
	return file, nil
}

// normaliseLineEnds ends every line with \n. Unicode's own line ends count only in a file that has no others.
func normaliseLineEnds(text string) string {
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	if strings.Contains(strings.TrimSpace(text), "\n") {
		return text
	}
	return strings.NewReplacer("\u0085", "\n", "\u2028", "\n", "\u2029", "\n").Replace(text)
}

// cutSepLine removes a first line like "sep=;", and returns the separator that it declares, if any.
// Excel does not show that line, so it must not take a row number.
func cutSepLine(text string) (separator, rest string) {
	const prefix = "sep="
	line, rest, _ := strings.Cut(text, "\n")
	line = strings.TrimLeft(line, `" `)
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return "", text
	}
	value := line[len(prefix):]
	// A spreadsheet that saved the file again may have quoted the line, and padded it with separators.
	if strings.Trim(value[1:], Separators+`" `) != "" {
		return "", text
	}
	return value[:1], rest
}

// csvRows is the source of a CSV file's rows. encoding/csv will not serve: it does not count blank
// lines, which have row numbers, and with lazy quotes one stray quote swallows the rows after it.
func csvRows(text string, separator byte) rowSource {
	return func(visit func(Row) error) error {
		var row Row
		rest := withoutPadding(text, separator)
		for rest != "" {
			widthAbove := row.Width
			row.Number++
			rest = row.parseRecord(rest, separator)
			row.splitIfQuotedWhole(widthAbove, separator)
			if err := row.visitIfFilled(visit); err != nil {
				return err
			}
		}
		return nil
	}
}

// withoutPadding repairs a file that a spreadsheet of another locale has opened and saved. That
// spreadsheet pads the lines with its own separator, so that "a,b" becomes "a,b;;".
func withoutPadding(text string, separator byte) string {
	if !strings.Contains(text, string(separator)) {
		return text // what looks like padding may be the file's real separator
	}
	for _, padding := range Separators {
		if padding == rune(separator) || !mostLinesEndWith(text, string(padding)) {
			continue
		}
		trailing := string(padding) + " \n"
		var out strings.Builder
		out.Grow(len(text))
		for line := range strings.Lines(text) {
			out.WriteString(strings.TrimRight(line, trailing))
			out.WriteByte('\n')
		}
		return out.String()
	}
	return text
}

// mostLinesEndWith reports whether at least half of the first lines end with suffix.
func mostLinesEndWith(text, suffix string) bool {
	const sampleLines = 50
	lines, matches := 0, 0
	for line := range strings.Lines(text) {
		if strings.HasSuffix(strings.TrimRight(line, " \n"), suffix) {
			matches++
		}
		lines++
		if lines == sampleLines {
			break
		}
	}
	return 2*matches >= lines
}

// splitIfQuotedWhole repairs a line that a spreadsheet of another locale took for one value, and saved
// in quotation marks. It splits that value, if doing so gives the row the width of the row above.
func (r *Row) splitIfQuotedWhole(widthAbove int, separator byte) {
	isOneValue := r.Width == 1 && len(r.Cells) == 1
	if !isOneValue || widthAbove < 2 {
		return
	}
	split := Row{Number: r.Number}
	rest := split.parseRecord(r.Cells[0].Text, separator)
	if rest == "" && split.Width == widthAbove {
		*r = split
	}
}

// parseRecord fills r from the first record of text, and returns the other records.
func (r *Row) parseRecord(text string, separator byte) (otherRecords string) {
	r.Cells = r.Cells[:0]
	r.Width = 0
	for {
		cell, rest := parseField(text, separator)
		cell.Col = int32(r.Width)
		r.Width++
		// One cell beyond the limit is enough to show that the row is too wide.
		if !isBlank(cell.Text) && len(r.Cells) <= MaxColumns {
			r.Cells = append(r.Cells, cell)
		}
		if rest == "" {
			return ""
		}
		if rest[0] == '\n' {
			return rest[1:]
		}
		text = rest[1:]
	}
}

// parseField returns the first field of text. rest starts with the separator or line end that follows
// it. A field whose quotation marks are malformed is read as if it were not quoted.
func parseField(text string, separator byte) (cell Cell, rest string) {
	afterQuote, quoted := strings.CutPrefix(strings.TrimLeft(text, " "), `"`)
	if quoted {
		if value, rest, ok := parseQuoted(afterQuote, separator); ok {
			return Cell{Text: value}, rest
		}
	}
	end := 0
	for end < len(text) && text[end] != separator && text[end] != '\n' {
		end++
	}
	cell.Text = text[:end]
	if quoted && strings.Count(cell.Text, `"`)%2 == 1 {
		cell.Origin = OpenQuote
	}
	return cell, text[end:]
}

// parseQuoted reads a field from just after its opening quotation mark. It fails unless the field
// ends at the closing mark.
func parseQuoted(text string, separator byte) (value, rest string, ok bool) {
	end := 0
	for {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", "", false
		}
		end += next
		if !strings.HasPrefix(text[end:], `""`) {
			break
		}
		end += 2 // a doubled mark is part of the value
	}
	rest = strings.TrimLeft(text[end+1:], " ")
	if rest != "" && rest[0] != separator && rest[0] != '\n' {
		return "", "", false
	}
	return strings.ReplaceAll(text[:end], `""`, `"`), rest, true
}

// splitAgain repairs what Excel makes of a CSV file from another locale, which is whole lines in the
// first column. It is a source of the same rows, split at separator.
func splitAgain(source rowSource, separator byte) rowSource {
	// Excel has split a line wherever a value held Excel's own separator, which is the other usual
	// one. The pieces are joined with that again.
	excelSeparator := ","
	if separator == ',' {
		excelSeparator = ";"
	}
	return func(visit func(Row) error) error {
		var split Row
		return source(func(row Row) error {
			split.Number = row.Number
			split.Hidden = row.Hidden
			split.parseRecord(joinCells(row.Cells, excelSeparator), separator)
			return split.visitIfFilled(visit)
		})
	}
}

// joinCells makes one line of cells.
func joinCells(cells []Cell, separator string) string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = strings.ReplaceAll(cell.Text, "\n", " ")
	}
	return strings.Join(texts, separator)
}

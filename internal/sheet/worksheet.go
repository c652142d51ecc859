package sheet

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Uncalculated stands for a formula that was saved without its value. It is written like an error
// value, so that it is still a problem when it comes back in a result file.
const Uncalculated = "#UNCALCULATED!"

// worksheetParser builds rows from the tokens of a worksheet's part, which looks like this:
//
//	<row r="2">
//	  <c r="A2" t="s"><v>7</v></c>                     the shared string with index 7
//	  <c r="B2" t="inlineStr"><is><t>Zoë</t></is></c>  an inline string
//	  <c r="C2" s="3"><f>40+2</f><v>42</v></c>         a formula, its value, and style 3
//	</row>
//	<mergeCell ref="A2:A5"/>
//	<hyperlink ref="B2" r:id="rId1"/>
//
// A row or a cell without its r attribute follows the one before it.
type worksheetParser struct {
	workbook *workbook
	// sheet receives the merges and links, and visit the rows.
	sheet *Sheet
	visit func(Row) error

	// row, col and cell are those being read. col is -1 before a row's first cell.
	row  Row
	col  int
	cell rawCell
	// linkIDs has, for each cell with a hyperlink, the ID of the relationship that holds its address.
	linkIDs map[Position]string
}

// rawCell is a cell as the XML has it.
type rawCell struct {
	// kind and style are its t and s attributes.
	kind  string
	style int
	// value, inline and formula are the text of its <v>, <t> and <f>.
	value, inline, formula []byte
	// hasValue and hasFormula are set even where the element is empty.
	hasValue, hasFormula bool
}

// readWorksheet visits the filled rows of a worksheet's part, and stores its merges and links in s.
func (w *workbook) readWorksheet(s *Sheet, part string, visit func(Row) error) error {
	s.merges = nil
	s.links = map[Position]string{}
	p := &worksheetParser{workbook: w, sheet: s, visit: visit, col: -1, linkIDs: map[Position]string{}}
	if err := w.scan(part, p.handleToken); err != nil {
		return err
	}
	// A row is visited when the next one starts, which leaves the last.
	if err := p.row.visitIfFilled(visit); err != nil {
		return err
	}
	return p.resolveLinks(part)
}

func (p *worksheetParser) handleToken(token xmlToken) error {
	switch token.start {
	case "row":
		return p.startRow(token)
	case "c":
		p.startCell(token)
	case "v", "t":
		p.cell.hasValue = true
	case "f":
		p.cell.hasFormula = true
	case "mergeCell":
		p.addMerge(token)
	case "hyperlink":
		p.addHyperlink(token)
	}
	switch token.textOf {
	case "v":
		p.cell.value = append(p.cell.value, token.text...)
	case "t":
		p.cell.inline = append(p.cell.inline, token.text...)
	case "f":
		p.cell.formula = append(p.cell.formula, token.text...)
	}
	if token.end == "c" {
		return p.endCell()
	}
	return nil
}

// startRow visits the row before, and begins a new one.
func (p *worksheetParser) startRow(token xmlToken) error {
	number := token.intAttr("r")
	if number != 0 && number == p.row.Number {
		return nil // some programs open the same row again for each of its cells
	}
	if err := p.row.visitIfFilled(p.visit); err != nil {
		return err
	}
	p.row = Row{Number: max(number, p.row.Number+1), Hidden: token.boolAttr("hidden"), Cells: p.row.Cells[:0]}
	p.col = -1
	return nil
}

func (p *worksheetParser) startCell(token xmlToken) {
	p.cell = rawCell{
		kind:  token.attr("t"),
		style: token.intAttr("s"),
		// The buffers are reused.
		value:   p.cell.value[:0],
		inline:  p.cell.inline[:0],
		formula: p.cell.formula[:0],
	}
	if named := parsePosition(token.attr("r")); named.Col >= 0 {
		p.col = named.Col
	} else {
		p.col++
	}
}

// endCell puts the cell into its column, in whatever order the row lists its cells.
func (p *worksheetParser) endCell() error {
	if address := formulaLink(p.cell.formula); address != "" && len(p.sheet.links) < maxListLength {
		p.sheet.links[Position{Row: p.row.Number, Col: p.col}] = address
	}
	cell, err := p.workbook.cellValue(&p.cell)
	if err != nil {
		return err
	}
	if isBlank(cell.Text) {
		return nil
	}
	if p.col >= MaxColumns {
		return ErrTooWide
	}
	cell.Col = int32(p.col)
	cell.Formula = p.cell.hasFormula
	if index, filled := p.row.Find(p.col); filled {
		p.row.Cells[index] = cell
	} else {
		p.row.Cells = slices.Insert(p.row.Cells, index, cell)
	}
	return nil
}

// addMerge ignores a merge within one row, whose value is in that row already.
func (p *worksheetParser) addMerge(token xmlToken) {
	first, last, _ := strings.Cut(token.attr("ref"), ":")
	m := merge{top: parsePosition(first), lastRow: parsePosition(last).Row}
	if m.lastRow > m.top.Row && len(p.sheet.merges) < maxListLength {
		p.sheet.merges = append(p.sheet.merges, m)
	}
}

func (p *worksheetParser) addHyperlink(token xmlToken) {
	first, _, _ := strings.Cut(token.attr("ref"), ":")
	if len(p.linkIDs) < maxListLength {
		p.linkIDs[parsePosition(first)] = token.attr("id")
	}
}

// resolveLinks looks up the address of each hyperlink, and keeps those that are email addresses.
func (p *worksheetParser) resolveLinks(part string) error {
	if len(p.linkIDs) == 0 {
		return nil
	}
	related, err := p.workbook.relationships(part)
	if err != nil {
		return err
	}
	for position, id := range p.linkIDs {
		if address := mailtoAddress(related[id].target); address != "" {
			p.sheet.links[position] = address
		}
	}
	return nil
}

// cellValue returns a cell with its Text and Origin.
func (w *workbook) cellValue(raw *rawCell) (Cell, error) {
	// An inline string comes first, since some programs write it as the cell's value too.
	if len(raw.inline) > 0 {
		return Cell{Text: unescape(string(raw.inline))}, nil
	}
	text := string(raw.value)
	if text == "" {
		gaveEmptyString := raw.hasValue && raw.kind == "str"
		if raw.hasFormula && !gaveEmptyString {
			return Cell{Text: Uncalculated}, nil
		}
		return Cell{}, nil
	}
	switch raw.kind {
	case "s":
		shared, err := w.sharedString(text)
		return Cell{Text: shared}, err
	case "b":
		if isXMLTrue(text) {
			return Cell{Text: "TRUE"}, nil
		}
		return Cell{Text: "FALSE"}, nil
	case "d": // a date and time in ISO 8601
		day, _, _ := strings.Cut(text, "T")
		return Cell{Text: day}, nil
	case "", "n": // a number, which its format may make a date
		var format numberFormat
		if raw.style < len(w.formats) {
			format = w.formats[raw.style]
		}
		return format.show(text, w.datesFrom1904), nil
	}
	return Cell{Text: unescape(text)}, nil // a formula's string, or an error value
}

func (w *workbook) sharedString(index string) (string, error) {
	i, err := strconv.Atoi(strings.TrimSpace(index))
	if err != nil || i < 0 || i >= len(w.sharedStrings) {
		return "", errDamaged
	}
	// Each use is charged, or one long string in every cell would be a way round the limit.
	w.parseBudget -= len(w.sharedStrings[i])
	if w.parseBudget < 0 {
		return "", errTooMuchContent
	}
	return w.sharedStrings[i], nil
}

// parsePosition reads a reference like C7. Col is -1 if it has no letters, and Row is 0 if it has no number.
func parsePosition(ref string) Position {
	const maxLetters = 4
	col, letters := 0, 0
	for letters < min(len(ref), maxLetters) && isASCIILetter(rune(ref[letters])) {
		letter := unicode.ToUpper(rune(ref[letters]))
		col = col*26 + int(letter-'A') + 1
		letters++
	}
	row, _ := strconv.Atoi(ref[letters:])
	return Position{Row: row, Col: col - 1}
}

// formulaLink returns the email address in a formula like HYPERLINK("mailto:a@example.com"), or "".
func formulaLink(formula []byte) string {
	arguments, isLink := strings.CutPrefix(strings.TrimPrefix(string(formula), "="), `HYPERLINK("`)
	if !isLink {
		return ""
	}
	target, rest, _ := strings.Cut(arguments, `"`)
	if strings.HasPrefix(strings.TrimSpace(rest), "&") {
		return "" // the text is only the start of the target
	}
	return mailtoAddress(target)
}

// mailtoAddress returns the address of a mailto link, in lower case. It returns "" for any other link.
func mailtoAddress(link string) string {
	const longestLink = 300
	link = strings.ToLower(link[:min(len(link), longestLink)])
	escaped, isMailto := strings.CutPrefix(link, "mailto:")
	if !isMailto {
		return ""
	}
	escaped, _, _ = strings.Cut(escaped, "?")
	address, err := url.PathUnescape(escaped)
	if err != nil {
		return ""
	}
	return address
}

// unescape undoes the form _x000D_, in which a workbook keeps characters that XML cannot hold.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	var out strings.Builder
	for text != "" {
		if r, rest, ok := cutEscape(text); ok {
			out.WriteRune(r)
			text = rest
		} else {
			out.WriteByte(text[0])
			text = text[1:]
		}
	}
	return out.String()
}

// cutEscape reads an escape like _x000D_ from the start of text.
func cutEscape(text string) (r rune, rest string, ok bool) {
	const length = len("_x000D_")
	if len(text) < length || !strings.HasPrefix(text, "_x") || text[length-1] != '_' {
		return 0, "", false
	}
	code, err := strconv.ParseUint(text[2:length-1], 16, 16)
	return rune(code), text[length:], err == nil
}

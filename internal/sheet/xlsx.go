package sheet

import (
	"archive/zip"
	"bytes"
	"path"
	"strings"
)

// A small archive can unpack to a huge workbook, so all that is read from one has a limit.
const (
	// maxUnpackedBytes leaves room for a sheet that is formatted to its last row.
	maxUnpackedBytes = 500 << 20
	// maxParsedBytes bounds the XML that is parsed, which is all but the blank rows.
	maxParsedBytes = 200 << 20
	// maxSharedStringBytes and maxSharedStrings bound the shared strings, which are held in memory.
	maxSharedStringBytes = 40 << 20
	maxSharedStrings     = 2_000_000
	// maxTokenBytes bounds one tag or text, which encoding/xml holds whole. A cell has at most 32,767 characters.
	maxTokenBytes = 1 << 20
	// maxListLength bounds the lists of relationships, formats, merges and links. The rest are ignored.
	maxListLength = 100_000
	maxSheets     = 250
)

// workbook reads an .xlsx file, which is a zip archive of XML files called parts. The main part lists
// the worksheets, and each worksheet has a part of its own. Cells refer by number to two further
// parts, the shared strings and the styles, which are loaded when the workbook is opened.
//
// The XML is streamed. A spreadsheet library would hold whole sheets in memory to tell a date from a
// number, a formula without a value from a blank, or where a link leads.
type workbook struct {
	// parts is by partKey.
	parts map[string]*zip.File
	// unpackBudget and parseBudget are the bytes that may yet be read. They are for the whole
	// workbook, since many sheets can name the same part.
	unpackBudget, parseBudget int

	sheets []*Sheet
	// missingSheets names the visible sheets that are listed but have no part.
	missingSheets []string
	sharedStrings []string
	// formats has the number format of each cell style.
	formats []numberFormat
	// datesFrom1904 is set if dates count from 1904, as in old Excel for Mac, and not from 1900.
	datesFrom1904 bool
}

func openWorkbook(data []byte) (*File, error) {
	parts, err := listParts(data)
	if err != nil {
		return nil, err
	}
	// Head and Rows may each unpack a sheet.
	w := &workbook{parts: parts, unpackBudget: 2 * maxUnpackedBytes, parseBudget: maxParsedBytes}
	if err := w.refuseOtherFormats(); err != nil {
		return nil, err
	}
	mainPart, err := w.findMainPart()
	if err != nil {
		return nil, err
	}
	related, err := w.relationships(mainPart)
	if err != nil {
		return nil, err
	}
	if err := w.loadSheetList(mainPart, related); err != nil {
		return nil, err
	}
	if err := w.loadFormats(findPart(related, "styles", "xl/styles.xml")); err != nil {
		return nil, err
	}
	if err := w.loadSharedStrings(findPart(related, "sharedStrings", "xl/sharedStrings.xml")); err != nil {
		return nil, err
	}
	return &File{Sheets: w.sheets, Missing: w.missingSheets}, nil
}

// listParts returns an archive's files by partKey, without unpacking them.
func listParts(data []byte) (map[string]*zip.File, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	parts := map[string]*zip.File{}
	var total uint64
	for _, file := range archive.File {
		// archive/zip fails a part that is longer than it claims, so the claims can be trusted.
		// min keeps the sum from overflowing.
		total += min(file.UncompressedSize64, maxUnpackedBytes+1)
		if total > maxUnpackedBytes {
			return nil, errTooBigUnpacked
		}
		parts[partKey(file.Name)] = file
	}
	return parts, nil
}

// partKey evens out how programs write a part's name: its case, its slashes, and a leading one.
func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (w *workbook) has(part string) bool { return w.parts[partKey(part)] != nil }

// refuseOtherFormats recognises the documents that are zip archives too.
func (w *workbook) refuseOtherFormats() error {
	switch {
	case w.has("xl/workbook.bin"):
		return errXLSB
	case w.has("word/document.xml"):
		return errDocument
	case w.has("content.xml") && w.has("mimetype"):
		return errODS
	case w.has("index/document.iwa") || w.has("index.zip"):
		return errAppleNumbers
	}
	return nil
}

// findMainPart returns the usual name if there is such a part, and otherwise the one that the archive points to.
func (w *workbook) findMainPart() (string, error) {
	const usual = "xl/workbook.xml"
	related, err := w.relationships("")
	if err != nil {
		return "", err
	}
	if w.has(usual) {
		return usual, nil
	}
	if part := findPart(related, "officeDocument", usual); w.has(part) {
		return part, nil
	}
	return "", errArchive
}

// loadSheetList reads the main part. related are its relationships.
func (w *workbook) loadSheetList(mainPart string, related map[string]relationship) error {
	activeIndex, listed := 0, 0
	err := w.scan(mainPart, func(token xmlToken) error {
		switch token.start {
		case "workbookPr":
			if token.boolAttr("date1904") {
				w.datesFrom1904 = true
			}
		case "workbookView":
			activeIndex = token.intAttr("activeTab")
		case "sheet":
			if listed == maxSheets {
				return errTooManySheets
			}
			s := &Sheet{
				Name:   token.attr("name"),
				Hidden: strings.HasSuffix(token.attr("state"), "idden"), // hidden or veryHidden
				Active: listed == activeIndex,
			}
			w.addSheet(s, related[token.attr("id")].target)
			listed++
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case listed == 0:
		return errBinary
	case len(w.sheets) == 0:
		return errDamaged
	}
	return nil
}

func (w *workbook) addSheet(s *Sheet, part string) {
	// Some programs list an empty sheet, or an old macro module, without giving it a part.
	if !w.has(part) {
		if !s.Hidden {
			w.missingSheets = append(w.missingSheets, s.Name)
		}
		return
	}
	source := func(visit func(Row) error) error { return w.readWorksheet(s, part, visit) }
	s.sources = []rowSource{source}
	w.sheets = append(w.sheets, s)
}

// relationship is how one part points to another, or to a link's address.
type relationship struct {
	// kind is the last word of the relationship's type, such as "styles" or "hyperlink".
	kind string
	// target is a part's name from the archive's root, or a link's address.
	target string
}

// relationships returns those of a part, by ID. The part "" is the archive itself.
func (w *workbook) relationships(part string) (map[string]relationship, error) {
	dir, file := path.Split(part)
	listPart := dir + "_rels/" + file + ".rels"
	byID := map[string]relationship{}
	if !w.has(listPart) {
		return byID, nil
	}
	err := w.scan(listPart, func(token xmlToken) error {
		if token.start != "Relationship" || len(byID) >= maxListLength {
			return nil
		}
		rel := relationship{kind: path.Base(token.attr("Type")), target: token.attr("Target")}
		if rel.kind != "hyperlink" && !strings.HasPrefix(rel.target, "/") {
			rel.target = path.Join(dir, rel.target)
		}
		byID[token.attr("Id")] = rel
		return nil
	})
	return byID, err
}

// findPart returns the target of a relationship of some kind, or usual if there is none.
func findPart(related map[string]relationship, kind, usual string) string {
	for _, rel := range related {
		if rel.kind == kind {
			return rel.target
		}
	}
	return usual
}

// loadSharedStrings fills w.sharedStrings, if the workbook has that part.
func (w *workbook) loadSharedStrings(part string) error {
	if !w.has(part) {
		return nil
	}
	if w.parts[partKey(part)].UncompressedSize64 > maxSharedStringBytes {
		return errTooMuchContent
	}
	// Each <si> is a string. It has several <t> if its formatting changes along the way.
	var text []byte
	return w.scan(part, func(token xmlToken) error {
		switch {
		case token.textOf == "t":
			text = append(text, token.text...)
		case token.end == "si":
			if len(w.sharedStrings) == maxSharedStrings {
				return errTooMuchContent
			}
			w.sharedStrings = append(w.sharedStrings, unescape(string(text)))
			text = text[:0]
		}
		return nil
	})
}

package sheet

import (
	"bytes"
	"strings"
)

// Refusal is an error that says why a whole file cannot be read, and what to do about it. Its text is
// written for the person who sent the file.
type Refusal string

func (r Refusal) Error() string { return string(r) }

const saveAs = "save it as an Excel workbook (.xlsx) or as CSV UTF-8, and upload that."

// A caller that meets one of these in one worksheet may still read another.
const (
	ErrEmpty   Refusal = "The file is empty. Fill in the template, and upload that."
	ErrTooWide Refusal = "The sheet has more than 500 columns. Delete those that are not needed."
)

const (
	errTooManyMerged  Refusal = "The sheet has more than a million merged cells. Unmerge them, or save it as CSV UTF-8."
	errTooBig         Refusal = "The file is larger than 10 MB. Remove pictures and other sheets, or split it into smaller files."
	errTooBigUnpacked Refusal = "The workbook is larger than 500 MB when unpacked. Copy just the people into a new workbook, or save their sheet as CSV UTF-8."
	errTooMuchContent Refusal = "The workbook holds too much besides the list: over 200 MB of cells or 40 MB of text. Copy just the list into a new workbook, or save its sheet as CSV UTF-8."
	errTooManySheets  Refusal = "The workbook has more than 250 sheets. Save the one with the people as a file of its own."
	errDamaged        Refusal = "The workbook is damaged or incomplete. Open it in your spreadsheet program, " + saveAs
	errOldExcel       Refusal = "This is an old Excel file (.xls), or another old Office format. Open it, " + saveAs
	errEncrypted      Refusal = "The workbook is encrypted, by a password or a sensitivity label. Remove the protection (in Excel: File, Info, Protect Workbook), save it and upload it again."
	errPDF            Refusal = "This is a PDF, whose rows cannot be read reliably. Open the spreadsheet that it was made from, " + saveAs
	errSignInPage     Refusal = "Slack sent its sign-in page instead of the file. Ask IT to give the app the files:read scope and reinstall it, then upload the file again."
	errMarkup         Refusal = "This is a web page or XML, whatever its name says. Open it in your spreadsheet program, " + saveAs
	errODS            Refusal = "This is an OpenDocument file (.ods). Open it, " + saveAs
	errAppleNumbers   Refusal = "This is an Apple Numbers file. In Numbers choose File, Export To, Excel, and upload that."
	errXLSB           Refusal = "This is a binary Excel workbook (.xlsb). Open it, " + saveAs
	errDocument       Refusal = "This is a text document, not a spreadsheet. Copy its table into a spreadsheet, " + saveAs
	errArchive        Refusal = "This is an archive, not a spreadsheet. Unpack it, and upload the .xlsx or .csv file itself."
	errPicture        Refusal = "This is a picture. Open the spreadsheet that it shows, " + saveAs
	errBinary         Refusal = "This is neither a CSV file nor an Excel workbook. Open the list in a spreadsheet program, " + saveAs
)

// readError is a failure to read the file's bytes. Its text leaves the cause out, since that could
// show a private download address to the sender.
type readError struct{ cause error }

func (readError) Error() string   { return "The file could not be read to its end. Try again." }
func (e readError) Unwrap() error { return e.cause }

func startsWithAny(data []byte, signatures ...string) bool {
	for _, signature := range signatures {
		if bytes.HasPrefix(data, []byte(signature)) {
			return true
		}
	}
	return false
}

// refuseBySignature recognises, by their first bytes, the formats that people send in place of a spreadsheet.
func refuseBySignature(data []byte) error {
	switch {
	case startsWithAny(data, "\xd0\xcf\x11\xe0"):
		// An encrypted workbook is wrapped in the container that .xls uses, in a stream whose name is in UTF-16.
		streamName := strings.Join(strings.Split("EncryptedPackage", ""), "\x00")
		if bytes.Contains(data, []byte(streamName)) {
			return errEncrypted
		}
		return errOldExcel
	case bytes.Contains(data[:min(len(data), 16)], []byte("%PDF-")):
		return errPDF
	case startsWithAny(data, `{\rtf`):
		return errDocument
	case startsWithAny(data, "\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a"):
		return errPicture
	case startsWithAny(data, "\x1f\x8b", "7z\xbc\xaf", "Rar!\x1a"):
		return errArchive
	}
	return nil
}

// refuseByText rejects decoded content that is empty, binary, HTML or XML.
func refuseByText(text string) error {
	text = strings.TrimSpace(text)
	if strings.TrimLeft(text, Separators+" \r\n") == "" {
		return ErrEmpty
	}
	start := strings.ToLower(text[:min(len(text), 4096)])
	if looksBinary(start) {
		return errBinary
	}
	if text[0] != '<' {
		return nil
	}
	isWebPage := strings.Contains(start, "<html") || strings.Contains(start, "<!doctype html")
	hasTable := strings.Contains(start, "<table")
	if isWebPage && !hasTable && strings.Contains(strings.ToLower(text), "slack") {
		return errSignInPage
	}
	if isWebPage || hasTable || strings.Contains(start, "<?xml") {
		return errMarkup
	}
	return nil
}

// looksBinary reports whether more than about one byte in fifty is a control character that text never has.
func looksBinary(text string) bool {
	controls := 0
	for _, b := range []byte(text) {
		if b <= 0x08 || between(b, 0x0e, 0x19) {
			controls++
		}
	}
	return controls > 2+len(text)/50
}

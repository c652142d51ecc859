package sheet

import (
	"archive/zip"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/registrar/registrar/internal/sheet/sheettest"
)

// cells reads a file's first sheet, and writes each row like "A1=x B1=y".
func cells(file string) ([]string, error) {
	f, err := Open(strings.NewReader(file), Options{})
	if err != nil {
		return nil, err
	}
	if _, err := f.Sheets[0].Head(50, func([]Row) int { return 0 }); err != nil {
		return nil, err
	}
	var rows []string
	err = f.Sheets[0].Rows(func(r Row) error {
		var line []string
		for _, c := range r.Cells {
			line = append(line, Position{r.Number, int(c.Col)}.String()+"="+c.Text)
		}
		rows = append(rows, strings.Join(line, " "))
		return nil
	})
	return rows, err
}

func TestEachUnreadableFileGetsItsOwnMessage(t *testing.T) {
	plain := sheettest.Book(t, [][]any{{"a"}})
	encrypted, err := excelize.Encrypt([]byte(plain), &excelize.Options{Password: "sample"})
	require.NoError(t, err)
	for i, c := range []struct {
		file string
		want Refusal
	}{
		{"", ErrEmpty}, {"\ufeff \r\n", ErrEmpty},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", errOldExcel}, {string(encrypted), errEncrypted},
		{"%PDF-1.7", errPDF}, {"\x89PNG\r\n", errPicture}, {strings.Repeat("\x01\x02\x03\x00\x00", 50), errBinary},
		{"\n<!DOCTYPE html><html><title>Slack</title>", errSignInPage}, {"<html><table><td>Slack", errMarkup},
		{sheettest.Zip(t, "mimetype", "", "content.xml", ""), errODS}, {sheettest.Zip(t, "Index/Document.iwa", ""), errAppleNumbers},
		{sheettest.Zip(t, "xl/workbook.bin", ""), errXLSB}, {sheettest.Zip(t, "word/document.xml", ""), errDocument},
		{sheettest.Zip(t, "people.csv", "a"), errArchive}, {plain[:len(plain)/2], errDamaged},
		{sheettest.Raw(t, `<row><c t="s"><v>99</v></c></row>`), errDamaged}, {sheettest.Raw(t, sheettest.RawHeader+"<row>"), errDamaged},
		{sheettest.Raw(t, "<row"+strings.Repeat(` a=""`, maxTokenBytes/4)+"/>"), errDamaged},
		{claiming(t, maxUnpackedBytes+1), errTooBigUnpacked},
		{oneStringEverywhere(t), errTooMuchContent},
		{strings.Repeat("a", MaxBytes+1), errTooBig},
	} {
		_, err := cells(c.file)
		assert.ErrorIs(t, err, c.want, "case %d", i)
	}
}

func TestReadingStopsAtTheLimit(t *testing.T) {
	file := strings.NewReader(strings.Repeat("a", MaxBytes+100))
	_, err := Open(file, Options{})
	require.ErrorIs(t, err, errTooBig)
	assert.Equal(t, 99, file.Len())

	_, err = Open(iotest.ErrReader(io.ErrUnexpectedEOF), Options{})
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func FuzzNumberFormat(f *testing.F) {
	f.Add(`[<=99]00\-#;"0"General`, "42")
	f.Fuzz(func(t *testing.T, code, stored string) {
		if stored != "" {
			assert.NotEmpty(t, parseFormat(code).show(stored, false).Text)
		}
	})
}

func TestNumbersAreReadAsTheirFormatShowsThem(t *testing.T) {
	for _, c := range [][3]string{
		{"00000", "42", "00042"}, {`\+0`, "447700900123", "+447700900123"}, {`"0"General`, "7700", "07700"},
		{`[<=9999999]###\-####;\(###\)\ ###\-####`, "2025550100", "(202) 555-0100"},
		{`[<=9999999]###\-####;\(###\)\ ###\-####`, "5550100", "555-0100"}, {`[>99999]00000\-0000;00000`, "2134", "02134"},
		{`[Red][>=1000]"+"0;[=7]"00"0;0`, "7", "007"}, {`[<10]00;[<100]000`, "500", "500"}, {`"a;"0;0`, "5", "a;5"},
		{"#,##0.00", "10042", "10042"}, {"0.00E+00", "12025550100", "12025550100"}, {"0%", "0.07", "7%"},
		{"[$-409]d-mmm-yy;@", "32986.5", "1990-04-23"}, {"[Red]0", "5", "5"}, {"@", "5", "5"},
	} {
		assert.Equal(t, c[2], parseFormat(c[0]).show(c[1], false).Text, c[0])
	}
}

func TestEveryListedEncodingCanBeChosen(t *testing.T) {
	for _, e := range Encodings() {
		c, err := findCharset(e.Name)
		require.NoError(t, err)
		assert.Equal(t, e.Name, c.name)
	}
}

// claiming makes a workbook whose part says that it unpacks to a size.
func claiming(t *testing.T, size uint64) string {
	t.Helper()
	var out strings.Builder
	archive := zip.NewWriter(&out)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: size})
	require.NoError(t, err)
	require.NoError(t, archive.Close())
	return out.String()
}

// oneStringEverywhere makes a small workbook whose cells add up to more than can be read.
func oneStringEverywhere(t *testing.T) string {
	t.Helper()
	const length = maxTokenBytes / 2
	return sheettest.Zip(t,
		"xl/workbook.xml", `<workbook><sheets><sheet name="People" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="one.xml"/></Relationships>`,
		"xl/sharedStrings.xml", "<sst><si><t>"+strings.Repeat("a", length)+"</t></si></sst>",
		"xl/one.xml", "<worksheet>"+strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, maxParsedBytes/length+1)+"</worksheet>")
}

// Package sheettest builds workbooks for tests. Book makes one as a spreadsheet program would. Raw and
// Zip make one from XML that the test writes, for the quirks and damage that no library produces.
// Each returns the bytes of the file as a string.
package sheettest

import (
	"archive/zip"
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// Fill writes rows to a worksheet, which it makes if need be.
func Fill(t testing.TB, f *excelize.File, sheet string, rows [][]any) {
	t.Helper()
	_, err := f.NewSheet(sheet)
	require.NoError(t, err)
	for i, r := range rows {
		require.NoError(t, f.SetSheetRow(sheet, fmt.Sprint("A", i+1), &r))
	}
}

// Book saves rows as a workbook, after any edits.
func Book(t testing.TB, rows [][]any, edits ...func(*excelize.File) error) string {
	t.Helper()
	f := excelize.NewFile()
	Fill(t, f, "Sheet1", rows)
	for _, edit := range edits {
		require.NoError(t, edit(f))
	}
	out, err := f.WriteToBuffer()
	require.NoError(t, err)
	require.NoError(t, f.Close())
	return out.String()
}

// Zip makes an archive. parts has a name and then its content, for each file.
func Zip(t testing.TB, parts ...string) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(parts); i += 2 {
		w, err := archive.Create(parts[i])
		require.NoError(t, err)
		_, err = w.Write([]byte(parts[i+1]))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return out.String()
}

// Raw makes a workbook of the XML within one worksheet. Its shared strings are the headers of a list of people.
func Raw(t testing.TB, sheet string) string {
	t.Helper()
	return Zip(t,
		"xl/workbook.xml", `<workbook><sheets><sheet name="People" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="/xl/one.xml"/></Relationships>`,
		"xl/sharedStrings.xml", `<sst><si><r><t>First </t></r><r><t>name</t></r><rPh><t>x</t></rPh></si><si><t>Surname_x000D_</t></si><si><t>Login</t></si><si><t>Dept</t></si></sst>`,
		"xl/one.xml", "<worksheet>"+sheet+"</worksheet>")
}

// RawHeader is a row of the shared strings of Raw.
const RawHeader = `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="s"><v>3</v></c></row>`

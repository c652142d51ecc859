package roster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
	"github.com/registrar/registrar/internal/sheet/sheettest"
)

func TestAFileWithoutPeopleOrWithTooManyIsRefused(t *testing.T) {
	for i, c := range []struct {
		file string
		want sheet.Refusal
	}{
		{",,\n,,", sheet.ErrEmpty}, {sheettest.Book(t, nil), sheet.ErrEmpty},
		{"Sample,Person,a@example.com", errNoHeader}, {"Email,Login\n\n", errNoPeople},
		{"Email\n" + strings.Repeat("a\n", MaxRows+1), errTooManyRows},
		{sheettest.Raw(t, sheettest.RawHeader+strings.Repeat("<row><c><v>1</v></c></row>", 2*MaxRows)), errTooManyRows},
		{"Email,Login\n" + strings.Repeat("a,", sheet.MaxColumns+1), sheet.ErrTooWide},
		{strings.Repeat("a,", sheet.MaxColumns+1), sheet.ErrTooWide},
	} {
		_, err := ReadPeople(strings.NewReader(c.file), sampleDirectory(), Options{})
		assert.ErrorIs(t, err, c.want, "case %d", i)
	}
	assert.Len(t, read(t, "Title\nEmail\n"+strings.Repeat("a\n\n", MaxRows)).Accounts, MaxRows)
}

func TestAWorkbookWhoseOnlyFilledSheetIsTooWideIsRefused(t *testing.T) {
	file := sheettest.Zip(t,
		"xl/workbook.xml", `<workbook><sheets><sheet name="Wide" r:id="a"/><sheet name="Empty" r:id="b"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="wide.xml"/><Relationship Id="b" Target="empty.xml"/></Relationships>`,
		"xl/wide.xml", `<worksheet><row><c r="ZZ1"><v>1</v></c></row></worksheet>`,
		"xl/empty.xml", "<worksheet/>")

	_, err := ReadPeople(strings.NewReader(file), sampleDirectory(), Options{})
	assert.ErrorIs(t, err, sheet.ErrTooWide)
	_, err = identifiers(file)
	assert.ErrorIs(t, err, sheet.ErrTooWide)
}

func TestLimitsCountPeople(t *testing.T) {
	text := func(s string) string { return `<c t="str"><v>` + s + `</v></c>` }
	formula := func(s string) string { return `<c t="str"><f>A1</f><v>` + s + `</v></c>` }
	three := sheettest.RawHeader
	for _, login := range []string{"a", "b", "c"} {
		three += "<row>" + text("Sample") + text("Person") + formula(login) + "</row>"
	}
	const far = MaxRows + 1
	for name, file := range map[string]string{
		"formatting":     sheettest.Raw(t, three+formattedRows(5, 50_000)),
		"formulas":       sheettest.Raw(t, three+strings.Repeat("<row>"+formula("0")+formula("#N/A")+formula("user7")+text("Sales")+"</row>", far)),
		"saved formulas": "No.,First name,Last name,Email,Role\n1,A,A,a@example.com\n2,B,B,b@example.com\n3,C,C,c@example.com\n" + strings.Repeat("4,,,.@example.com,Learner\n", far),
	} {
		s := readWith(t, file, Options{})
		assert.Len(t, s.Accounts, 3, name)
		assert.Equal(t, 3, s.Ready(), name)
	}
	helpers := "Login" + strings.Repeat(",Helper", 110) + "\n" + strings.Repeat("a"+strings.Repeat(",1", 110)+"\n", MaxRows)
	assert.Len(t, readWith(t, helpers, Options{}).Accounts, MaxRows)
}

func formattedRows(from, to int) string {
	var out strings.Builder
	for n := from; n <= to; n++ {
		fmt.Fprintf(&out, `<row r="%d" s="1" customFormat="1"><c r="A%[1]d" s="1"/><c r="B%[1]d" s="1"/><c r="C%[1]d" s="1"/></row>`, n)
	}
	return out.String()
}

// checkSheet holds any file that can be read to what callers rely on.
func checkSheet(t *testing.T, file string) {
	if _, err := identifiers(file); err != nil {
		require.ErrorAs(t, err, new(sheet.Refusal))
	}
	s, err := ReadPeople(strings.NewReader(file), sampleDirectory(), Options{DepartmentID: "eng", Now: sampleNow})
	if err != nil {
		require.ErrorAs(t, err, new(sheet.Refusal))
		return
	}
	faulty := map[int]bool{}
	for _, p := range s.Problems {
		faulty[p.Row] = true
	}
	var ready []request.Item
	for _, a := range s.Accounts {
		require.Equal(t, faulty[a.Row] || a.Failure.Cause == request.AlreadyExists || len(s.Questions) > 0, a.Status == request.Skipped)
		require.Empty(t, a.Password)
		if a.Status != request.Skipped {
			ready = append(ready, a)
		}
	}
	if len(ready) > 0 {
		require.Equal(t, people(&File{Accounts: ready}), people(read(t, results(t, ready))))
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sampleCSV)
	f.Add("sep=;\nVorname;Name;Login;Role;Manages;Groups\r\n\"Ren\xe9\";=\"1\";'007;r2;/Support,L1;g1|g2")
	f.Add(sheettest.Book(f, sampleRows()))
	f.Add("Name,Email (work),UPN,Hire date,Last day,Suspended\nA B,,a@example.com;,1/2/03,31.12.2031,no\nNULL,b@example.com,,0/0/00,,1")
	f.Add("Name,Contact,Who,Until,Lifecycle,Left?\nA B,a@example.com,b@example.com,3/4/2031,Resigned,no")
	f.Fuzz(checkSheet)
}

// Changed bytes of an archive fail its checksum, so the XML is fuzzed before it is packed.
func FuzzWorksheet(f *testing.F) {
	f.Add(sheettest.RawHeader + `<row r="3"><c r="A3" t="inlineStr"><is><t>A</t></is></c><c><v>1e3</v></c><c t="str"><f>HYPERLINK("mailto:a")</f><v>a</v></c></row>` +
		`<row><c t="b"><v>1</v></c></row><mergeCell ref="B3:B4"/><hyperlink ref="C3" r:id="a"/>`)
	f.Fuzz(func(t *testing.T, sheet string) { checkSheet(t, sheettest.Raw(t, sheet)) })
}

package roster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sheet/sheettest"
)

// staffWith returns a file of three people, with further columns that are each written as
// "Header|first value|second value|third value". The present is June 2030.
func staffWith(columns ...string) string {
	lines := []string{"First name\tLast name\tEmail", "Ada\tSample\tada@example.com", "Ben\tExample\tben@example.com", "Cleo\tTester\tcleo@example.com"}
	for _, column := range columns {
		for i, cell := range strings.Split(column, "|") {
			lines[i] += "\t" + cell
		}
	}
	return strings.Join(lines, "\n")
}

func readLeavers(t *testing.T, file string, o Options) *File {
	t.Helper()
	o.Now = sampleNow
	s, err := ReadIdentifiers(strings.NewReader(file), sampleDirectory(), o)
	require.NoError(t, err)
	return s
}

func asked(s *File) []string {
	var headers []string
	for _, question := range s.Questions {
		headers = append(headers, question.Header)
	}
	return headers
}

// readyRows describes each ready row by its mailbox or login, and its last day.
func readyRows(s *File) string {
	var rows []string
	for _, item := range s.Accounts {
		if item.Failure.Cause == "" {
			who, _, _ := strings.Cut(joinWords(item.Login, item.Email), "@")
			rows = append(rows, joinWords(who, item.Dates.End))
		}
	}
	return strings.Join(rows, ", ")
}

func TestAColumnThatCouldChangeAccessIsAskedAbout(t *testing.T) {
	const both, joiners, leavers = "both", "joiners", "leavers"
	for _, c := range []struct{ askedOf, column string }{
		{both, "Slutdatum||2030-01-31|"},
		{both, "Viimeinen työpäivä|31.3.2031|30.6.2031|29.1.2031"},
		{both, "End of service||2030-01-31|"},
		{both, "Requested last day|2030-07-31|2030-07-31|2030-07-31"},
		{both, "Last day agreed with manager|2030-07-31||"},
		{both, "Vertrekdatum|31 mrt 2031||"},
		{both, "Paid until|47900||"},
		{both, "Left the team|0|1|0"},
		{both, "Remove access on||2030-01-31|"},
		{both, "Change takes effect|2030-07-31|2030-07-31|2030-07-31"},
		{both, "Col7|||2031-01-29"},
		{both, "Access until|07/31/2030 17:00|08/31/2030 17:00|"},
		{both, "Leaver's final day|2030-06-10|2030-06-10|2030-06-10"},
		{both, "Data ustania||15.05.2030|31.12.2030"},
		{both, "Lifecycle|Current|Terminated|Current"},
		{both, "Situação|Ativo|Desligado|Ativo"},
		{both, "Tilstand||Fratrådt|"},
		{both, "区分|在籍|退職|在籍"},
		{both, "Worker category|Employee|Retired|Employee"},
		{both, "Job status|Active|Suspended|Active"},
		{both, "EMPL_STAT|A|T|L"},
		{both, "Has this person left?|No|Yes|No"},
		{both, "Still with us?|Y|N|Y"},
		{both, "HR_STAT|A|T|A"},
		{both, "Zatrudniony|TAK|NIE|TAK"},
		{both, "In forza|Sì|No|Sì"},
		{both, "On payroll|Y|N|Y"},
		{both, "Remove access|No|Yes|No"},
		{both, "When|2031-01-29|ASAP|TBC"},
		{both, "Notes|last day 2031-01-29||"},
		{joiners, "Notes||Left the company in May|"},
		{joiners, "Reason for leaving||Resigned|"},
		{joiners, "Date of resignation|2030-01-31|2030-02-28|2030-03-31"},
		{both, "New starter's email|kim@example.com|lee@example.com|max@example.com"},
		{leavers, "Who is going?|kim@example.com|lee@example.com|max@example.com"},
		{leavers, "Employee email|kim@example.com|lee@example.com|cleo@example.com"},
		{leavers, "退職者|kim@example.com|lee@example.com|max@example.com"},
		{leavers, "Leaver's personal address|kim@example.net|lee@example.net|max@example.net"},
	} {
		header, _, _ := strings.Cut(c.column, "|")
		for purpose, s := range map[string]*File{joiners: readWith(t, staffWith(c.column), Options{}), leavers: readLeavers(t, staffWith(c.column), Options{})} {
			if c.askedOf != both && c.askedOf != purpose {
				assert.Empty(t, asked(s), "%s, as %s", c.column, purpose)
				continue
			}
			assert.Equal(t, []string{header}, asked(s), "%s, as %s", c.column, purpose)
			assert.Zero(t, s.Ready(), c.column)
		}
	}
}

func TestAHarmlessColumnGetsNoQuestion(t *testing.T) {
	for _, column := range []string{
		"Födelsedag|1990-04-23||1985-12-01",
		"Дзень нараджэння|23-Apr-65|01-Dec-55|05-Jun-90",
		"Töölevõtmise kuupäev|2021-03-15|2029-04-19|2030-05-20",
		"Original hire date (adjusted)|2021-03-15||2030-07-01",
		"Probation period end|2030-09-01||2030-12-01",
		"Next review|2030-09-01|2030-10-01|2030-12-01",
		"Due date|2030-09-01|2030-10-01|",
		"Last login|2030-05-01||2030-06-01",
		"Zuletzt gesehen|2030-05-01 09:41||2030-06-10 00:17",
		"Visa expiry|2031-05-01||",
		"Dernière connexion|2030-05-01||2030-06-01",
		"最后登录|2030-05-01||2030-06-01",
		"Керівник|kim@example.com|lee@example.com|max@example.com",
		"Source|Active Directory|Local|Active Directory",
		"Area|Activities|Kitchen|Activities",
		"Manager email|kim@example.com|lee@example.com|max@example.com",
		"Reports to|kim@example.com|lee@example.com|max@example.com",
		"Yfirmaður|kim@example.com|kim@example.com|kim@example.com",
		"Recovery email|cat99@example.net|dog77@example.net|fox55@example.net",
		"Muu osoite|ada.sample@example.net|ben_example@example.net|cleo1990@example.net",
		"Marital status|Married|Separated|Single",
		"Visa status|Valid|Expired|Valid",
		"Where|Block A|Block B|Annex",
		"Cost centre|Retirement Services|Archives|Sales",
		"Beruf|Archivist|Terminal operator|Ex officio member",
		"Town|Baja California|Leeds|Leftwich",
		"Eligible for rehire|Yes|No|Yes",
		"MFA enabled|Yes|No|Yes",
		"Desk|Left|Right|Left",
		"Manager status|Active|Terminated|Active",
		"Final grade|12|55555|99",
		"Created|2030-06-10|03/11/2030|",
		"Grade|A|B|D",
		"Employee ID|20300701|20300815|20310101",
		"Courses completed|3|0|12",
		"Compensation: Date|2030-01-01||2031-01-01",
		"Benefits end date|2030-12-31||",
		"Pension status|Active|Inactive|Active",
		"Leave end date||2031-03-01|",
		"Laptop needed by|2030-07-01|2030-07-08|",
		"转正日期|2020-04-05|2020-04-05|2030-09-05",
		"Notes|Desk booked for 2030-07-01||",
		"Forward mail to|kim@example.com|lee@example.com|max@example.com",
		"Activity tracker|Y|N|Y",
		"Kennung|20210105|20210167|20211388",
	} {
		for _, s := range []*File{readWith(t, staffWith(column), Options{}), readLeavers(t, staffWith(column), Options{})} {
			assert.Empty(t, asked(s), column)
			assert.Equal(t, 3, s.Ready(), column)
		}
	}
}

func TestAColumnThatOnlyRepeatsTheStatusGetsNoQuestion(t *testing.T) {
	file := staffWith("Status|Active|Terminated|Active", "Slutdatum||2030-01-31|", "Why||Resigned|")
	assert.Equal(t, "ada, cleo", readyRows(readWith(t, file, Options{})))
	assert.Equal(t, "ben", readyRows(readLeavers(t, file, Options{})))
}

func TestEachAnswerSettlesItsQuestion(t *testing.T) {
	for _, c := range []struct {
		leavers bool
		column  string
		want    []string
	}{
		{false, "Slutdatum||2030-01-31|2031-01-29", []string{"ada, cleo 2031-01-29", "ada, ben, cleo", "ada, ben, cleo"}},
		{true, "Slutdatum|2031-03-31||2031-01-29", []string{"ada 2031-03-31, ben, cleo 2031-01-29", "ada, ben, cleo"}},
		{false, "Lifecycle|Current|Terminated|Current", []string{"ada, cleo", "ada, ben, cleo"}},
		{true, "EMPL_STAT|A|T|L", []string{"ben", "ada, ben, cleo"}},
		{true, "Has this person left?|No|Yes|No", []string{"ben", "ada, cleo", "ada, ben, cleo"}},
		{true, "Who is going?|kim@example.com|lee@example.com|max@example.com", []string{"ada, ben, cleo", "kim, lee, max"}},
		{true, "Last day|03/07/2031||", []string{"ada 2031-07-03, ben, cleo", "ada 2031-03-07, ben, cleo"}},
	} {
		read := readWith
		if c.leavers {
			read = readLeavers
		}
		s := read(t, staffWith(c.column), Options{})
		require.Len(t, s.Questions, 1, c.column)
		var got []string
		for _, answer := range s.Questions[0].Answers {
			o := Options{DateOrder: answer.DateOrder}
			if answer.Letter != "" {
				o.Columns = map[string]string{answer.Letter: answer.ReadAs.Name}
			}
			answered := read(t, staffWith(c.column), o)
			assert.Empty(t, answered.Questions, c.column)
			got = append(got, readyRows(answered))

			recalled := read(t, staffWith(c.column), Options{Recall: func(string) Memory { return *answered.Memory }})
			assert.Equal(t, readyRows(answered), readyRows(recalled), c.column)
			assert.Len(t, recalled.Recalled, 1, c.column)
		}
		assert.Equal(t, c.want, got, c.column)
	}
}

func TestAQuestionQuotesTheHeaderAndThreeValues(t *testing.T) {
	file := staffWith("Col4|2031-03-31|2031-06-30|2031-01-29") + "\nDan\tDemo\tdan@example.com\t2031-02-02"
	s := readWith(t, file, Options{})
	assert.Equal(t, `Column D “Col4” holds dates such as "2031-03-31", "2031-06-30" and "2031-01-29". Are they these people's last days?`, s.Questions[0].Text)
}

func TestOneDepartureFarDownAWorkbookIsFound(t *testing.T) {
	rows := [][]any{{"Name", "Email", "Lifecycle"}}
	for i := range 300 {
		rows = append(rows, []any{"Sample Person", fmt.Sprintf("p%d@example.com", i), "Current"})
	}
	rows[290][2] = "Deceased"
	book := sheettest.Book(t, rows)
	assert.Contains(t, readWith(t, book, Options{}).Questions[0].Text, `"Deceased" and "Current"`)
	remembered := readWith(t, book, Options{Columns: map[string]string{"C": "Status"}}).Memory
	assert.Equal(t, 299, readWith(t, book, Options{Recall: func(string) Memory { return *remembered }}).Ready())
}

func TestAnswersAreKeptForASetOfHeaders(t *testing.T) {
	const days, other = "Col4|2031-03-31||", "Col5|x|y|z"
	answered := readLeavers(t, staffWith(days, other), Options{Columns: map[string]string{"D": "End date"}})
	recall := func(layout string) Memory {
		return map[string]Memory{answered.Layout: *answered.Memory}[layout]
	}
	reordered := readLeavers(t, staffWith(other, days), Options{Recall: recall})
	assert.Equal(t, "ada 2031-03-31, ben, cleo", readyRows(reordered))
	assert.Equal(t, []string{"Column E “Col4” is read as End date."}, reordered.Recalled)

	assert.Len(t, readLeavers(t, staffWith(days), Options{Recall: recall}).Questions, 1, "other headers")
	assert.Len(t, readWith(t, staffWith(days, other), Options{Recall: recall}).Questions, 1, "another purpose")

	overruled := readLeavers(t, staffWith(days, other), Options{Recall: recall, Columns: map[string]string{"D": "ignore"}})
	assert.Equal(t, "ada, ben, cleo", readyRows(overruled))
	assert.Empty(t, overruled.Recalled)
}

func TestTheOrderOfDates(t *testing.T) {
	rememberMonthFirst := func(string) Memory { return Memory{DateOrder: monthFirst} }
	for _, c := range []struct {
		column  string
		options Options
		want    string
	}{
		{"End date|01.03.2031||", Options{}, "ada 2031-03-01, ben, cleo"},
		{"End date|01.03.2031||", Options{DateOrder: monthFirst}, "ada 2031-01-03, ben, cleo"},
		{"End date|01/03/2031|23/03/2031|", Options{Recall: rememberMonthFirst}, "ada 2031-03-01, ben 2031-03-23, cleo"},
		{"End date|01/03/2031|23/03/2031|", Options{DateOrder: monthFirst}, "ben 2031-03-23, cleo"},
		{"End date|01/03/2031|23/03/2031|03/23/2031", Options{}, "ben 2031-03-23, cleo 2031-03-23"},
		{"Hire date|01/03/2021||", Options{}, "ada, ben, cleo"},
		{"DOB|01/03/1991||", Options{}, "ben, cleo"},
		{"DOB|01/03/1991||", Options{DateOrder: dayFirst}, "ada, ben, cleo"},
	} {
		s := readWith(t, staffWith(c.column), c.options)
		assert.Empty(t, s.Questions, c.column)
		assert.Equal(t, c.want, readyRows(s), c.column)
	}
	assert.NotNil(t, readWith(t, staffWith("DOB|01/03/1991||"), Options{}).OptionalQuestion)
	assert.Equal(t, 3, readLeavers(t, staffWith("Hire date|01/03/2031|soon|"), Options{}).Ready(), "a leaver's start date is no problem")
}

func TestTheOnlyColumnOfAddressesIsTheAddress(t *testing.T) {
	const people = "Ada Sample,ada@example.com,kim@example.com\nBen Example,ben@example.com,kim@example.com"
	for _, header := range []string{"Name,Netfang,Manager", "Name,Netfang,Yfirmaður", "Starter name,Starter email,Approver"} {
		assert.Equal(t, "ada, ben", readyRows(readWith(t, header+"\n"+people, Options{})), header)
		assert.Equal(t, "ada, ben", readyRows(readLeavers(t, header+"\n"+people, Options{})), header)
	}
	assert.Len(t, readLeavers(t, "Name,Yfirmaður\nAda Sample,kim@example.com\nBen Example,kim@example.com", Options{}).Questions, 1)
	assert.Len(t, readWith(t, "Name,Col2,Col3\nAda Sample,ada@example.com,kim@example.com", Options{}).Questions, 1)
}

func TestTheNameGoesWithTheChosenAddress(t *testing.T) {
	const row = "\nkim@example.com,Kim Chief,Ada Sample,ada@example.com"
	for _, header := range []string{"Email,Name,Leaver's name,Leaver's email", "Username,Full name,Employee name,Employee email", "E-Mail,Name,Name der Person,Adresse der Person"} {
		assert.Len(t, readLeavers(t, header+row, Options{}).Questions, 1, header)
		s := readLeavers(t, header+row, Options{Columns: map[string]string{"D": "Email"}})
		assert.Equal(t, "ada", readyRows(s), header)
		assert.Equal(t, map[int]string{2: "Ada Sample"}, s.Names, header)
	}
	s := readLeavers(t, "Email,Name,Name of the leaver\nkim@example.com,Kim Chief,Ada Sample", Options{})
	assert.Equal(t, "Ada Sample", s.Names[2], "so that the account of whoever filled in the form is seen to differ")
}

func TestThoseWhoAreStayingAreHeldBack(t *testing.T) {
	for want, columns := range map[string][]string{
		"ben, cleo 2031-03-31":      {"Status|Active|Inactive|Active", "Last day||2030-01-31|2031-03-31"},
		"ben":                       {"Suspended||Yes|"},
		"cleo":                      {"Status|Active|Active|Active", "Last day|||2030-01-31"},
		"ada":                       {"Hire date|2020-01-31|2020-01-31|2020-01-31", "Termination date|2030-01-31||"},
		"ada, cleo":                 {"Rehire date||2030-03-01|", "Termination date|2030-01-31|2030-01-31|2030-01-31"},
		"ada, ben":                  {"Status|Endurnýjað|Hættur|Active"},
		"ada, ben, cleo":            {"Status|Active|Active|Active"},
		"ada, ben, cleo 2031-03-31": {"Last day|2030-01-31||2031-03-31"},
	} {
		s := readLeavers(t, staffWith(columns...), Options{})
		assert.Equal(t, want, readyRows(s), columns)
		assert.Len(t, s.Problems, 3-s.Ready(), columns)
	}
	s := readLeavers(t, staffWith("Status|Active|Inactive|Active"), Options{End: "2031-01-01"})
	assert.Equal(t, "ben 2031-01-01", readyRows(s), "the upload's last day does not make leavers of everybody")
}

func TestTwoMailboxesAreOnePersonsOnlyIfOneIsMadeFromTheOther(t *testing.T) {
	for _, other := range []string{"asample", "ada", "sample.ada", "ada.sample2", "ada.m.sample"} {
		assert.True(t, mayBeOnePersons("ada.sample", other), other)
	}
	for _, pair := range [][2]string{{"ada.sample", "ben.sample"}, {"ada.sample", "bsample"}, {"user1", "user12"}, {"sample.1", "sample.2"}} {
		assert.False(t, mayBeOnePersons(pair[0], pair[1]), pair)
	}
}

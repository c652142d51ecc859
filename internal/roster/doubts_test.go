package roster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFormsRespondentIsNotTakenForItsSubject(t *testing.T) {
	const google, microsoft = "6/10/2030 9:41:00,kim@example.com,", "1,6/10/30 9:40:00,6/10/30 9:41:00,kim@example.com,Kim Chief,"
	for _, file := range []string{
		"Timestamp,Email Address,Who is leaving?\n" + google + "Ada Sample",
		"Zeitstempel,E-Mail-Adresse,Wer geht?\n" + google + "Ada Sample",
		"ID,Start time,Completion time,Email,Name,Who is it about?\n" + microsoft + "Ada Sample",
	} {
		s := readLeavers(t, file, Options{})
		require.Len(t, s.Questions, 1, file)
		own := s.Questions[0].Answers[0]
		assert.Equal(t, "kim", readyRows(readLeavers(t, file, Options{Columns: map[string]string{own.Letter: own.ReadAs.ID}})), file)
	}
	for _, file := range []string{
		"Timestamp,Leaver's email\n6/10/2030 9:41:00,ada@example.com",
		"Timestamp,Email Address,First name,Last name\n" + google + "Kim,Chief",
	} {
		assert.Empty(t, asked(readLeavers(t, file, Options{})), file)
	}

	const own = "\n6/10/2030 9:41:00,%[1]s@example.com,%[1]s@example.com"
	mostlyTheirOwn := "Timestamp,Email Address,Who is it about?\n" + google + "ada@example.com"
	for _, name := range []string{"ben", "cleo", "dan"} {
		mostlyTheirOwn += fmt.Sprintf(own, name)
	}
	assert.Equal(t, []string{"Who is it about?"}, asked(readLeavers(t, mostlyTheirOwn, Options{})))

	joiners := "Timestamp,Email Address,First name,Last name,Their address\n" + google
	assert.Equal(t, []string{"Their address"}, asked(readWith(t, joiners+"Ada,Sample,ada@example.com", Options{})))
	assert.Empty(t, asked(readWith(t, joiners+"Kim,Chief,ada@example.com", Options{})), "the names go with the first address")
}

func TestADayToComeUnderAStatusHeaderIsALastDay(t *testing.T) {
	for _, header := range []string{"Deactivated", "Terminated", "Offboarded"} {
		file := staffWith(header + "||2030-01-31|2031-03-31")
		assert.Equal(t, "ada, cleo 2031-03-31", readyRows(readWith(t, file, Options{})), header)
		assert.Equal(t, "ben, cleo 2031-03-31", readyRows(readLeavers(t, file, Options{})), header)
	}
}

func TestSomeoneWhoHasNotLeftYetNeedsALastDay(t *testing.T) {
	for _, status := range []string{"Pending termination", "Resigned - serving notice", "Inactive - Maternity Leave", "Inactive (LOA)"} {
		file := staffWith("Status|Terminated|"+status+"|"+status, "Last day|||2031-03-31")
		assert.Equal(t, "ada, cleo 2031-03-31", readyRows(readLeavers(t, file, Options{})), status)

		export, err := ReadExport(strings.NewReader(file), sampleDirectory(), Options{Now: sampleNow})
		require.NoError(t, err)
		assert.Empty(t, export.Employees[0].Problems, status)
		assert.Len(t, export.Employees[1].Problems, 1, status)
		assert.Empty(t, export.Employees[2].Problems, status)
	}
	file := staffWith("Status|Dismissed without notice|Terminated - did not return from leave|Leaver")
	assert.Equal(t, "ada, ben, cleo", readyRows(readLeavers(t, file, Options{})))
}

func TestThoseTickedAsActiveAreHeldBackWhereOthersAreNot(t *testing.T) {
	assert.Equal(t, "ben", readyRows(readLeavers(t, staffWith("Active Status|Yes||Yes"), Options{})))
}

func TestAnAnswerHoldsForAFileThatWouldNotHaveRaisedItsQuestion(t *testing.T) {
	answered := readWith(t, staffWith("Status|Active|Inactive|Active", "Col5|2031-03-31||"), Options{Columns: map[string]string{"E": "End date"}})
	recall := func(string) Memory { return *answered.Memory }
	s := readWith(t, staffWith("Status|Active|Inactive|Active", "Col5|2030-03-31||"), Options{Recall: recall})
	assert.Equal(t, "cleo", readyRows(s))
	assert.Equal(t, []string{"Column E “Col5” is read as End date."}, s.Recalled)
}

func TestOtherDatesBesideTheLastDaysGetNoQuestion(t *testing.T) {
	const lastDays = "Termination date||2030-01-31|"
	assert.Empty(t, asked(readWith(t, staffWith(lastDays, "Col5|||2031-01-01"), Options{})))
	assert.Len(t, readWith(t, staffWith(lastDays, "Contract until|||2031-01-01"), Options{}).Questions, 1)
	assert.Len(t, readLeavers(t, staffWith(lastDays, "Col5|||2031-01-01"), Options{}).Questions, 1, "Cleo would go at once")
}

func TestASyncAsksWhatAnEmptyCellAmongTicksMeans(t *testing.T) {
	read := func(o Options, columns ...string) *Export {
		o.Now = sampleNow
		export, err := ReadExport(strings.NewReader(staffWith(columns...)), sampleDirectory(), o)
		require.NoError(t, err)
		return export
	}
	const ticks = "Active Status|Yes||Yes"
	assert.Empty(t, read(Options{}, ticks, "Termination date||2030-01-31|").Questions, "the last day has said it")
	assert.Empty(t, read(Options{}, "Active Status|Yes||No").Questions, "the file has a word for having left")

	questions := read(Options{}, ticks).Questions
	require.Len(t, questions, 1)
	var got []Employment
	for _, answer := range questions[0].Answers {
		answered := read(Options{Columns: map[string]string{answer.Letter: answer.ReadAs.Name}}, ticks)
		assert.Empty(t, answered.Questions)
		assert.Equal(t, Employed, answered.Employees[0].Status)
		got = append(got, answered.Employees[1].Status)

		recalled := read(Options{Recall: func(string) Memory { return *answered.Memory }}, ticks)
		assert.Equal(t, answered.Employees[1].Status, recalled.Employees[1].Status)
	}
	assert.Equal(t, []Employment{Left, NoStatus}, got)
}

package roster

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAColumnAboutLeavingThatHasNoDatesIsAskedAbout(t *testing.T) {
	for _, column := range []string{
		"Leaving?|No|Yes|No",
		"Leaving||x|",
		"Exit|N|Y|N",
		"Marked for offboarding||Yes|",
		"Reason for leaving||Better offer|",
		"Reason for leaving|None|Working conditions|",
		"Termination type||Voluntary|",
		"Austrittsgrund||Umzug|",
	} {
		file := staffWith("Hire date|2020-01-15|2020-01-15|2020-01-15", column)
		assert.Len(t, readLeavers(t, file, Options{}).Questions, 1, column)
		questions := readWith(t, file, Options{}).Questions
		if !assert.Len(t, questions, 1, column) {
			continue
		}
		yes := questions[0].Answers[0]
		answered := Options{Columns: map[string]string{yes.Letter: yes.ReadAs.Name}}
		assert.Equal(t, "ada, cleo", readyRows(readWith(t, file, answered)), column)
		assert.Equal(t, "ben", readyRows(readLeavers(t, file, answered)), column)
	}
}

func TestAColumnAboutLeavingThatChangesNothingGetsNoQuestion(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{staffWith("Leaving?|No|No|No"), "ada, ben, cleo"},
		{staffWith("Leaving?|No|Yes|No", "Leaving date||2031-03-31|"), "ada, ben 2031-03-31, cleo"},
		{staffWith("Reason for leaving||Moving|", "Leaving date||2031-03-31|"), "ada, ben 2031-03-31, cleo"},
		{staffWith("Reason for leaving||Moving|", "Status|Active|Active|Active"), "ada, ben, cleo"},
		{staffWith("Reason for leaving previous job||Moving|"), "ada, ben, cleo"},
		{staffWith("Termination notice||Three months|"), "ada, ben, cleo"},
	} {
		assert.Equal(t, c.want, readyRows(readWith(t, c.file, Options{})), c.file)
	}
	assert.Equal(t, "ada, ben, cleo", readyRows(readLeavers(t, staffWith("Reason for leaving||Moving|"), Options{})), "a list of leavers")
	assert.Empty(t, readyRows(readLeavers(t, staffWith("Leaving?|No|No|No"), Options{})))
}

func TestARowThatMarksTheRequiredColumnsIsNobody(t *testing.T) {
	s := readWith(t, "First name,Last name,Email,Phone\nRequired,Required,Required,Optional\nAda,Sample,ada@example.com,", Options{})
	assert.Empty(t, s.Problems)
	assert.Equal(t, "ada", readyRows(s))
}

func TestAnUnknownWordBesideActiveIsAskedAbout(t *testing.T) {
	for _, column := range []string{"Lifecycle|Current|Past|Current", "Keterangan|Aktif|Keluar|Aktif", "Stav|Aktivní|Odešel|Aktivní"} {
		file := staffWith(column)
		assert.Len(t, readWith(t, file, Options{}).Questions, 1, column)
		assert.Len(t, readLeavers(t, file, Options{}).Questions, 1, column)
		answered := Options{Columns: map[string]string{"D": "Status"}}
		assert.Equal(t, "ada, cleo", readyRows(readWith(t, file, answered)), column)
		assert.Equal(t, "ben", readyRows(readLeavers(t, file, answered)), column)
	}
	assert.Equal(t, "ada, cleo", readyRows(readWith(t, staffWith("Status|Active|No longer with us|Active"), Options{})))
}

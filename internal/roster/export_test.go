package roster

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readExport(t *testing.T, file string) *Export {
	t.Helper()
	export, err := ReadExport(strings.NewReader(file), sampleDirectory(), Options{Now: sampleNow, DepartmentID: "eng"})
	require.NoError(t, err)
	return export
}

func TestAnExportKeepsWhatEachRowSays(t *testing.T) {
	export := readExport(t, staffWith(
		"Role|Chef|Chef|Chef", "Position status|Active|Terminated|", "Home department code|0041|0041|", "Home department description|Sales|Nowhere|",
		"Hire date|2020-01-31|2020-01-31|2020-01-31", "Hire/Rehire date|2030-07-01|2020-01-31|2020-01-31", "Termination date||2030-01-31|soon",
	))
	ada, ben, cleo := export.Employees[0], export.Employees[1], export.Employees[2]
	assert.Equal(t, Employee{
		Row: 2, Email: "ada@example.com", Name: "Ada Sample", Department: ada.Joiner.Department, HasDepartment: true,
		Start: "2030-07-01", Status: Employed, Rehired: true, Joiner: &export.Accounts[0],
	}, ada)
	assert.Equal(t, "sales", ada.Department.ID)
	assert.Equal(t, "ada", readyRows(export.File))

	assert.Equal(t, Left, ben.Status)
	assert.Equal(t, "2030-01-31", ben.LastDay)
	assert.False(t, ben.Rehired)
	assert.Empty(t, ben.Problems)
	assert.Len(t, ben.DepartmentProblems, 1)

	assert.Equal(t, NoStatus, cleo.Status)
	assert.Zero(t, cleo.Department, "the default is only for a joiner")
	assert.Equal(t, "eng", cleo.Joiner.Department.ID)
	assert.Len(t, cleo.Problems, 1)
}

func TestARowOfLabelsBelowTheHeaderIsSkipped(t *testing.T) {
	export := readExport(t, "FNAME,LNAME,MAIL\nVorname,Nachname,E-Mail\nFirst,Last,first@example.com")
	assert.Equal(t, "first", readyRows(export.File))
	assert.Contains(t, notes(export.File), "the header again: row 2.")
}

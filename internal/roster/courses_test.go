package roster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func directoryWithCourses() *directory.Snapshot {
	lists := sampleLists()
	lists.Courses = []request.Ref{{ID: "c1", Name: "Welcome"}, {ID: "c2", Name: "Fire, First Aid"}}
	return directory.NewSnapshot(lists, nil)
}

func readWithCourses(t *testing.T, file string) *File {
	t.Helper()
	starter := request.Preset{Name: "Sales starter", Department: request.Ref{ID: "sales"}, Groups: []request.Ref{{ID: "g1"}}, Courses: []request.Ref{{ID: "c1"}}, DueDays: 30}
	presets := []request.PresetDetail{{Preset: starter}, {Preset: request.Preset{Name: "Old"}, Fault: "Its group has gone."}}
	s, err := ReadPeople(strings.NewReader(file), directoryWithCourses(), Options{Now: sampleNow, DepartmentID: "eng", Presets: presets})
	require.NoError(t, err)
	return s
}

func enrolments(s *File) (rows []string) {
	for _, a := range s.Accounts {
		rows = append(rows, fmt.Sprint(a.Department.ID, request.IDs(a.Groups), request.IDs(a.Courses), a.DueDays))
	}
	return rows
}

func TestCoursesAreNamedByTitleOrID(t *testing.T) {
	s := readWithCourses(t, staffWith("Courses|welcome, Fire, First Aid|c2|", "Due in (days)|14|30 days|30"))
	assert.Empty(t, s.Problems)
	assert.Equal(t, []string{"eng[] [c1 c2] 14", "eng[] [c2] 30", "eng[] [] 0"}, enrolments(s))
	assert.Equal(t, enrolments(s), enrolments(readWithCourses(t, results(t, s.Accounts))))
}

func TestAPresetFillsInWhatTheRowLeavesEmpty(t *testing.T) {
	s := readWithCourses(t, staffWith("Preset|sales STARTER|Sales starter|", "Department||EMEA|", "Courses||c2|", "Groups||Café|"))
	assert.Empty(t, s.Problems)
	assert.Equal(t, []string{"sales[g1] [c1] 30", "emea[g3] [c2] 30", "eng[] [] 0"}, enrolments(s))
}

func TestABadCourseOrPresetStaysAProblemInTheResultFile(t *testing.T) {
	for columns, wants := range map[[2]string][]string{
		{"Courses|Welcom|c1|c1", "Due in||2030-09-01|0"}: {`Did you mean "Welcome"?`, "whole number of days", "whole number of days"},
		{"Preset|Nope|Old|Nope", "Department|Sales||"}:   {`Write one of "Sales starter"`, "Its group has gone.", `no preset "Nope"`},
	} {
		s := readWithCourses(t, staffWith(columns[:]...))
		for _, file := range []*File{s, readWithCourses(t, results(t, s.Accounts))} {
			require.Len(t, file.Problems, 3, columns)
			for i, want := range wants {
				assert.Contains(t, file.Problems[i].Text, want)
			}
		}
	}
	assert.Contains(t, readOne(t, "Courses", "Welcome").Problems[0].Text, "iSpring lists no courses")
}

func TestAnotherSystemsColumnsAboutCoursesAreNotRead(t *testing.T) {
	for _, column := range []string{"Courses completed|Welcome||", "Completed courses|Welcome||", "Current courses|Welcome||", "Courses|3|0|12", "Course|BSc Biology||", "Due date|2030-09-01||", "Due|30||"} {
		s := readWithCourses(t, staffWith(column))
		assert.Equal(t, 3, s.Ready(), column)
		assert.Empty(t, s.Columns[3].ReadAs, column)
	}
}

func TestTheTemplateOffersCoursesAndPresetsWhereThereAreAny(t *testing.T) {
	var with, without strings.Builder
	require.NoError(t, WriteTemplate(&with, directoryWithCourses(), request.Presets{{Name: "Sales starter"}}))
	require.NoError(t, WriteTemplate(&without, sampleDirectory(), nil))
	assert.True(t, strings.HasSuffix(with.String(), "End date,Courses,Due in,Preset\r\n"), with.String())
	assert.True(t, strings.HasSuffix(without.String(), "End date\r\n"), without.String())
}

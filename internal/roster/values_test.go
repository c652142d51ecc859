package roster

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

func TestPeopleWhoHaveLeftAreNeverReady(t *testing.T) {
	for header, statuses := range map[string][2]string{
		"Status": {
			"DEPROVISIONED;Inaktiv;Archived;Terminated - voluntary;Not active;No longer employed;Ex-employee;Désactivé;De baja;Uit dienst;Уволена;Не работает;退職;퇴사;Bot;No, terminated",
			"Active;AKTIV;Actif;Onboarding;On leave;PASSWORD_EXPIRED;Member;Работает;Not suspended;Part-time",
		},
		"Active":                   {"FALSE;0;0.0;No;Nein;FAUX", "TRUE;1;Yes;x;WAHR"},
		"accountEnabled":           {"False", "True"},
		"Suspended":                {"TRUE;1;1.0;-1;Yes;Ja;x;Suspended", "FALSE;0;No;Active"},
		"Soft deletion time stamp": {"2029-01-01 10:00:00Z", "0001-01-01"},
		"Termination date":         {"2030-06-09;03/04/2029;4/23/29", "2030-06-10;9999-12-31"},
	} {
		for status := range strings.SplitSeq(statuses[0], ";") {
			s := readOne(t, header, status)
			if assert.Len(t, s.Problems, 1, status) {
				assert.Contains(t, s.Problems[0].Text, "has left", status)
			}
			assert.Zero(t, read(t, results(t, s.Accounts)).Ready(), "%s, by way of the result file", status)
		}
		for status := range strings.SplitSeq(statuses[1], ";") {
			s := readOne(t, header, status)
			assert.Equal(t, 1, s.Ready(), status)
			assert.NotContains(t, notes(s), "not known", status)
		}
	}
	s := readOne(t, "Status", "Gold")
	assert.Equal(t, 1, s.Ready())
	assert.Contains(t, notes(s), `The status "Gold" is not known, and was read as active, in row 2.`)
}

func TestAProfileFieldWithTheSameLabelIsFilledToo(t *testing.T) {
	lists := sampleLists()
	lists.Fields = append(lists.Fields, request.Field{Name: "c3", Label: "Status"}, request.Field{Name: "c4", Label: "Hire date"})
	const file = "First name,Last name,Login,Status,Hire date\nA,A,a,Active,2030-07-01\nB,B,b,Inactive,"
	s, err := ReadPeople(strings.NewReader(file), directory.NewSnapshot(lists, nil), Options{DepartmentID: "eng", Now: sampleNow})
	require.NoError(t, err)
	assert.Equal(t, "a  A A Active 2030-07-01 in eng as r1", people(s)[0])
	assert.Equal(t, "2030-07-01", s.Accounts[0].Dates.Start)
	assert.Equal(t, 1, s.Ready())
}

func TestEachRowHasItsOwnDates(t *testing.T) {
	const file = `First name,Last name,Login,Hire date,Contract ends,Termination date
A,A,a,2030-07-01,31 Aug 2030,2030-08-15
B,B,b,,,
C,C,c,2030-06-09,12/31/9999,
D,D,d,2030-09-01,2030-08-01,
E,E,e,soon,,
F,F,f,,2207-03-05,`
	s := readWith(t, file, Options{Start: "2030-06-20", End: "2030-12-01"})
	var days []string
	for _, a := range s.Accounts {
		days = append(days, a.Dates.Start+".."+a.Dates.End)
	}
	assert.Equal(t, []string{"2030-07-01..2030-08-15", "2030-06-20..2030-12-01", "..2030-12-01", "2030-09-01..2030-08-01", "soon..2030-12-01", "2030-06-20..2207-03-05"}, days)
	assert.Equal(t, time.Date(2030, 7, 1, 6, 0, 0, 0, time.UTC), s.Accounts[0].Dates.StartAt)
	assert.Equal(t, time.Date(2030, 8, 15, 22, 0, 0, 0, time.UTC), s.Accounts[0].Dates.EndAt)
	assert.Contains(t, notes(s), "created on approval, in row 4.")
	require.Len(t, s.Problems, 3)
	for i, want := range []string{"(E5): The end date is before the start date", "(D6): Write the date as", "(E7): That is over ten years away"} {
		assert.Contains(t, s.Problems[i].String(), want)
	}
	for i, again := range read(t, results(t, s.Accounts)).Accounts {
		assert.Equal(t, s.Accounts[i].Dates, again.Dates)
	}
}

func TestAColumnSettlesTheOrderOfItsDates(t *testing.T) {
	for _, c := range []struct{ header, others, want, note string }{
		{"DOB", "23/04/1990", "1990-04-03", "day first, as in D3, in row 2."},
		{"DOB", "4/23/1990", "1990-03-04", "month first, as in D3"},
		{"DOB (DD.MM.YYYY)", "", "1990-04-03", "as in the header of column D"},
		{"DOB,Start date", ",7/23/2030", "1990-03-04", "month first, as in E3"},
		{"DOB", "04/04/1990 1990-04-23 12/31/9999", "", ""},
		{"DOB", "23/04/1990 4/23/1990", "", ""},
	} {
		file := "First name,Last name,Login," + c.header + "\nA,A,a,03/04/1990\n"
		for i, other := range strings.Fields(c.others) {
			file += fmt.Sprintf("B,B,b%d,%s\n", i, other)
		}
		s := readWith(t, file, Options{})
		if c.want == "" {
			require.Len(t, s.Problems, 1, c.others)
			assert.Contains(t, s.Problems[0].Text, "could be 3 April or 4 March")
			continue
		}
		assert.Empty(t, s.Problems)
		assert.Equal(t, c.want, s.Accounts[0].Value("birthdate"))
		assert.Contains(t, notes(s), c.note)
	}
	assert.Contains(t, readOne(t, "Start date", "03/07/2030").Problems[0].Text, "could be 3 July or 7 March")
}

func TestPlaceholdersAreEmptyCells(t *testing.T) {
	const dates = "0000-00-00;0/0/00;00.00.0000;1/0/1900;0-Jan-00;1/1/0001 12:00:00 AM;1753-01-01;1899-12-30;1900-01-01T00:00:00Z;9999-12-31;31.12.2999;1/1/4501;0;00:00:00;Never;NaT;-"
	for header, values := range map[string]string{"DOB": dates, "Start date": dates, "End date": dates + ";1970-01-01", "Phone": "N/A;NULL;-", "Login": `null;n/a;\N`, "Groups": "None", "Job title": "NULL;NaN"} {
		for value := range strings.SplitSeq(values, ";") {
			s := readOne(t, header, value)
			assert.Empty(t, s.Problems, value)
			assert.Equal(t, "sample@example.com sample@example.com Sample Person in eng as r1", people(s)[0], value)
			assert.Zero(t, s.Accounts[0].Dates, value)
			assert.Contains(t, notes(s), "read as an empty cell", value)
		}
	}
	assert.Equal(t, []string{"nan  Nan Null None in eng as r1"}, people(readWith(t, "First name,Last name,Login,Staff no.\nNan,Null,nan,None", Options{})))
}

func TestSeparatorsAroundAnAddressAreDropped(t *testing.T) {
	s := readWith(t, "First name,Last name,Email,Login\nA,A,A A <a@example.com>;,a@example.com;\nB,B,; b@example.com |,\nC,C,c@example.com,\nD,D,d@example.com,", Options{})
	assert.Equal(t, []string{"a@example.com a@example.com A A in eng as r1", "b@example.com b@example.com B B in eng as r1"}, people(s)[:2])
}

func TestAWholeNameIsSplitOnlyWhereItHasOneReading(t *testing.T) {
	for _, c := range [][3]string{
		{"Name", "Sample Person", "Sample|Person"}, {"Full name", "van der Person, Mary Sample", "Mary Sample|van der Person"},
		{"Last name, First name", "Person Sample", "Sample|Person"}, {"Nom complet", "PERSON Sample", "Sample|PERSON"},
		{"Name\tFirst name", "Mary Sample Person\tMary Sample", "Mary Sample|Person"},
		{"Name", "Mary Sample Person", ""}, {"Name", "Sample", ""}, {"Name", "Dr. Person", ""}, {"Name", "Sample Person, Jr.", ""}, {"Name", "Sample (contractor)", ""},
	} {
		s := readWith(t, "Email\t"+c[0]+"\nsample@example.com\t"+c[1], Options{})
		if a := s.Accounts[0]; c[2] != "" {
			assert.Empty(t, s.Problems, c[1])
			assert.Equal(t, c[2], a.Value("first_name")+"|"+a.Value("last_name"))
			assert.Contains(t, notes(s), "A whole name was split")
		} else if assert.Len(t, s.Problems, 1, c[1]) {
			assert.Contains(t, s.Problems[0].Text, "cannot be split")
		}
	}
}

func TestGarbledNamesAreProblems(t *testing.T) {
	s := readWith(t, "First name,Last name,Login\nJ√∂rg,Sample,a\nРђРЅРЅР°,Sample,b\nÈâàí,Sample,c\nJörg,Тестова,d", Options{})
	require.Len(t, s.Problems, 3)
	assert.Contains(t, s.Problems[0].Text, `looks like "Jörg"`)
	assert.Contains(t, s.Problems[1].Text, `looks like "Анна"`)
	assert.Equal(t, 1, s.Ready())
}

func TestRowsBetweenTwoStrayQuotesAreAProblem(t *testing.T) {
	for _, file := range []string{
		"First name,Last name,Email,Job title,Password\nA,A,a@example.com,\"Analyst,Secret\nB,B,b@example.com,Clerk,Secret\nC,C,c@example.com,Lead\",Secret",
		"First name;Last name;Email;Notes;Dept\nA;A;a@example.com;\"new;Sales\nB;B;b@example.com;old\";Sales",
		"First name,Last name,Login,Job title\nA,A,a,\"Analyst\nB,B,b,Lead\"",
	} {
		s := readWith(t, file, Options{})
		require.Len(t, s.Problems, 1)
		assert.Contains(t, s.Problems[0].String(), "(D2): This value holds lines that look like other people's rows")
		assert.NotContains(t, fmt.Sprintf("%+v", *s), "Secret")
	}
	assert.Empty(t, readWith(t, "First name,Last name,Email,Notes\nA,A,a@example.com,\"Ask b@example.com\n1 High St, Town, Shire, GB\"", Options{}).Problems)
}

func TestPeopleWithAnAccountAreSkippedButAreNoProblem(t *testing.T) {
	users := directory.NewUsers(time.Unix(1, 0))
	named := []soap.Field{{Name: "first_name", Value: "Sample"}, {Name: "last_name", Value: "Person"}}
	for i, login := range []string{"here", "back", "gone", "plain", "namesake", "other"} {
		users.Put(soap.User{ID: login, Login: login, Email: login + "@example.com", Active: i != 1 && i != 2, Fields: named})
	}
	const file = `First name,Last name,Email,Login,Department,Status
Sample,Person,HERE@example.com,,Nowhere,
Sample,Person,back@example.com,,,
Sample,Person,gone@example.com,,,Terminated
Sample,Person,,plain,,
Test,Example,,namesake,,
Sample,Person,new@example.com,other,,`
	s, err := ReadPeople(strings.NewReader(file), directory.NewSnapshot(sampleLists(), users), Options{DepartmentID: "eng"})
	require.NoError(t, err)
	var causes []request.Cause
	for _, a := range s.Accounts {
		causes = append(causes, a.Failure.Cause)
	}
	assert.Equal(t, []request.Cause{request.AlreadyExists, request.HasInactiveAccount, causeLeft, request.AlreadyExists, request.BadValues, request.BadValues}, causes)
	assert.Zero(t, s.Ready())
	for _, p := range s.Problems {
		assert.Contains(t, []int{4, 6, 7}, p.Row)
	}
	assert.Contains(t, results(t, s.Accounts), ",2,,already created,")
	assert.Contains(t, results(t, s.Accounts), "returner: This person has an inactive account. To reactivate it, use /adduser with back@example.com.")
}

package roster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sheet/sheettest"
)

func identifiers(file string) (*File, error) {
	return ReadIdentifiers(strings.NewReader(file), sampleDirectory(), Options{Now: sampleNow})
}

func TestAccountsAreNamedByABareListOrAnyExport(t *testing.T) {
	const a, b = "a@example.com a@example.com", "b@example.com b@example.com"
	for _, c := range [][2]string{
		{"a@example.com", "1 " + a},
		{"A@example.com;\n\nSample Person <b@example.com>;\n", "1 " + a + "|3 " + b},
		{"sample\nmail\n1001\nb@example.com", "1 sample|2 mail|3 1001|4 " + b},
		{"Leavers\na@example.com\nb@example.com", "2 " + a + "|3 " + b},
		{"Leavers\nEmail\na@example.com", "3 a@example.com"},
		{"Login\nsample", "2 sample"},
		{"a@example.com,23/07/2030\nb@example.com,01/08/2030", "1 " + a + " 2030-07-23|2 " + b + " 2030-08-01"},
		{"sample,2030-07-23\ntest,2030-08-01", "1 sample 2030-07-23|2 test 2030-08-01"},
		{"Sample,Person,a@example.com\nTest,Example,b@example.com", "1 " + a + "|2 " + b},
		{"version:v1.0\nUser name [userPrincipalName] Required\na@example.com", "3 " + a},
		{"Name,Manager email,Work email,Username,Status,Department,Last day\nSample Person,boss@example.com,a@example.com,sample,Terminated,Nowhere,2030-06-07\nTest,,,test,Active,,2030-06-10",
			"2 sample a@example.com|3 test 2030-06-10"},
		{sheettest.Book(t, [][]any{{1001}, {"a@example.com"}, {1002}}), "1 1001|2 " + a + "|3 1002"},
	} {
		s, err := identifiers(c[0])
		require.NoError(t, err, c[0])
		assert.Empty(t, s.Problems, c[0])
		var rows []string
		for _, it := range s.Accounts {
			rows = append(rows, strings.Join(strings.Fields(fmt.Sprintln(it.Row, it.Login, it.Email, it.Dates.End)), " "))
		}
		assert.Equal(t, c[1], strings.Join(rows, "|"), c[0])
	}
}

func TestARowThatNamesNoSingleAccountIsAProblem(t *testing.T) {
	s, err := identifiers("Name,Email,Login,End date\nA,a@example.com\nB\nC,c@example\nD,,d e\nE,A@example.com\nF,,f,soon")
	require.NoError(t, err)
	assert.Equal(t, 1, s.Ready())
	require.Len(t, s.Problems, 5)
	for i, want := range []string{"(B3): This row has no login or address", "(B4): This is not an email", "(C5): This is not one login", "(B6): Row 2 has the same", "(D7): Write the date as"} {
		assert.Contains(t, s.Problems[i].String(), want)
	}
}

func TestSomeoneElsesAddressIsNeverTakenForALeavers(t *testing.T) {
	for _, file := range []string{
		"Manager email\nboss@example.com", "Who,Manager email\nSample,boss@example.com", "First name,Last name,Email (manager)\nA,A,boss@example.com",
		"a@example.com,boss@example.com\nb@example.com,boss@example.com",
	} {
		if s, err := identifiers(file); err == nil {
			assert.Zero(t, s.Ready(), file)
		} else {
			assert.ErrorIs(t, err, errNoIdentifiers)
		}
	}
}

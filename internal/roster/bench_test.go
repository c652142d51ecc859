package roster

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/sheet"
	"github.com/registrar/registrar/internal/sheet/sheettest"
)

func largeDirectory(departments int) *directory.Snapshot {
	lists, users := sampleLists(), directory.NewUsers(time.Unix(1, 0))
	for i := range departments {
		lists.Departments = append(lists.Departments, directory.Department{ID: fmt.Sprint("d", i), Name: fmt.Sprint("Branch office ", i), ParentID: "sales"})
	}
	for i := range 50_000 {
		users.Add(fmt.Sprint("user", i), fmt.Sprintf("user%d@example.com", i), directory.Placement{})
	}
	return directory.NewSnapshot(lists, users)
}

func intake(count int, department string) [][]any {
	rows := sampleRows()[:1]
	for i := range count {
		rows = append(rows, []any{"Zoë", fmt.Sprint("Sample", i), fmt.Sprintf("new%d@example.com", i), 100_000 + i,
			fmt.Sprintf("+44 7700 9%05d", i), "23/04/1990", fmt.Sprint(department, i%200), "Starters; Café"})
	}
	return rows
}

func asCSV(rows [][]any) string {
	var out strings.Builder
	for _, r := range rows {
		fmt.Fprintf(&out, strings.Repeat("%v,", len(r))+"\r\n", r...)
	}
	return out.String()
}

func benchmarkFile(b *testing.B, name, file string, dir *directory.Snapshot, ready int, refused error) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			s, err := ReadPeople(strings.NewReader(file), dir, Options{})
			require.ErrorIs(b, err, refused)
			if err == nil {
				require.Equal(b, ready, s.Ready())
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	dir := largeDirectory(200)
	for _, count := range []int{500, 5000} {
		rows := intake(count, "Sales / Branch office ")
		benchmarkFile(b, fmt.Sprint("csv-", count), asCSV(rows), dir, count, nil)
		benchmarkFile(b, fmt.Sprint("xlsx-", count), sheettest.Book(b, rows), dir, count, nil)
	}
}

// BenchmarkWideExport has 40 columns that are not read, and whose values must still be looked at.
func BenchmarkWideExport(b *testing.B) {
	rows := intake(MaxRows, "Sales / Branch office ")
	for i := range rows {
		for extra := range 40 {
			value := fmt.Sprint("Value ", i%(1+extra*extra))
			if i == 0 {
				value = fmt.Sprint("Extra ", extra)
			}
			rows[i] = append(rows[i], value)
		}
	}
	benchmarkFile(b, "csv-10000", asCSV(rows), largeDirectory(200), MaxRows, nil)
}

func BenchmarkEveryDepartmentMisspelt(b *testing.B) {
	rows := intake(MaxRows, "")
	for i, r := range rows[1:] {
		r[6] = fmt.Sprint("Brnch office ", i)
	}
	benchmarkFile(b, "csv-10000", asCSV(rows), largeDirectory(10_000), 0, nil)
}

func BenchmarkFormattedToTheLastRow(b *testing.B) {
	const person = `<row><c t="str"><v>Sample</v></c><c t="str"><v>Person</v></c><c><v>7</v></c><c t="str"><v>Sales</v></c></row>`
	benchmarkFile(b, "xlsx", sheettest.Raw(b, sheettest.RawHeader+person+formattedRows(3, 1<<20)), sampleDirectory(), 1, nil)
}

func BenchmarkRefusal(b *testing.B) {
	dir, rows := sampleDirectory(), intake(50_000, "")
	benchmarkFile(b, "csv-rows", asCSV(rows), dir, 0, errTooManyRows)
	benchmarkFile(b, "csv-columns", strings.Repeat("a,", sheet.MaxBytes/2), dir, 0, sheet.ErrTooWide)
	benchmarkFile(b, "xlsx-rows", sheettest.Book(b, rows), dir, 0, errTooManyRows)
}

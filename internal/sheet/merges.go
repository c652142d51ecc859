package sheet

import (
	"cmp"
	"slices"
)

// maxMergedCells bounds the cells that FillMerges adds.
const maxMergedCells = 1_000_000

// merge is a merged cell that spans several rows. A workbook stores its value only in the top one.
type merge struct {
	top     Position
	lastRow int
}

// FillMerges copies the value of each merged cell into the other rows that it spans. rows are copies,
// in order, of some of those that Rows visited. Call it once Rows has read the whole sheet, since a
// workbook lists its merged cells after its rows.
func (s *Sheet) FillMerges(rows []Row) error {
	copied := 0
	for _, m := range s.merges {
		top, found := slices.BinarySearchFunc(rows, m.top.Row, func(row Row, number int) int { return cmp.Compare(row.Number, number) })
		if !found {
			continue
		}
		cell := rows[top].At(m.top.Col)
		if cell.Text == "" {
			continue
		}
		for i := top + 1; i < len(rows) && rows[i].Number <= m.lastRow; i++ {
			// A long value counts as several cells, since the caller goes through each copy.
			copied += 1 + len(cell.Text)/16
			if copied > maxMergedCells {
				return errTooManyMerged
			}
			if index, filled := rows[i].Find(m.top.Col); !filled {
				rows[i].Cells = slices.Insert(rows[i].Cells, index, cell)
			}
		}
	}
	return nil
}

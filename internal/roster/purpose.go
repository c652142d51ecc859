package roster

import "github.com/registrar/registrar/internal/request"

// purpose is what a file is read for. It decides which columns are of use, and which doubts matter.
type purpose string

const (
	forJoiners purpose = "joiners"
	forLeavers purpose = "leavers"
	forSync    purpose = "sync"
)

// uses reports whether a column with an input, or with another choice, is of use.
func (p purpose) uses(id string) bool {
	switch p {
	case forLeavers:
		return isIdentifier(id) || isName(id) || affectsAccess(id) || id == choiceIgnore || id == choiceLeft || id == choiceLastFirst
	case forSync:
		return id != request.InputRole && id != request.InputManages && id != request.InputLearnerToo
	}
	return id != choiceLeftIfEmpty
}

// ignoreUnused takes the meaning from each column that is of no use. A column of passwords keeps its
// meaning, which is what keeps it from being read by accident.
func (p purpose) ignoreUnused(columns []column) {
	for i := range columns {
		col := &columns[i]
		if !p.uses(col.alsoField) {
			col.alsoField = ""
		}
		if !p.uses(col.input) && col.input != request.InputPassword {
			col.input = ""
		}
	}
}

// cureForStatus says what to do if a status in doubt was wrongly read as active.
func (p purpose) cureForStatus() string {
	if p == forSync {
		return "Correct the status of anyone who has left."
	}
	return "Delete anyone who has left."
}

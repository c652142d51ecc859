package roster

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/request"
)

// isYesOrNoToLeaving reports whether a column like "Leaving?", whose header also suits last days, says yes
// or no instead. Among leavers, one that says only no stays a column of bad dates, which holds its rows back.
func (t *table) isYesOrNoToLeaving(col column) bool {
	if !saysLeaving(col.header) || !mostValues(t.rows, col.index, isYesOrNo) {
		return false
	}
	values := t.surveyRows(col, len(t.rows))
	isOther := func(value string) bool { return !isYesOrNo(value) }
	if slices.ContainsFunc(values.distinct(), isOther) {
		return false
	}
	return t.purpose != forLeavers || values.some(isYes)
}

// saysLeaving reports whether a yes under a header may mean that someone is leaving.
func saysLeaving(header string) bool {
	return hintLeaving.isIn(header) || squash(header) == "exit"
}

// asksWhyTheyLeft recognises a header like "Reason for leaving" or "Termination type".
func asksWhyTheyLeft(header string) bool {
	//nolint:misspell // not all English
	const why hint = "reason type. cause causa grund sgrund motif motivo reden powód przyczyn причин 理由 退職理由 原因 사유"
	return why.isIn(header) && hintLeaving.isIn(header) && !hintOtherStatus.isIn(header)
}

// isReason tells a reason for leaving from what exports write in its place for those who stay.
func isReason(value string) bool {
	const noReason = "none unk unknown notapplicable active current employed stillemployed nastillemployed"
	return strings.ContainsFunc(value, unicode.IsLetter) && !isYesOrNo(value) && !inList(squash(value), noReason)
}

// askAboutReasons returns a question if only some rows have a reason for leaving, and one of those has
// neither a status nor a last day.
func (e *examiner) askAboutReasons(col column, values *survey) (Question, bool) {
	// In a list of leavers, a reason may just be missing. Hire dates are the sign of a list of all staff.
	if e.table.purpose == forLeavers && !e.table.hasValuesFor(request.InputStart) {
		return Question{}, false
	}
	example := ""
	someHaveNoReason := false
	for row, known := range e.employments() {
		value, kept := values.at(row)
		switch {
		case !kept:
		case !isReason(value):
			someHaveNoReason = true
		case known.status == NoStatus && known.isSilentOnLeaving():
			example = value
		}
	}
	if example == "" || !someHaveNoReason {
		return Question{}, false
	}
	text := fmt.Sprintf("%s holds %s. Have those with a reason left?", col.title(), values.samples(example))
	return col.question(text, col.answer("Yes, they have left", choiceLeft, labelLeft), col.ignoreAnswer()), true
}

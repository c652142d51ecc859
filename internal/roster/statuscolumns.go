package roster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// Some of the words for having left also turn up in other columns, as in "Block A", "Archivist" and
// "Retirement Services". In a column that is not known to be a status, these count only as a whole value.
//
//nolint:misspell // not all English
const (
	commonStems = "block bloq blocc archiv arquiv delet retire retraite expired removed revoked suspen disabl licencie separated eliminad avslut архив удален"
	commonWords = "ex bot closed cancelled canceled parti partie sorti sortie ancien baja passive gone alumni alumnus"
	// wholeValues are those that such words make by themselves.
	wholeValues = "blocked bloque bloquee bloqueado bloqueada bloccato archived archive archivee archiviert archivado arquivado deleted retired retiree retraite retraitee " +
		"expired removed revoked suspended suspendu suspendido suspenso disabled licencie licenciee separated eliminado avslutad архив удален " +
		"parti partie sorti sortie baja debaja passive gone alumni alumnus exemployee exstaff exmitarbeiter exempleado exfuncionario"
)

var commonStemSet = newWordSet(commonStems)

// saysLeft reports whether a value from any column at all says that someone has left.
func saysLeft(value string) bool {
	if strings.Contains(value, "@") {
		return false
	}
	if left, _ := hasLeft(value, false); !left || isYesOrNo(value) {
		return false
	}
	if inList(squash(value), wholeValues) {
		return true
	}
	words := wordsOf(value)
	isCommon := func(word string) bool { return inList(word, commonWords) || commonStemSet.hasStemOf(word) }
	rest := strings.Join(slices.DeleteFunc(words, isCommon), " ")
	left, _ := hasLeft(rest, false)
	return left && !isYesOrNo(rest)
}

// saysEmployed reports whether a value says that someone works here.
func saysEmployed(value string) bool {
	left, understood := hasLeft(value, false)
	return understood && !left && !isYesOrNo(value)
}

func isYes(value string) bool { return yesSet[strings.TrimSuffix(request.Fold(value), ".0")] }

func isYesOrNo(value string) bool {
	word := strings.TrimSuffix(request.Fold(value), ".0")
	return yesSet[word] || noSet[word]
}

// askAboutStatus returns a question if an unread column may say who has left, and reading it so would
// change what happens to someone.
func (e *examiner) askAboutStatus(col column, values *survey) (Question, bool) {
	if asksWhyTheyLeft(col.header) {
		if question, ok := e.askAboutReasons(col, values); ok {
			return question, true
		}
	}
	holdsSides := slices.ContainsFunc(values.distinct(), func(value string) bool { return strings.EqualFold(value, "right") })
	if holdsSides || isOtherKindOfStatus(col.header) {
		return Question{}, false
	}
	meansLeft := saysLeft
	switch {
	case hasStatusCodes(values.distinct()): // first, because T also stands for true
		meansLeft = isCodeForLeft
	case values.mostly(isYesOrNo):
		return e.askAboutYesOrNo(col, values)
	case hasUnknownOpposite(values.distinct()) && !e.table.hasValuesFor(inputStatus):
		meansLeft = isUnknownStatus
	}
	example := e.findUnreadDeparture(col, values, meansLeft)
	if example == "" {
		return Question{}, false
	}
	text := fmt.Sprintf("%s holds %s. Does it say who has left?", col.title(), values.samples(example))
	return col.question(text, col.answer("Yes, it is their status", inputStatus, headerStatus), col.ignoreAnswer()), true
}

// askAboutEmptyStatuses asks about each status column of a list of all staff that holds only yes, where a
// row has neither that nor a last day. Workday, for one, writes nothing for those who have left.
func (e *examiner) askAboutEmptyStatuses() []Question {
	if e.table.purpose != forSync {
		return nil
	}
	isUnsettled := func(known employment) bool { return known.status == NoStatus && known.isSilentOnLeaving() }
	isNotYes := func(value string) bool { return !isYes(value) }
	var questions []Question
	for _, col := range e.table.chosen[inputStatus] {
		if col.inverted || col.isCorrected() || !slices.ContainsFunc(e.employments(), isUnsettled) {
			continue
		}
		values := e.table.surveyRows(col, len(e.table.rows))
		if !values.some(isYes) || values.some(isNotYes) {
			continue
		}
		text := fmt.Sprintf("%s holds only %s and empty cells. Have those with an empty cell left?", col.title(), values.samples(""))
		questions = append(questions, col.question(text,
			col.answer("Yes, they have left", choiceLeftIfEmpty, labelLeftIfEmpty),
			col.answer("No, they work here", inputStatus, headerStatus),
		))
	}
	return questions
}

// isOtherKindOfStatus tells "Marital status" and "Job family" from "Job status" and "Left the team".
func isOtherKindOfStatus(header string) bool {
	const aboutTheJob hint = "position job occupation team"
	saysWhether := strings.Contains(squash(header), "status") || hintLeaving.isIn(header)
	if aboutTheJob.isIn(header) && saysWhether {
		return false
	}
	return hintOtherStatus.isIn(header)
}

// askAboutYesOrNo is askAboutStatus for a column of yes and no, where only the header can say what of.
func (e *examiner) askAboutYesOrNo(col column, values *survey) (Question, bool) {
	mayBeInverted := saysLeaving(col.header) || hintRemoval.isIn(col.header) || saysLeft(col.header)
	if !mayBeInverted && (!hintEmployed.isIn(col.header) || e.table.hasValuesFor(inputStatus)) {
		return Question{}, false
	}
	example := e.findUnreadDeparture(col, values, func(value string) bool {
		left, _ := hasLeft(value, mayBeInverted)
		return left
	})
	if example == "" {
		return Question{}, false
	}
	text := fmt.Sprintf("%s holds %s. Does it say who has left?", col.title(), values.samples(example))
	return col.question(text,
		col.answer("“Yes” means left", choiceLeft, labelLeft),
		col.answer("“No” means left", inputStatus, headerStatus),
		col.ignoreAnswer(),
	), true
}

// findUnreadDeparture returns a value that says that its row's person has left, if reading its column
// would change what happens to someone. Otherwise it returns "".
func (e *examiner) findUnreadDeparture(col column, values *survey, meansLeft func(value string) bool) string {
	left := map[string]bool{}
	for _, value := range values.distinct() {
		if meansLeft(value) {
			left[value] = true
		}
	}
	if len(left) == 0 {
		return ""
	}
	if e.table.purpose == forLeavers && !e.hasRowThatStays(col, values, left) {
		return ""
	}
	for row, known := range e.employments() {
		value, _ := values.at(row)
		// Among leavers, a departure that is known from a date still shows what the column is.
		isNews := known.isSilentOnLeaving() || (e.table.purpose == forLeavers && known.status != Left)
		if left[value] && isNews {
			return value
		}
	}
	return ""
}

// hasRowThatStays reports whether a file of leavers has a row that would be deactivated at once, although
// a column that says that others have left does not say so of it.
func (e *examiner) hasRowThatStays(col column, values *survey, left map[string]bool) bool {
	// An empty remark says nothing, but an empty cell among ticks says no.
	isRemark := (hintRemark.isIn(col.header) || hintLeaving.isIn(col.header)) && !values.mostly(isYesOrNo)
	for row, known := range e.employments() {
		value, kept := values.at(row)
		if !kept || left[value] || !known.isSilentOnLeaving() {
			continue
		}
		if !isRemark || isYesOrNo(value) || saysEmployed(value) {
			return true
		}
	}
	return false
}

// hasUnknownOpposite recognises a status in a language whose word for having left is not known. It has a
// plain word for active, and one or two others that are not understood.
func hasUnknownOpposite(values []string) bool {
	const mostValues, mostUnknown = 5, 2
	if len(values) > mostValues || !slices.ContainsFunc(values, isPlainlyActive) || slices.ContainsFunc(values, saysLeft) {
		return false
	}
	unknown := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return !isUnknownStatus(value) })
	return len(unknown) > 0 && len(unknown) <= mostUnknown
}

// isPlainlyActive is true of "Active" and "Aktywny", but not of "Active Directory" or "Activities".
//
//nolint:misspell // the start of a word
func isPlainlyActive(value string) bool {
	words := wordsOf(value)
	if len(words) != 1 || strings.HasPrefix(words[0], "activit") {
		return false
	}
	return mentions(words, workingSet, presentStemSet)
}

func isUnknownStatus(value string) bool {
	_, understood := hasLeft(value, false)
	return !understood
}

// hasStatusCodes recognises the letters that payroll systems write: A for active, with T for
// terminated, I for inactive, L for on leave and the like.
func hasStatusCodes(values []string) bool {
	isOther := func(value string) bool { return !inList(value, "A L P S") && !isCodeForLeft(value) }
	hasLeavers := slices.Contains(values, "T") || slices.Contains(values, "I")
	return slices.Contains(values, "A") && hasLeavers && !slices.ContainsFunc(values, isOther)
}

func isCodeForLeft(value string) bool { return inList(value, "T I D R") }

package roster

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// causeLeft is the cause of a row that is skipped because its status says that the person has left.
// The result file repeats that status, so that the row is skipped again if the file is sent back.
const causeLeft request.Cause = "has left"

// The words that a status column may hold, in lower case and without accents.
//
//nolint:misspell // not all English
const (
	yesWords  = "yes y true t 1 -1 x ✓ ✔ ja oui si sim tak ano evet да так wahr vrai verdadero vero verdadeiro waar истина 是 はい"
	noWords   = "no n false f 0 ✗ ✘ nein non nao nie nee nej ne hayir нет ні falsch faux falso onwaar ложь 否 いいえ"
	negations = "not no non nicht kein pas plus nao niet ej ikke ei nie ne nem не"

	// A stem matches the start of a word. The lists of words match only whole words.
	leftStems = "inact inakt inativ inattiv deact deakt desact desativ disattiv gedeact dezaktyw disabl deshabilit deprovision suspen sospes terminat archiv arquiv " +
		"block bloq blocc geblok zablok delet offboard resign retire dismiss laidoff discharged separated departed deceased withdrawn unemployed nolongerwith letgo expired removed revoked " +
		"gesperrt geloscht ausgeschieden ausgetreten gekundigt entlassen ehemalig beendet supprim licencie demission retraite desped eliminad jubilad cesad " +
		"demitid desligad cessat dimess licenziat ontslagen vertrokken uppsagd finiquit uitdienst nieaktywn zwolnion neaktiv avslut slutat pasif ayril ανενεργ " +
		"уволен неактив заблокир отключ удален архив деактив звільнен 离职 已离职 離職 已離職 退職 退社 解雇 퇴직 verstorben decede fallecid falecid rescindid fratradt fratraadt sluttet opphort paattyn lopettan ukoncen kilep megszun incetat odszed 停用 禁用 無効 퇴사 비활성"
	leftWords = "left leaver former ex ended exited redundant quit fired gone termed alumni alumnus closed cancelled canceled bot parti partie sorti sortie quitte uscito ancien baja passive"

	presentStems = "anstalld ansatt ansat indienst zatrudnion activ aktiv actif ativ attiv actief aktyw aktif enabl employed beschaftigt актив работа деиству ενεργ 在职 在職 在籍 有効 재직"
	presentWords = "current working hired new onboarding preboarding pending invited staged provisioned recovery member admin owner guest employee staff " +
		"futurestart futurehire prehire starting leaveofabsence parentalleave maternityleave elternzeit ferias afastado 休職 fulltime parttime permanent temporary temp contractor contract intern probation leave onleave lockedout passwordexpired " +
		"primaryowner workspaceadmin workspaceowner orgadmin orgowner singlechannelguest multichannelguest alta vollzeit teilzeit " + rehiredWords
	rehiredWords = "rehire rehired reinstated reemployed"
)

var (
	yesSet         = newWordSet(yesWords)
	noSet          = newWordSet(noWords)
	leftStemSet    = newWordSet(leftStems)
	leftWordSet    = newWordSet(leftWords)
	presentStemSet = newWordSet(presentStems)
	presentWordSet = newWordSet(presentWords)
	// These two also count as one word among several, as in "Currently working".
	workingSet = newWordSet("current working")
)

// hasLeft reports whether a status says that the person has left, and whether it was understood at
// all. In an inverted column, such as Suspended, yes means that they have left.
func hasLeft(status string, inverted bool) (left, understood bool) {
	// Some exports write 1 and 0 as 1.0 and 0.0.
	answer := strings.TrimSuffix(request.Fold(status), ".0")
	if yesSet[answer] {
		return inverted, true
	}
	if noSet[answer] {
		return !inverted, true
	}
	if presentWordSet[squash(status)] {
		return false, true
	}

	words := wordsOf(status)
	negated := len(words) > 1 && inList(words[0], negations)
	if mentions(words, leftWordSet, leftStemSet) {
		// "Not suspended" is present, but "No, terminated" has left.
		denied := negated && len(words) == 2 && words[0] != "no"
		return !denied, true
	}
	if mentions(words, workingSet, presentStemSet) {
		return negated, true
	}
	if !inverted {
		return false, false
	}

	// A column such as Deleted may hold the day on which it happened.
	readings, noDate := parseDate(status, workYears)
	if noDate {
		return false, true
	}
	isDate := len(readings) > 0
	return isDate, isDate
}

// mentions reports whether any of words is in wholeWords or starts with one of stems. A stem may
// also span words, as "uitdienst" does in "Uit dienst".
func mentions(words []string, wholeWords, stems wordSet) bool {
	for _, word := range words {
		if wholeWords[word] || stems.hasStemOf(word) {
			return true
		}
	}
	return stems.hasStemOf(strings.Join(words, ""))
}

// readStatus fills in what the row's status columns say. One that says that the person has left
// outweighs the others.
func (r *rowReader) readStatus(e *employment) {
	for col, text := range r.values(inputStatus) {
		left, understood := r.meaningOfStatus(col, text)
		if e.status == NoStatus || left {
			e.statusColumn = col
			e.statusText = text
		}
		switch {
		case left:
			e.status = Left
			return
		case understood:
			e.status = Employed
			e.rehired = e.rehired || inList(squash(text), rehiredWords)
		case col.holdsUnknownOpposite && r.table.purpose != forLeavers:
			r.addProblemAt(col, "This says "+quote(text)+", which may mean that the person has left. Write Active or Left in its place.")
		default:
			r.noteUnknownStatus(col, text)
		}
	}
	for _, col := range r.columns[inputStatus] {
		if col.whenEmpty == Left && r.cell(col).Text == "" {
			e.status = Left
			e.statusColumn = col
			e.statusText = ""
			return
		}
	}
	r.noteEmptyStatus()
}

// statusCell is a value in one status column. Few are different, so each is worked out once.
type statusCell struct {
	column int
	text   string
}

type statusMeaning struct {
	left, understood bool
	// notYet is set if left rests on a status like "Pending termination".
	notYet bool
}

// meaningOfStatus is hasLeft for a value in a column.
func (r *rowReader) meaningOfStatus(col column, text string) (left, understood bool) {
	if col.holdsStatusCodes {
		return isCodeForLeft(text), true
	}
	if col.holdsReasons && !isYesOrNo(text) {
		return isReason(text), true
	}
	cell := statusCell{col.index, text}
	m, known := r.statuses[cell]
	if !known {
		m.left, m.understood = hasLeft(shorten(text), col.inverted)
		m.notYet = m.left && hintNotYetLeft.isIn(shorten(text))
		r.statuses[cell] = m
	}
	return m.left, m.understood
}

// checkHasLeft reports whether the status says that the person has left, and if so adds a problem.
func (r *rowReader) checkHasLeft(e employment) bool {
	if e.status == Left {
		r.addProblemAt(e.statusColumn, "This says "+quote(e.statusText)+", so the person has left or is to have no access, but accounts are created active. Delete the row, or change the cell.")
	}
	return e.status == Left
}

// checkHasLeftAlready adds a problem if a status would have an account deactivated at once, although
// its person may be serving their notice or be on leave.
func (r *rowReader) checkHasLeftAlready(e employment) {
	if e.status == Left && e.end.day == "" && r.statuses[statusCell{e.statusColumn.index, e.statusText}].notYet {
		r.addProblemAt(e.statusColumn, "This says "+quote(e.statusText)+", so the person may still work here. If they are leaving, give the row a last day.")
	}
}

// noteEmptyStatus warns of an empty status where other rows have one.
func (r *rowReader) noteEmptyStatus() {
	if r.table.purpose == forLeavers {
		return
	}
	for _, col := range r.columns[inputStatus] {
		// In a column such as Suspended, and in our own result files, empty is the usual value.
		if col.inverted || col.whenEmpty == Left || r.table.isResultFile() {
			continue
		}
		if r.table.hasValues[col.index] && r.cell(col).Text == "" {
			r.addNote("The status in column " + col.letter() + " is empty, and was read as active, in {rows}. " + r.table.purpose.cureForStatus())
		}
	}
}

// noteUnknownStatus gives each status that is not understood a note of its own. Once the file has
// many notes, further statuses share one.
func (r *rowReader) noteUnknownStatus(col column, status string) {
	if r.table.purpose == forLeavers {
		return // leaverReader holds back what is in doubt
	}
	const maxNotes = 12
	ending := " is not known, and was read as active, in {rows}. " + r.table.purpose.cureForStatus()
	// A brace in the status could be taken for the start of {rows}.
	note := "The status " + quote(strings.ReplaceAll(status, "{", "(")) + ending
	if len(*r.notes) >= maxNotes && r.notes.find(note) == nil {
		note = "Another status in column " + col.letter() + ending
	}
	r.addNote(note)
}

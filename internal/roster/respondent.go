package roster

import (
	"fmt"
	"slices"

	"github.com/registrar/registrar/internal/request"
)

// hintAnswerTime is in the header of the column in which Google Forms and Microsoft Forms put the time of each answer.
//
//nolint:misspell // not all English
const hintAnswerTime hint = "timestamp completiontime zeitstempel fertigstellungszeit horodateur heuredefin marcatemporal horadefinalizacion carimbo tijdstempel отметкавремени タイムスタンプ"

// After that time come the address of whoever answered, the respondent, and in Microsoft Forms their name.
// These are their headers, squashed.
//
//nolint:misspell // not all English
const (
	respondentAddressHeaders = "email emailaddress emailadresse emailadres adresseemail adressedemessagerie username correoelectronico direcciondecorreoelectronico enderecodeemail"
	respondentNameHeaders    = "name nom nombre naam nome"
)

// isRespondentsAddress reports whether a column is the one in which a form records who filled it in.
func (t *table) isRespondentsAddress(col column) bool {
	followsTime := col.index > 0 && hintAnswerTime.isIn(t.columns[col.index-1].header)
	return followsTime && inList(squash(col.header), respondentAddressHeaders)
}

// askAboutRespondents returns a question if a file of leavers has only the addresses of a form's
// respondents. There is no need if it names each leaver, since an account with another name is a problem.
func (t *table) askAboutRespondents(addresses addressColumn) []Question {
	if t.purpose != forLeavers || !t.isRespondentsAddress(addresses.column) || t.namesSubjectOfForm(addresses.column) {
		return nil
	}
	text := fmt.Sprintf("%s holds addresses such as %s, which seem to be of those who filled in a form. Are they the ones who are leaving?",
		addresses.title(), addresses.values.samples(""))
	yes := addresses.answer("Yes, they are leaving", request.FieldEmail, "Email")
	return []Question{addresses.question(text, yes, addresses.ignoreAnswer())}
}

// namesSubjectOfForm reports whether the names that are read were typed into a form, and not added by it.
func (t *table) namesSubjectOfForm(addresses column) bool {
	if t.hasValuesFor(request.FieldFirstName) && t.hasValuesFor(request.FieldLastName) {
		return true
	}
	names := t.chosen[inputFullName]
	if len(names) == 0 {
		return false
	}
	isRespondents := names[0].index == addresses.index+1 && inList(squash(names[0].header), respondentNameHeaders)
	return !isRespondents
}

// namesFitBetter reports whether the rows' names resemble the other addresses more often than the main ones.
func (t *table) namesFitBetter(other, main addressColumn) bool {
	columns := slices.Concat(t.chosen[request.FieldFirstName], t.chosen[request.FieldLastName], t.chosen[inputFullName])
	return slices.ContainsFunc(columns, func(col column) bool {
		names := t.surveyOf(col)
		return countFitting(names, other.values) > countFitting(names, main.values)
	})
}

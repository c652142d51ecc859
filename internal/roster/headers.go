package roster

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// The inputs that only a file has. Like the form's inputs, they start with @, and no profile field does.
const (
	// inputNameOrHalf is a column called Name. The other columns decide whether it holds the whole
	// name, or the half that the file otherwise lacks.
	inputNameOrHalf = "@name"
	inputFullName   = "@full_name"
	// These are further parts of a first or last name: María in Ana María, Prueba in Ejemplo Prueba, and
	// van der in van der Berg.
	inputSecondFirstName = "@second_first_name"
	inputSecondLastName  = "@second_last_name"
	inputLastNamePrefix  = "@last_name_prefix"
	// inputStatus says whether the person has left.
	inputStatus = "@active"
	// inputRehire is the day on which someone who had left starts again.
	inputRehire = "@rehire"
	// inputResult is a column that WriteResults added, and that is ignored when the file comes back.
	inputResult = "@result"
	// inputMatchedIDs is the column in which WriteResults keeps the IDs of the row's departments.
	inputMatchedIDs = "@matched"
)

// The headers that the template and the result file have, besides the profile fields.
const (
	headerDepartment = "Department"
	headerRole       = "Role"
	headerManages    = "Manages"
	headerLearnerToo = "Learner too"
	headerGroups     = "Groups"
	headerCourses    = "Courses"
	headerDueDays    = "Due in"
	headerPreset     = "Preset"
	headerStart      = "Start date"
	headerEnd        = "End date"
	headerStatus     = "Status"
	headerSheetRow   = "Sheet row"
	headerUserID     = "userId"
	headerResult     = "Result"
	headerMatchedIDs = "Matched IDs"
)

// reservedHeaders keep their meaning even where a profile field has the same label.
var reservedHeaders = map[string]string{
	headerDepartment: request.InputDepartment,
	headerRole:       request.InputRole,
	headerManages:    request.InputManages,
	headerLearnerToo: request.InputLearnerToo,
	headerGroups:     request.InputGroups,
	headerCourses:    request.InputCourses,
	headerDueDays:    request.InputDueDays,
	headerPreset:     request.InputPreset,
	headerSheetRow:   inputResult,
	headerUserID:     inputResult,
	headerResult:     inputResult,
	headerMatchedIDs: inputMatchedIDs,
}

// meaning is what a header stands for. The zero value is a header that is not understood.
type meaning struct {
	// input is what the column fills. It is empty for a column that is not read.
	input string
	// rank says which of several columns for one input is preferred: the one with the lowest.
	rank int
	// alsoField names a profile field that the column fills too, because the header is its label.
	alsoField string
	// inverted is set for a status like Suspended, where yes means that the person has left.
	inverted bool
	// whenEmpty is what an empty cell says of its row's person, in a column of statuses or last days.
	whenEmpty Employment
	// nameOrder is set for a whole name whose header states the order of its parts.
	nameOrder nameOrder
	// note explains the meaning to the sender. Mostly it says why the column is not read.
	note string
}

// A lower rank is better. A header that plainly names its input has rank 0, and each doubt adds to
// that. These ranks have names.
const (
	// rankCorrected is for a column whose meaning the sender chose.
	rankCorrected = -1
	// rankSecond is for a header like "Alternate email".
	rankSecond = 3
	// rankPrivate is for a header like "Home phone", which is read only if the file has no other.
	rankPrivate = 10
)

// isCorrected reports whether the sender chose this meaning, in place of the one that the header has.
func (m meaning) isCorrected() bool { return m.rank == rankCorrected }

// headerMeanings maps a squashed header, or a squashed part of one, to its meaning.
type headerMeanings map[string]meaning

// add gives a header a meaning, unless it has one.
func (known headerMeanings) add(header string, m meaning) {
	key := squash(header)
	if key != "" && known[key].input == "" {
		known[key] = m
	}
}

// vocabulary says what headers mean for one iSpring account, whose profile fields are its own.
//
// A header is understood if it is a field's label, or if it is made of one term, such as "email",
// and any number of qualifiers, such as "work". words.go lists both. All keys are squashed, so case,
// accents, spaces and punctuation do not matter.
type vocabulary struct {
	fields []request.Field
	// labels has the reserved headers, and the label and name of each field.
	labels     headerMeanings
	terms      headerMeanings
	qualifiers map[string][]qualifier
	// corrected has the headers that the sender corrected, while the header row is being looked for.
	corrected headerMeanings
}

func newVocabulary(fields []request.Field) *vocabulary {
	v := &vocabulary{fields: fields, labels: headerMeanings{}, terms: headerMeanings{}, qualifiers: map[string][]qualifier{}}
	v.addLabels()
	v.addTerms()
	v.addQualifiers()
	v.addLabelsAsTerms()
	return v
}

// addLabels fills v.labels. Where two have the same text, the first to be added wins.
func (v *vocabulary) addLabels() {
	for header, input := range reservedHeaders {
		v.labels.add(header, meaning{input: input})
	}
	for _, field := range v.fields {
		v.labels.add(field.Label, meaning{input: field.Name})
	}
	for _, field := range v.fields {
		v.labels.add(field.Name, meaning{input: field.Name})
	}
}

func (v *vocabulary) addTerms() {
	for _, term := range terms() {
		m := term.meaning
		for word := range strings.FieldsSeq(term.words) {
			if word == "|" {
				m.rank++
				continue
			}
			v.terms.add(word, m)
		}
	}
}

func (v *vocabulary) addQualifiers() {
	for _, q := range qualifiers() {
		for word := range strings.FieldsSeq(q.words) {
			key := squash(word)
			v.qualifiers[key] = append(v.qualifiers[key], q)
		}
	}
}

// addLabelsAsTerms lets a label take qualifiers, as in "Employee shoe size".
func (v *vocabulary) addLabelsAsTerms() {
	// parsePhrase reads v.terms, so nothing is added until every label has been looked at.
	var keys []string
	for key, m := range v.labels {
		if m.input != inputResult && !affectsAccess(v.parsePhrase(key).input) {
			keys = append(keys, key)
		}
	}
	for _, key := range keys {
		v.terms.add(key, v.labels[key])
	}
}

// affectsAccess reports whether an input decides if or when someone has access. A header that means
// such an input keeps that meaning, even where it is also the label of a profile field.
func affectsAccess(input string) bool {
	return input == inputStatus || input == inputRehire || input == request.InputStart || input == request.InputEnd
}

func (v *vocabulary) field(name string) (request.Field, bool) {
	for _, field := range v.fields {
		if field.Name == name {
			return field, true
		}
	}
	return request.Field{}, false
}

// meaningOf says what a header stands for.
func (v *vocabulary) meaningOf(header string) meaning {
	const longestHeader = 1000
	if len(header) > longestHeader {
		return meaning{}
	}
	header = plainText(header)
	key := squash(header)
	if m, ok := v.corrected[key]; ok {
		return m
	}
	if field, ok := v.fieldInBrackets(header); ok {
		return meaning{input: field.Name}
	}

	parsed := v.parseHeader(header)
	if parsed.input == "" || parsed.input == inputFullName || parsed.input == inputNameOrHalf {
		if order := v.orderStatedBy(header); order != "" {
			parsed = meaning{input: inputFullName, nameOrder: order}
		}
	}
	if labelled := v.labels[key]; labelled.input != "" {
		if !affectsAccess(parsed.input) {
			return labelled
		}
		parsed.alsoField = labelled.input
		return v.withAccountField(parsed)
	}
	// Any header with the word counts, unless it is an address or a whole line that was not split.
	if strings.Contains(key, "password") && !strings.ContainsAny(header, "@"+sheet.Separators) {
		return meaning{input: request.InputPassword}
	}
	return v.withAccountField(parsed)
}

// fieldInBrackets understands "Label [name]", which is how fieldHeaders writes a field whose label
// alone would mean something else.
func (v *vocabulary) fieldInBrackets(header string) (request.Field, bool) {
	bracket := strings.LastIndexByte(header, '[')
	if bracket <= 0 {
		return request.Field{}, false
	}
	field, ok := v.field(strings.TrimSuffix(header[bracket+1:], "]"))
	if isIdentifier(field.Name) && mentionsOtherPerson(header[:bracket]) {
		return request.Field{}, false // such as "Manager [email]"
	}
	return field, ok
}

// withAccountField replaces a standard field, such as "phone", with the field of that type that this
// iSpring account has. If it has none, the column is not read.
func (v *vocabulary) withAccountField(m meaning) meaning {
	if m.input == "" || strings.HasPrefix(m.input, "@") {
		return m // not a profile field
	}
	if _, exists := v.field(m.input); exists {
		return m
	}
	for _, field := range v.fields {
		if field.Type == m.input {
			m.input = field.Name
			return m
		}
	}
	return meaning{note: "This iSpring account has no such field."}
}

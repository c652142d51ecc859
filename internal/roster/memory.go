package roster

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// Memory is what one sender has answered about files with one set of headers. It holds nothing that
// is in a file, not even a header.
type Memory struct {
	// Columns maps the digest of a header to the ID of a choice.
	Columns   map[string]string `json:"columns,omitempty"`
	DateOrder DateOrder         `json:"date_order,omitempty"`
}

func digest(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\n")))
	return hex.EncodeToString(sum[:12])
}

// headerKeys returns, by letter, a digest of each column's header that does not depend on where the
// column is. A column with no header, or with one that is not its own, is known by its letter too.
func (t *table) headerKeys() map[string]string {
	uses := map[string]int{}
	for _, col := range t.columns {
		uses[squash(col.header)]++
	}
	keys := map[string]string{}
	for _, col := range t.columns {
		header := squash(col.header)
		if header == "" || uses[header] > 1 {
			header += " " + col.letter()
		}
		keys[col.letter()] = digest(header)
	}
	return keys
}

// layout returns a digest of the purpose and the set of headers. It is "" for a list with no header,
// which has nothing to be known again by.
func (t *table) layout() string {
	if len(t.header.Cells) == 0 {
		return ""
	}
	var headers []string
	for _, cell := range t.header.Cells {
		headers = append(headers, squash(shorten(cell.Text)))
	}
	slices.Sort(headers)
	return digest(append(headers, string(t.purpose))...)
}

// recallMemory loads what the sender has answered about the table's layout.
func (f *openedFile) recallMemory(t *table) {
	f.result.Layout = t.layout()
	if f.options.Recall != nil && f.result.Layout != "" {
		f.remembered = f.options.Recall(f.result.Layout)
	}
}

// recallColumns returns a correction for each column that the sender has said to hold addresses, a status
// or dates of employment. That holds even if this file's values would not have raised the question.
func (f *openedFile) recallColumns(t *table) []correction {
	if len(f.remembered.Columns) == 0 {
		return nil
	}
	hasChosenAddresses := slices.ContainsFunc(t.chosen[request.FieldEmail], column.isCorrected)
	keys := t.headerKeys()
	var recalled []correction
	for _, col := range t.columns {
		id := f.remembered.Columns[keys[col.letter()]]
		m := meaningOfChoice(id)
		matters := affectsAccess(m.input) || (m.input == request.FieldEmail && !hasChosenAddresses)
		if !matters || col.isCorrected() || col.input == request.InputPassword {
			continue
		}
		recalled = append(recalled, correction{col.letter(), m})
		f.result.Recalled = append(f.result.Recalled, col.title()+" is read as "+f.vocabulary.label(id)+".")
	}
	return recalled
}

// recallAnswers returns a correction for each question that the sender has answered before.
func (f *openedFile) recallAnswers(t *table, questions []Question) []correction {
	if len(questions) == 0 {
		return nil
	}
	keys := t.headerKeys()
	var recalled []correction
	for _, question := range questions {
		at := slices.IndexFunc(question.Answers, func(a Answer) bool { return f.remembered.Columns[keys[a.Letter]] == a.ReadAs.ID })
		if at < 0 {
			continue
		}
		answer := question.Answers[at]
		recalled = append(recalled, correction{answer.Letter, meaningOfChoice(answer.ReadAs.ID)})
		outcome := " is read as " + answer.ReadAs.Name + "."
		if answer.ReadAs.ID == choiceIgnore {
			outcome = " is ignored."
		}
		f.result.Recalled = append(f.result.Recalled, findColumns(t.columns, answer.Letter)[0].title()+outcome)
	}
	return recalled
}

// updateMemory sets the result's Memory to the remembered answers, with the sender's new ones on top.
func (f *openedFile) updateMemory(t *table) {
	hasAnswers := len(f.corrections) > 0 || f.options.DateOrder != noOrder || len(f.result.Recalled) > 0
	if !hasAnswers || f.result.Layout == "" {
		return
	}
	keys := t.headerKeys()
	columns := map[string]string{}
	maps.Copy(columns, f.remembered.Columns)
	for _, col := range t.columns {
		if col.isCorrected() && col.input == request.FieldEmail {
			// Only one column can be the answer to "which has their addresses?".
			maps.DeleteFunc(columns, func(_, choice string) bool { return choice == request.FieldEmail })
		}
		if col.isCorrected() {
			columns[keys[col.letter()]] = cmp.Or(col.choiceID(), choiceIgnore)
		}
	}
	f.result.Memory = &Memory{Columns: columns, DateOrder: cmp.Or(f.options.DateOrder, f.remembered.DateOrder)}
}

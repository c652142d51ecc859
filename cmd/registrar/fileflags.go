package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/roster"
)

// fileFlags are the flags that say how to read a file of people, as they were typed.
type fileFlags struct {
	encoding, department, dateOrder string
	groups, columns                 []string
}

// addTo gives a command the flags.
func (f *fileFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.encoding, "encoding", "", "the `NAME` of the file's encoding, like windows-1250, where the guess is wrong")
	flags.StringVar(&f.department, "department", "", "the `DEPARTMENT` for rows that name none")
	flags.StringArrayVar(&f.groups, "group", nil, "a `GROUP` for rows that name none; may be repeated")
	flags.StringArrayVar(&f.columns, "column", nil, "how to read a column, as `HEADER=FIELD`; HEADER may be a letter, and FIELD may be ignore; may be repeated")
	flags.StringVar(&f.dateOrder, "date-order", "", "the `ORDER` in a date like 03/04/2030: dmy for day first, or mdy for month first")
}

// parse checks the flags that need nothing from iSpring, so that a mistake in them is reported at once.
func (f *fileFlags) parse() (roster.Options, error) {
	columns, err := parseColumnFlags(f.columns)
	if err != nil {
		return roster.Options{}, err
	}
	order, err := roster.ParseDateOrder(f.dateOrder)
	if err != nil {
		return roster.Options{}, usageError{fmt.Errorf("--date-order: %w", err)}
	}
	return roster.Options{Encoding: f.encoding, Columns: columns, DateOrder: order}, nil
}

// options says how to read the file. It looks up the department and the groups that the flags name.
func (f *fileFlags) options(dir *directory.Snapshot) (roster.Options, error) {
	options, err := f.parse()
	if err != nil {
		return roster.Options{}, err
	}
	if f.department != "" {
		options.DepartmentID, err = roster.FindDepartment(dir, f.department)
		if err != nil {
			return roster.Options{}, usageError{fmt.Errorf("--department: %w", err)}
		}
	}
	for _, name := range f.groups {
		id, err := roster.FindGroup(dir, name)
		if err != nil {
			return roster.Options{}, usageError{fmt.Errorf("--group: %w", err)}
		}
		options.GroupIDs = append(options.GroupIDs, id)
	}
	return options, nil
}

// parseColumnFlags maps each HEADER to its FIELD. A header may itself contain "=".
func parseColumnFlags(choices []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, choice := range choices {
		equals := strings.LastIndexByte(choice, '=')
		if equals <= 0 {
			return nil, usageError{fmt.Errorf(`--column: write %q as HEADER=FIELD, like "Contact=Email"`, choice)}
		}
		header := strings.TrimSpace(choice[:equals])
		columns[header] = strings.TrimSpace(choice[equals+1:])
	}
	return columns, nil
}

// blameColumnFlag makes an error from reading a file a usage error, if --column caused it.
func blameColumnFlag(err error) error {
	if errors.As(err, new(roster.ChoiceError)) {
		return usageError{fmt.Errorf("--column: %w", err)}
	}
	return err
}

// verdictQuestion is a question about a file, as --json prints it.
type verdictQuestion struct {
	Column string `json:"column"`
	Letter string `json:"letter"`
	// Text ends with the flags that answer it.
	Text    string          `json:"text"`
	Answers []verdictAnswer `json:"answers"`
}

type verdictAnswer struct {
	Label string `json:"label"`
	Flag  string `json:"flag"`
	Value string `json:"value"`
}

// questionsOf returns a file's questions, each with the flags that answer it. The list is never nil,
// so that an empty one is written as [].
func questionsOf(file *roster.File) []verdictQuestion {
	questions := []verdictQuestion{}
	for _, q := range file.Questions {
		question := verdictQuestion{Column: q.Header, Letter: q.Letter}
		var ways []string
		for _, a := range q.Answers {
			answer := flagFor(a, file)
			question.Answers = append(question.Answers, answer)
			ways = append(ways, fmt.Sprintf("%s %s (%s)", answer.Flag, shellWord(answer.Value), answer.Label))
		}
		question.Text = q.Text + " Answer with " + strings.Join(ways, " or ") + "."
		questions = append(questions, question)
	}
	return questions
}

func flagFor(answer roster.Answer, file *roster.File) verdictAnswer {
	if answer.DateOrder != "" {
		return verdictAnswer{Label: answer.Label, Flag: "--date-order", Value: string(answer.DateOrder)}
	}
	return verdictAnswer{Label: answer.Label, Flag: "--column", Value: columnInFlag(answer.Letter, file) + "=" + answer.ReadAs.Name}
}

// columnInFlag names a column by its header, which still holds when a nightly export gains a column.
// It falls back on the letter where the header is missing, shared, or unsafe to paste into a shell.
func columnInFlag(letter string, file *roster.File) string {
	header := file.UniqueHeader(letter)
	if header == "" || strings.ContainsAny(header, "\"\\$`!%") {
		return letter
	}
	return header
}

// shellWord quotes a flag's value, unless it is a plain word.
func shellWord(value string) string {
	if strings.Contains(value, "=") {
		return `"` + value + `"`
	}
	return value
}

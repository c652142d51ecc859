package modals

import (
	"fmt"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/roster"
)

// The buttons and the picker with which a preview's reader says how their file is to be read.
const (
	AnswerAboutFile    Action = "file_answer"
	AskAboutFileAgain  Action = "file_ask_again" // "Change answers", which sets remembered answers aside
	PickFileDepartment Action = "file_department"
)

// Questions draws the preview of a file that has questions. It has no submit button.
func (u *Upload) Questions(file *roster.File, notice string) slack.ModalViewRequest {
	var body blocks
	if notice != "" {
		body = append(body, quote(notice))
	}
	body = append(body, heading(plural.Of(len(file.Questions), "question")+" about this file"))
	// A modal holds 100 blocks. The later questions appear as these are answered.
	const shown = 10
	for _, question := range file.Questions[:min(len(file.Questions), shown)] {
		body = append(body, quote(question.Text))
		body = append(body, answerButtons(question.Answers)...)
	}
	body = append(body, aside("Nothing can be requested until you have answered. Your answers are remembered for files with the same headers."))
	body = append(body, u.readingChoices(file)...)
	body = append(body, u.columnDetails(file)...)
	return u.view("", "", append(body, u.otherFileButton()...))
}

// answerButtons has each answer in its button's value, as "column letter:choice" or ":date order".
func answerButtons(answers []roster.Answer) blocks {
	var row []slack.BlockElement
	for i, answer := range answers {
		action := fmt.Sprint(AnswerAboutFile, variant, i)
		value := answer.Letter + ":" + answer.ReadAs.ID + string(answer.DateOrder)
		row = append(row, slack.NewButtonBlockElement(action, value, plain(answer.Label, maxOption)))
	}
	return buttons(row...)
}

// Answer records the answer in the value of an AnswerAboutFile button.
func (u *Upload) Answer(value string) error {
	letter, choice, _ := strings.Cut(value, ":")
	if letter == "" {
		u.DateOrder = roster.DateOrder(choice)
		return nil
	}
	return u.setColumn(letter, choice)
}

// AskAgain drops this upload's answers, and sets the remembered ones aside.
func (u *Upload) AskAgain() {
	u.Columns = nil
	u.DateOrder = ""
	u.AsksAgain = true
}

// readingChoices names the file, and shows what was assumed in reading it: its encoding, and any
// remembered answers. Each comes with the means to change it.
func (u *Upload) readingChoices(file *roster.File) blocks {
	var body blocks
	source := u.Name
	if file.Name != "" {
		source += ", sheet " + file.Name
	}
	if source != "" {
		body = append(body, aside(source))
	}
	if file.Guessed {
		body = append(body, encodingChoice(file.Encoding))
	}
	if len(file.Recalled) > 0 {
		text := "Your earlier answers for these headers were remembered and used. " + strings.Join(file.Recalled, " ")
		body = append(body, quote(text))
	}
	if len(file.Recalled) > 0 || len(u.Columns) > 0 || u.DateOrder != "" {
		body = append(body, buttons(button("Change answers", AskAboutFileAgain, Target{}))...)
	}
	return body
}

// optionalQuestion draws the question that only some rows wait for, if the file has one.
func optionalQuestion(file *roster.File) blocks {
	if file.OptionalQuestion == nil {
		return nil
	}
	return append(blocks{quote(file.OptionalQuestion.Text)}, answerButtons(file.OptionalQuestion.Answers)...)
}

// departmentChoice offers a department for the rows that name none, if there are any. It is not an input
// block, because Slack allows those only in a modal that can be submitted.
func (u *Upload) departmentChoice(file *roster.File) blocks {
	if !file.WantsDepartment {
		return nil
	}
	picker := &slack.SelectBlockElement{Type: slack.OptTypeExternal, ActionID: string(PickFileDepartment), Placeholder: plain("Department", maxOption), MinQueryLength: new(0)}
	if file.DefaultDepartment.ID != "" {
		picker.InitialOption = option(file.DefaultDepartment)
	}
	return blocks{slack.NewSectionBlock(markup("*Department* for rows that name none"), nil, slack.NewAccessory(picker))}
}

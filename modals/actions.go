package modals

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/slack-go/slack"
)

// Action names a button, a picker, a shortcut or a form. Messages keep their buttons for years, so a value never changes.
type Action string

// The actions. Those of forms are callback IDs; the rest are action IDs.
const (
	OpenForm          Action = "add_user" // also the global shortcut
	OpenUpload        Action = "add_many"
	OpenDeactivation  Action = "deactivate_user"
	OpenDeactivations Action = "deactivate_many"
	OpenChange        Action = "change_user"
	Approve           Action = "approve"
	Deny              Action = "deny"
	Retry             Action = "retry"
	Cancel            Action = "cancel"
	DeactivateNow     Action = "deactivate_now"
	Edit              Action = "edit"
	EnterUserID       Action = "enter_user_id"
	Extend            Action = "extend"
	ShowPassword      Action = "show_password"
	ShowRows          Action = "show_rows"
	ShowHistory       Action = "show_history"
	ShowStory         Action = "show_story"
	TurnHome          Action = "home_page"

	OpenReview         Action = "review"
	ShowReviewList     Action = "review_list"
	KeepInReview       Action = "review_keep"
	DeactivateInReview Action = "review_deactivate"
	SignOffReview      Action = "review_sign_off"
	ExportReview       Action = "review_export"

	MoreOptions    Action = "more_options"
	PickRole       Action = "role"
	PickSameAs     Action = "same_as"
	PickAccount    Action = "account"
	PickPerson     Action = "person"
	NotTheReturner Action = "not_the_returner"
	PickEncoding   Action = "encoding"
	PickColumn     Action = "column"
	PickReadAs     Action = "read_as"
	SendTemplate   Action = "template"
	OtherFile      Action = "other_file"

	SubmitAccount   Action = "submit_account"
	SubmitUpload    Action = "submit_upload"
	SubmitBatch     Action = "submit_batch"
	SubmitDenial    Action = "submit_denial"
	SubmitUserIDs   Action = "submit_user_ids"
	SubmitExtension Action = "submit_extension"
	SubmitPasswords Action = "submit_passwords"

	pickDepartment Action = "department"
	pickGroup      Action = "group"
	typed          Action = "value"
)

// What follows variant sets buttons of one Action apart, since action IDs must differ within a block.
const (
	variant   = "/"
	backwards = variant + "back"
)

// ActionOf is the Action that an action or callback ID stands for.
func ActionOf(id string) Action {
	action, _, _ := strings.Cut(id, variant)
	return Action(action)
}

// Target is what a button or a small form is about.
type Target struct {
	// ID is a request's random ID, never its number, so that a card from another database matches nothing.
	ID   string
	Page int
	// N is a row, or a count of accounts.
	N int
}

func (t Target) encode() string {
	if t.Page == 0 && t.N == 0 && t.ID != "" {
		return t.ID
	}
	return fmt.Sprintf("%s:%d:%d", t.ID, t.Page, t.N)
}

// ReadTarget reads a button's value, or a small form's metadata.
func ReadTarget(value string) Target {
	parts := strings.Split(value+"::", ":")
	number := func(s string) int {
		n, _ := strconv.ParseUint(s, 10, 24)
		return int(n)
	}
	return Target{parts[0], number(parts[1]), number(parts[2])}
}

func button(text string, action Action, t Target) *slack.ButtonBlockElement {
	return slack.NewButtonBlockElement(string(action), t.encode(), plain(text, maxOption))
}

// askFirst makes Slack put a question before it sends the press. yes and no are the dialog's buttons.
func askFirst(b *slack.ButtonBlockElement, title, question, yes, no string) *slack.ButtonBlockElement {
	return b.WithConfirm(slack.NewConfirmationBlockObject(plain(title, 100), plain(question, 300), plain(yes, 30), plain(no, 30)))
}

// buttons is a row of buttons, or nothing if there are none.
func buttons(elements ...slack.BlockElement) blocks {
	if len(elements) == 0 {
		return nil
	}
	return blocks{slack.NewActionBlock("", elements...)}
}

func pager(action Action, t Target, more bool) blocks {
	var row []slack.BlockElement
	if t.Page > 0 {
		row = append(row, button("Previous page", action+backwards, Target{t.ID, t.Page - 1, t.N}))
	}
	if more {
		row = append(row, button("Next page", action, Target{t.ID, t.Page + 1, t.N}))
	}
	return buttons(row...)
}

package modals

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/slack-go/slack"
)

// Action is the ID by which Slack reports which button, picker, shortcut or modal was used. Package commands picks
// a handler by it. It is not a request.Action, which is what a request asks to have done to an account.
//
// A message keeps its buttons for years, so the value of an Action never changes.
type Action string

// The Submit actions are the callback IDs of modals. The rest are the action IDs of buttons and inputs.
const (
	OpenForm          Action = "add_user" // also the global shortcut
	OpenUpload        Action = "add_many" // "Upload a file", of new accounts
	OpenDeactivation  Action = "deactivate_user"
	OpenDeactivations Action = "deactivate_many" // "Many from a file", in the form for a deactivation
	OpenChange        Action = "change_user"
	Approve           Action = "approve"
	Deny              Action = "deny"
	Retry             Action = "retry"
	Cancel            Action = "cancel"
	DeactivateNow     Action = "deactivate_now"
	Edit              Action = "edit"
	EnterUserID       Action = "enter_user_id"
	Extend            Action = "extend" // "Ask for a later date"
	ShowPassword      Action = "show_password"
	ShowRows          Action = "show_rows"
	ShowHistory       Action = "show_history" // the events of one request
	ShowStory         Action = "show_story"   // the events of one account, across its requests
	TurnHome          Action = "home_page"    // Home's "Previous page" and "Next page"

	OpenReview         Action = "review"
	ShowReviewList     Action = "review_list"
	KeepInReview       Action = "review_keep"
	DeactivateInReview Action = "review_deactivate"
	SignOffReview      Action = "review_sign_off"
	ExportReview       Action = "review_export"

	Resume             Action = "resume"
	ResumeAll          Action = "resume_all"
	CancelOnHold       Action = "cancel_on_hold"
	RemoveHeldEndDates Action = "remove_held_end_dates"
	CancelAllOnHold    Action = "cancel_all_on_hold"
	ShowOnHold         Action = "show_on_hold"
	ShowMissing        Action = "show_missing"

	ShowPresets  Action = "presets"
	EditPreset   Action = "edit_preset" // also "New preset", which has no target
	DeletePreset Action = "delete_preset"
	SubmitPreset Action = "submit_preset"

	MoreOptions    Action = "more_options"
	PickRole       Action = "role"
	PickDepartment Action = "department"
	PickPreset     Action = "preset"
	PickSameAs     Action = "same_as"
	PickAccount    Action = "account"          // finds an account by address, login or name
	PickPerson     Action = "person"           // finds an account by its holder in Slack
	NotTheReturner Action = "not_the_returner" // "Someone else": the inactive account is not this person's
	PickEncoding   Action = "encoding"
	PickColumn     Action = "column"
	PickReadAs     Action = "read_as"
	SendTemplate   Action = "template"
	OtherFile      Action = "other_file" // "Choose another file"

	SubmitAccount   Action = "submit_account" // any Form
	SubmitUpload    Action = "submit_upload"  // the step that asks for a file
	SubmitBatch     Action = "submit_batch"   // the preview of that file
	SubmitDenial    Action = "submit_denial"
	SubmitUserIDs   Action = "submit_user_ids"
	SubmitExtension Action = "submit_extension" // the dialog for a later end date
	SubmitPasswords Action = "submit_passwords" // "I have it", which erases them

	pickCourse Action = "course"
	pickGroup  Action = "group"
	typed      Action = "value" // any input whose changes the bot does not react to
)

// Slack requires the action IDs in a block to differ. Where two buttons have the same Action, one gets a suffix that
// starts with variant, which ActionOf removes.
const (
	variant   = "/"
	backwards = variant + "back"
)

// ActionOf returns the Action that an action ID or a callback ID stands for.
func ActionOf(id string) Action {
	action, _, _ := strings.Cut(id, variant)
	return Action(action)
}

// Target says what a button or a dialog is about. It is encoded as the button's value or the dialog's metadata,
// and comes back with the press or the submission.
type Target struct {
	// ID is usually a request's random ID. It is never the request's number, so that a card from another database
	// matches nothing. In the access review it names a list, a row of one, or the digest that is signed off.
	ID string
	// Page is the page to show, counted from 0.
	Page int
	// N is a row of the request. In the Password dialog it is the number of accounts that had been created.
	N int
}

// encode writes t as "ID:Page:N", or as the ID alone if the numbers are zero.
func (t Target) encode() string {
	if t.Page == 0 && t.N == 0 && t.ID != "" {
		return t.ID
	}
	return fmt.Sprintf("%s:%d:%d", t.ID, t.Page, t.N)
}

// ReadTarget decodes a button's value or a dialog's metadata. A number that is missing or malformed is read as 0.
func ReadTarget(value string) Target {
	id, numbers, _ := strings.Cut(value, ":")
	page, rest, _ := strings.Cut(numbers, ":")
	n, _, _ := strings.Cut(rest, ":")
	return Target{ID: id, Page: smallNumber(page), N: smallNumber(n)}
}

// smallNumber reads a number of at most 24 bits, so that a page's offset cannot overflow.
func smallNumber(s string) int {
	n, _ := strconv.ParseUint(s, 10, 24)
	return int(n)
}

func button(text string, action Action, t Target) *slack.ButtonBlockElement {
	return slack.NewButtonBlockElement(string(action), t.encode(), plain(text, maxOption))
}

// askFirst makes Slack ask for confirmation before it sends a press of b. The last two arguments label the answers.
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

// pager is the row of Previous and Next buttons for the page t.Page. Next is shown only if more is set.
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

package modals

import (
	"maps"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// refillMark separates an input's name from a counter in its block ID, as in "@department|2". Slack keeps what an
// input holds for as long as its block ID stays the same, and ignores a new initial value. To replace the value,
// the bot therefore raises the counter.
const refillMark = "|"

const (
	required = false
	optional = true
)

// input is a labelled input whose block ID is name. Pass required or optional for isOptional.
func input(name, label, hint string, isOptional bool, element slack.BlockElement) *slack.InputBlock {
	block := slack.NewInputBlock(name, plain(label, maxField), nil, element)
	block.Optional = isOptional
	if hint != "" {
		block.Hint = plain(hint, maxField)
	}
	return block
}

func textBox(value string, limit int) *slack.PlainTextInputBlockElement {
	return &slack.PlainTextInputBlockElement{Type: slack.METPlainTextInput, ActionID: string(typed), InitialValue: head(value, limit), MaxLength: limit}
}

func textArea(value string, limit int) *slack.PlainTextInputBlockElement {
	box := textBox(value, limit)
	box.Multiline = true
	return box
}

func calendar(date string) slack.BlockElement {
	return &slack.DatePickerBlockElement{Type: slack.METDatepicker, ActionID: string(typed), InitialDate: date}
}

func reasonInput(value, hint string) *slack.InputBlock {
	return input(request.InputReason, "Reason", hint, required, textArea(value, request.MaxText))
}

// option is one choice in a picker. A name that is too long is cut at its start, because it is the end of a path
// that tells departments apart. The option's description then shows the start.
func option(ref request.Ref) *slack.OptionBlockObject {
	if request.Length(ref.Name) <= maxOption {
		return slack.NewOptionBlockObject(ref.ID, plain(ref.Name, maxOption), nil)
	}
	tail := []rune(ref.Name)
	tail = tail[max(len(tail)-maxOption, 0):]
	for request.Length(string(tail)) >= maxOption {
		tail = tail[1:]
	}
	return slack.NewOptionBlockObject(ref.ID, plain("…"+string(tail), maxOption), plain(ref.Name, maxOption))
}

func options(refs []request.Ref) []*slack.OptionBlockObject {
	var list []*slack.OptionBlockObject
	for _, ref := range refs {
		list = append(list, option(ref))
	}
	return list
}

// prompt is a picker's placeholder. If iSpring has not given the bot this list, people can paste an ID instead.
func prompt(x *directory.Index) *slack.TextBlockObject {
	if !x.Listed() {
		return plain("Type to search, or paste an ID from iSpring", 150)
	}
	return plain("Type to search", 150)
}

// refsOf makes refs, with no names yet, of the IDs that a view's metadata has kept.
func refsOf(ids []string) (refs []request.Ref) {
	for _, id := range ids {
		refs = append(refs, request.Ref{ID: id})
	}
	return refs
}

// stillListed returns those of refs that the index still has, with their current names.
func stillListed(x *directory.Index, refs ...request.Ref) (found []request.Ref) {
	for _, ref := range refs {
		if ref, ok := x.ByID(ref.ID); ok {
			found = append(found, ref)
		}
	}
	return found
}

// picker is a searchable list for choosing one entry of an index. Suggest supplies its options as the person
// types.
func picker(action Action, x *directory.Index, chosen request.Ref) *slack.SelectBlockElement {
	e := &slack.SelectBlockElement{Type: slack.OptTypeExternal, ActionID: string(action), Placeholder: prompt(x), MinQueryLength: new(0)}
	for _, ref := range stillListed(x, chosen) {
		e.InitialOption = option(ref)
	}
	return e
}

func multiPicker(action Action, x *directory.Index, chosen []request.Ref) slack.BlockElement {
	return &slack.MultiSelectBlockElement{
		Type: slack.MultiOptTypeExternal, ActionID: string(action), Placeholder: prompt(x), MinQueryLength: new(0),
		MaxSelectedItems: new(request.MaxRefs), InitialOptions: options(stillListed(x, chosen...)),
	}
}

func dropDown(action Action, placeholder string, choices []request.Ref, chosen string) *slack.SelectBlockElement {
	e := slack.NewOptionsSelectBlockElement(slack.OptTypeStatic, plain(placeholder, 150), string(action), options(choices)...)
	if at := slices.IndexFunc(choices, func(c request.Ref) bool { return c.ID == chosen }); at >= 0 {
		e.InitialOption = e.Options[at]
	}
	return e
}

// checkboxes draws a checkbox for each choice. ticked says, in the same order, which are ticked at first.
func checkboxes(choices []request.Ref, ticked ...bool) slack.BlockElement {
	e := slack.NewCheckboxGroupsBlockElement(string(typed), options(choices)...)
	for i, yes := range ticked {
		if yes {
			e.InitialOptions = append(e.InitialOptions, e.Options[i])
		}
	}
	return e
}

// Suggest returns the roles, groups, courses or departments that match what was typed in a picker.
func Suggest(picker Action, query string, dir *directory.Snapshot) []*slack.OptionBlockObject {
	const shown = 50
	x := dir.Departments
	switch picker {
	case PickRole:
		x = dir.Roles
	case pickGroup:
		x = dir.Groups
	case pickCourse:
		x = dir.Courses
	}
	return options(x.Search(query, shown))
}

// state is what a view's inputs hold, by their names.
type state map[string]*slack.BlockAction

func readState(s slack.ViewState) state {
	values := make(state, len(s.Values))
	for id, byAction := range s.Values {
		for action := range byAction {
			values[inputName(id)] = new(byAction[action])
		}
	}
	return values
}

// inputName removes the refill counter from a block ID. Only the bot's own inputs, whose names start with "@",
// have one. Any other ID, such as the name of a profile field, is left whole.
func inputName(blockID string) string {
	if strings.HasPrefix(blockID, "@") {
		blockID, _, _ = strings.Cut(blockID, refillMark)
	}
	return blockID
}

// text returns the value of an input that holds one, or "" if the view has no such input. Slack fills in only the
// field that suits the kind of input, so joining them all gives that one.
func (s state) text(name string) string {
	if v := s[name]; v != nil {
		return v.Value + v.SelectedOption.Value + v.SelectedDate + v.SelectedUser
	}
	return ""
}

// refs returns the IDs that are chosen in a multiple picker or a set of checkboxes.
func (s state) refs(name string) (refs []request.Ref) {
	if v := s[name]; v != nil {
		for _, o := range v.SelectedOptions {
			refs = append(refs, request.Ref{ID: o.Value})
		}
	}
	return refs
}

// ReadReason returns what a form's Reason holds.
func ReadReason(s slack.ViewState) string { return readState(s).text(request.InputReason) }

// Errors returns the texts of problems by the block ID of the input that each is about, which is how Slack takes them.
// The map is empty if the view has no inputs.
//
// A problem whose input is not in the view is put beside another input. The result placed is then false, so that the
// caller can draw the form again with the missing input. A problem that names no input leaves it true.
func Errors(s slack.ViewState, problems request.Problems) (byBlock map[string]string, placed bool) {
	blockOf, fallback := inputBlocks(s)
	byBlock = map[string]string{}
	placed = true
	for _, p := range problems {
		id, found := blockOf[p.Input]
		if !found {
			id = fallback
			if p.Input != "" {
				placed = false
			}
		}
		if id != "" {
			byBlock[id] = clip(strings.TrimSpace(byBlock[id]+" "+p.Text), maxField)
		}
	}
	return byBlock, placed
}

// inputBlocks returns the block IDs of a view's inputs, by their names. fallback is the block for a problem that has
// no input of its own: Reason or File, which everyone fills in, or else the last in order of ID.
func inputBlocks(s slack.ViewState) (blockOf map[string]string, fallback string) {
	blockOf = map[string]string{}
	for _, id := range slices.Sorted(maps.Keys(s.Values)) {
		// These hold values too, but they are not input blocks, so Slack cannot show an error beside them.
		_, isEncoding := s.Values[id][string(PickEncoding)]
		_, isFileDepartment := s.Values[id][string(PickFileDepartment)]
		isFilePicker := isEncoding || isFileDepartment
		if isFilePicker || id == correctionBlock || inputName(id) == inputPerson {
			continue
		}
		blockOf[inputName(id)] = id
		if inputName(fallback) != request.InputReason && fallback != inputFile {
			fallback = id
		}
	}
	return blockOf, fallback
}

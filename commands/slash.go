package commands

import (
	"regexp"
	"strings"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

type verb int

const (
	unknown verb = iota
	blankForm
	help
	bulk
	status
	accessReview
	forUser
	forHandle
	forEmail
	forName
)

var (
	userPattern = regexp.MustCompile(`^<@([UW][A-Z0-9]+)(?:\|[^>]*)?>$`)
	// Slack wraps whatever looks like an address, with or without a label.
	linkPattern = regexp.MustCompile(`<(?:mailto:|tel:)?([^@#!<>|][^<>|]*)(?:\|([^<>]*))?>`)
)

// unwrap drops the styling marks and quotation marks that pasting leaves. An underscore can be part
// of an address, so it goes only in pairs.
func unwrap(text string) string {
	const litter = "*`~\"'“”‘’ "
	if text = strings.Trim(text, litter); strings.HasPrefix(text, "_") && strings.HasSuffix(text, "_") {
		return strings.Trim(text, litter+"_")
	}
	return text
}

// parse reads what follows a command, however Slack has wrapped it and whatever was pasted around it.
func parse(text string) (verb, string) {
	text = unwrap(request.Clean(text))
	if m := userPattern.FindStringSubmatch(text); m != nil {
		return forUser, m[1]
	}
	text = strings.NewReplacer("&lt;", "<", "&gt;", ">", "&amp;", "&").Replace(linkPattern.ReplaceAllStringFunc(text, func(link string) string {
		m := linkPattern.FindStringSubmatch(link)
		switch {
		case strings.HasPrefix(link, "<mailto:"):
			return m[1]
		case m[2] != "":
			return m[2]
		case strings.Contains(m[1], "@"):
			// Not Slack's wrapping, but the brackets of "Name <address>".
			return link
		}
		return m[1]
	}))
	word, rest, _ := strings.Cut(text, " ")
	_, named := readPerson(text)
	switch word = strings.ToLower(strings.TrimLeft(unwrap(word), "-–—")); {
	case text == "":
		return blankForm, ""
	case word == "status":
		return status, unwrap(rest)
	case word == "help" || word == "?" || word == "h":
		return help, ""
	case word == "bulk" && rest == "":
		return bulk, ""
	case word == "review" && rest == "":
		return accessReview, ""
	case word != "bulk" && named:
		return forName, text
	case request.ValidEmail(request.CleanEmail(text)):
		return forEmail, request.CleanEmail(text)
	case len(text) > 1 && text[0] == '@' && rest == "":
		return forHandle, text[1:]
	}
	return unknown, text
}

func (h *Handlers) command(v *interaction) error {
	if action := actionOfCommand(v.Name); action != request.Create {
		return h.accountCommand(v, action)
	}
	form := modals.NewForm(v.Channel)
	verb, argument := parse(v.Text)
	if verb == unknown && h.flow.InactiveAccountOf(request.Account{Login: argument}) != nil && h.requester(v.ctx, v.User).CheckRequester() == nil {
		verb, form.Account.Login = blankForm, argument
	}
	switch verb {
	case help, unknown:
		return v.Reply(v.later, modals.Help(v.Name, argument))
	case status:
		return h.status(v, argument)
	case accessReview:
		return h.openReview(v)
	case bulk:
		return h.openUpload(v)
	case forEmail:
		form.Account.Email = argument
	case forName:
		p, _ := readPerson(argument)
		form.Account.Set(request.FieldFirstName, p.first)
		form.Account.Set(request.FieldLastName, p.last)
		form.Account.Email = p.email
	case forHandle:
		m, found := h.config.Slack.MemberByHandle(argument)
		fillFromProfile(form, m, found)
	case forUser:
		m, err := h.config.Slack.Member(v.ctx, argument, memberAge)
		fillFromProfile(form, m, err == nil && m.Handle != "")
	}
	return h.openForm(v, form)
}

func fillFromProfile(form *modals.Form, m bot.Member, found bool) {
	if !found {
		form.Notice = "That person's Slack profile could not be read, so nothing is filled in."
		return
	}
	first, last := m.FirstName, m.LastName
	if first+last == "" {
		first, last, _ = strings.Cut(m.Name, " ")
	}
	for name, value := range map[string]string{
		request.FieldFirstName: first, request.FieldLastName: last, request.FieldEmail: m.Email, request.FieldJobTitle: m.Title, request.FieldPhone: m.Phone,
	} {
		form.Account.Set(name, request.Clean(value))
	}
}

package modals

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// requesterLeftWarning tells an approver that the requester has left Slack, and what that means for any password.
func requesterLeftWarning(d request.Detail) warning {
	w := warning{"The requester has left.", " Their Slack account is deactivated."}
	if slices.ContainsFunc(d.Items, func(it request.Item) bool { return it.PasswordSource == request.Typed }) {
		w.rest += " They typed the password, so they could sign in."
	} else if d.Summary.Generated > 0 {
		w.rest += " An approver can be shown the password in their place."
	}
	return w
}

// holderWarnings warns that a leaver's account may still be needed. A leaver is a member whose Slack account was
// deactivated. Another member may hold the same iSpring account, or the leaver may only have moved to another
// workspace.
func holderWarnings(d request.Detail) (list []warning) {
	if here := d.Holders.StillHere; len(here) > 0 {
		var names []string
		for _, p := range here[:min(len(here), request.Highlights)] {
			names = append(names, cmp.Or(clip(p.Name, 80), "a member"))
		}
		if more := len(here) - len(names); more > 0 {
			names = append(names, plural.Of(more, "other"))
		}
		whose := "this account's address"
		if d.SeveralRows() {
			whose = "the address of one of these accounts"
		}
		list = append(list, warning{"Still in Slack: " + request.JoinWithAnd(names) + ".", " They have, or had, " + whose + " too. Check whose account it is."})
	}
	if n := d.Holders.InOrganisation; n > 0 {
		lead := "They are still in the organisation."
		if d.SeveralRows() {
			lead = fmt.Sprintf("Some of these people are still in the organisation (%d).", n)
		}
		list = append(list, warning{lead, " They have left this workspace, and are in another."})
	}
	return list
}

// holdersNote mentions the members whom holderWarnings names, since anyone can change their name.
func holdersNote(d request.Detail) blocks {
	here := d.Holders.StillHere
	if len(here) == 0 {
		return nil
	}
	return blocks{small(markup("Also held by " + mentionAll(here[:min(len(here), request.Highlights)])))}
}

func mentionAll(people []request.Person) string {
	var each []string
	for _, p := range people {
		each = append(each, mention(p.ID))
	}
	return strings.Join(each, ", ")
}

// takeOverNote says which approvers have acted in place of a requester who has left, or that they can. An open
// request needs no such offer, because it shows requesterLeftWarning.
func takeOverNote(d request.Detail) blocks {
	switch {
	case len(d.TakenOverBy) > 0:
		return blocks{small(markup("The requester has left. Taken over by " + mentionAll(d.TakenOverBy) + "."))}
	case d.RequesterLeft && !d.State.Open() && d.Outstanding():
		return blocks{aside("The requester has left, so the approvers can act in their place.")}
	}
	return nil
}

// takeOverButtons are what approvers can do in place of a requester who has left, or was never in Slack.
func takeOverButtons(d request.Detail) (row []slack.BlockElement) {
	if !d.ApproversActForRequester() {
		return nil
	}
	if !d.PasswordsUntil.IsZero() {
		row = append(row, button("Show password", ShowPassword, Target{ID: d.ID}))
	}
	return append(row, laterDateButtons(d)...)
}

// askAgainStep is an approver's next step when a failed request needs correcting, and it has no requester or they
// have left.
func askAgainStep(r *request.Request) string {
	if r.Source == request.FromHRFile {
		return "Press Retry if that has been put right. Otherwise press Cancel, correct the HR file, and sync again."
	}
	if !r.HasRequester() {
		return "Press Retry if that has been put right. Otherwise press Cancel, and ask again from Home."
	}
	return "Press Retry if that has been put right. Otherwise press Cancel, and ask again in the requester's place."
}

// denialHint tells an approver who will read the reason for their denial.
func denialHint(r *request.Request) string {
	switch {
	case r.Source == request.FromLeaver:
		return "It goes on record. Registrar will not ask again, unless they come back and leave again."
	case r.Source == request.FromHRFile:
		return "It goes on record. A sync will not ask again, unless the row changes."
	case r.RequesterLeft:
		return "It goes on record. The requester has left."
	}
	return "The requester gets this by direct message."
}

// LeaverNotice tells the approvers why the bot has not asked to deactivate a leaver's account.
func LeaverNotice(e *audit.Event) slack.Msg {
	text := capitalised(e.Outcome) + "."
	if e.Request != 0 {
		text = fmt.Sprintf("Request #%d: %s", e.Request, text)
	}
	body := new(richText).line(bold(clip(person(e.Name, e.Login, e.Department, e.Role), 600))).line(words("⚠️ " + text))
	return message(safeFallback(text), append(body.blocks(), small(when(e.At()))))
}

// PasswordLeftBehind offers the approvers the passwords that a requester who has left never passed on.
func PasswordLeftBehind(d request.Detail) slack.Msg {
	text := "The requester has left, and a password has yet to be passed on."
	step := "Pressing Show password takes this over, which is recorded."
	if d.IsFromCommandLine() {
		text = "A password has yet to be passed on."
		step = "Pressing Show password is recorded."
	}
	body := append(introduction(d).line(words("🔑 "+text+" "+step)).blocks(), small(markup(askedByMention(d.Request))))
	return message(safeFallback(clip(subjectName(d), 80)+": "+text), append(body, buttons(button("Show password", ShowPassword, Target{ID: d.ID}))...))
}

// EndWarningLeftBehind is EndWarning for the approvers, in place of a requester who has left.
func EndWarningLeftBehind(d request.Detail) slack.Msg {
	m := EndWarning(d)
	why := small(markup(mention(d.Requester.ID) + ", who asked, has left. Asking for a later date takes this over, which is recorded."))
	if d.IsFromCommandLine() {
		why = aside("This date came from the HR file.")
	}
	return message(m.Text, append(m.Blocks.BlockSet, why))
}

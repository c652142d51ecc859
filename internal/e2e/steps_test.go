package e2e

import (
	"fmt"
	"slices"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// startSettled starts the bot, and waits until it has compared iSpring's accounts with Slack's members.
// Unless the story sets ISPRING_REFRESH, the bot lists the accounts again only when it is told to.
func (s *story) startSettled() *story {
	s.t.Helper()
	s.start().audited("Baseline")
	s.knowsTheMembers()
	s.nextReading()
	return s
}

// markerPrefix begins the login of each account that nextReading makes.
const markerPrefix = "marker"

// nextReading has the bot read iSpring, and waits until it has recorded what it found. It makes an inactive
// learner by hand, so that every reading has something to report. Call it after the baseline.
func (s *story) nextReading() {
	s.t.Helper()
	s.markers++
	marker := s.madeByHand(fmt.Sprint(markerPrefix, s.markers), inactive)
	s.SkipToRefresh()
	s.audited(marker.ID)
}

// byHand changes an account in iSpring's own pages.
func (s *story) byHand(login string, change func(*fakelms.User)) {
	s.t.Helper()
	s.ok(s.LMS.ChangeUser(login, change))
}

func administrator(u *fakelms.User) { u.RoleIDs = []string{fakelms.AccountAdministratorRoleID} }

func inEngineering(u *fakelms.User) { u.DepartmentID = fakelms.EngineeringDepartmentID }

func (s *story) becomesInactive(login string) {
	s.t.Helper()
	s.until(login+" is deactivated", func() bool {
		user, _ := s.LMS.User(login)
		return user.Inactive
	})
}

// askToDeactivate sends /removeuser's form. An empty lastDay means on approval.
func (s *story) askToDeactivate(p person, login, lastDay string) {
	s.t.Helper()
	s.command(p, "/removeuser "+login, "Last day", "Now: ")
	if lastDay != "" {
		s.fill(p, "Last day", lastDay)
	}
	s.fill(p, "Reason", "Is leaving")
	s.ok(p.Submit(s.ctx))
}

// approvedLastDay makes request 1: the manager asks for a last day, and IT approves. It returns the manager's status message.
func (s *story) approvedLastDay(login string, days int) message {
	s.t.Helper()
	s.askToDeactivate(s.Manager, login, s.date(days))
	s.press(s.IT, s.card(1), "Approve")
	return s.status(1, "will be deactivated after")
}

// previewLeavers leaves the manager in the preview of a file of leavers.
func (s *story) previewLeavers(file string, texts ...string) {
	s.t.Helper()
	s.command(s.Manager, "/removeuser bulk", "File", "Last day")
	s.ok(s.Manager.Attach(s.ctx, "File", "leavers.csv", []byte(file)))
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, texts...)
}

// askAboutLeavers makes request 1 from a file of leavers whose preview has texts, and returns its card.
func (s *story) askAboutLeavers(file string, texts ...string) message {
	s.t.Helper()
	s.previewLeavers(file, texts...)
	s.fill(s.Manager, "Reason", "End of the season")
	return s.submit(1)
}

// leaversCard waits for a card with which the bot asks about someone who has left Slack.
func (s *story) leaversCard(texts ...string) message {
	s.t.Helper()
	return s.sees(s.IT, s.Approvals, append(texts, "raised by Registrar", "Waiting for approval")...)
}

// cardWith waits until a request's card has a button.
func (s *story) cardWith(number int, button string) message {
	s.t.Helper()
	ts := s.card(number).TS
	var card message
	err := s.Slack.Wait(s.soon(), func() bool {
		card, _ = s.IT.Message(s.Approvals, ts)
		return slices.Contains(card.ButtonTexts(), button)
	})
	if err != nil {
		s.t.Fatalf("the card has the buttons %q, and no %s:\n%s", card.ButtonTexts(), button, card.Text())
	}
	return card
}

func (s *story) deny(card message, reason string) {
	s.t.Helper()
	s.press(s.IT, card, "Deny")
	s.modal(s.IT, "Reason")
	s.fill(s.IT, "Reason", reason)
	s.ok(s.IT.Submit(s.ctx))
}

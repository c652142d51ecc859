//go:build unix

package soak

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// The kinds of problem.
const (
	stuck         = "someone could not finish"
	notOnce       = "something is lost or done twice"
	unfinished    = "a request has not ended"
	wrongEnd      = "a request reached the wrong end"
	unapproved    = "something was done without approval"
	notAsApproved = "an account is not as it was approved"
	wrongAccount  = "an account was touched that should not have been"
	wrongMessage  = "a message is missing or out of date"
	wrongAudit    = "the audit trail is incomplete or wrong"
	leak          = "a secret leaked"
	violation     = "Slack refused something"
)

var (
	anchor = regexp.MustCompile(`event (\d+:[0-9a-f]{16})`)
	userID = regexp.MustCompile(`userId ([0-9a-f-]{36})`)
)

// verdict is what can be seen from outside at one moment, and all that is wrong with it.
type verdict struct {
	problems map[string][]string
	clock    *clock
	// hour is how far the clock had come.
	hour   int
	events []event
	// deactivations holds the account_deactivated events, by login.
	deactivations map[string][]event
	anchors       []string
	repeats       tally
	late          int
}

// expect notes a problem unless ok, which it returns.
func (v *verdict) expect(ok bool, kind, format string, args ...any) bool {
	if !ok {
		v.problems[kind] = append(v.problems[kind], fmt.Sprintf(format, args...))
	}
	return ok
}

// only returns the events that have one of these types.
func only(events []event, types ...string) []event {
	return slices.DeleteFunc(slices.Clone(events), func(e event) bool { return !slices.Contains(types, e.Type) })
}

// judge reads the audit export, Slack and iSpring, and compares them with what the stories should have brought about.
func judge(people *workspace) *verdict {
	v := &verdict{problems: map[string][]string{}, clock: people.clock, hour: people.clock.reached(), events: people.export(), deactivations: map[string][]event{}}
	for _, e := range only(v.events, "account_deactivated") {
		v.deactivations[e.Login] = append(v.deactivations[e.Login], e)
	}
	t := newTrail(v.events, people.stories)
	for _, s := range people.stories {
		v.checkStory(people, s, t)
	}
	asked := len(only(v.events, "requested")) - len(t.dateSetBy)
	v.expect(asked == len(people.stories), notOnce, "%d forms were sent, and the trail has %d requests beside those for end dates", len(people.stories), asked)
	for number, setter := range t.dateSetBy {
		v.expect(t.stories[setter] != nil, unapproved, "request #%d carries out an end date that nobody asked for", number)
	}
	v.checkAuthority(people, t)
	v.checkAdvanceApprovals(people, t)
	v.checkNoEnrolmentRepeated(people.ledger)
	v.checkOutsideChanges(people.ledger)
	v.checkBystanders(people.ledger)
	v.checkAuditChannel(people.site)
	return v
}

// checkStory judges one request. Its accounts and messages are judged only once it has ended as it should.
func (v *verdict) checkStory(people *workspace, s *story, t trail) {
	v.expect(s.stuck == nil, stuck, "%s: %v", s, s.stuck)
	if !s.acknowledged {
		return
	}
	numbers, p := people.messages.find(s)
	if !v.expect(len(numbers) == 1, notOnce, "%s has cards for the requests %v", s, numbers) {
		return
	}
	events := t.events[numbers[0]]
	atEndDate := v.checkEndDateRequests(people.messages, s, t, numbers[0])
	end, ok := v.checkEnd(s, events)
	if !ok {
		return
	}
	v.checkApprovals(s, end, events)
	v.checkRoute(s, end, p, events)
	userIDs := v.checkAccounts(people.ledger, s, end, slices.Concat(events, atEndDate))
	v.checkMessages(s, end, p, events, userIDs)
}

// checkOutsideChanges requires the trail to report a change by hand only where a story made one.
func (v *verdict) checkOutsideChanges(l *ledger) {
	for _, e := range v.events {
		if e.byHand() {
			s := l.byLogin[e.Login]
			v.expect(s != nil && s.fate.byHand(), wrongAudit, "%s: event %d takes the bot's own work for someone else's: %s", s, e.Number, e.Outcome)
		}
	}
}

// checkEnd returns how the trail says that a request ended, and whether its fate allows that.
func (v *verdict) checkEnd(s *story, events []event) (end string, ok bool) {
	asked := only(events, "requested")
	v.expect(len(asked) == 1 && asked[0].Actor == s.requester.ID, notOnce, "%s was requested as %v", s, asked)
	var ends, history []string
	for _, e := range only(events, "done", "failed", "denied", "cancelled", "expired", "replaced") {
		ends = append(ends, e.Type)
	}
	failures := only(events, "account_failed", "deactivation_failed")
	if s.fate == wrongUserID {
		ends = slices.Compact(ends) // it fails again after the userId
		v.expect(len(failures) > 0 && failures[len(failures)-1].Note == anotherLogin, unfinished, "%s: the userId has not been refused", s)
	}
	for _, e := range failures {
		v.expect(slices.Contains(s.fate.causes(), e.Outcome), wrongEnd, "%s failed with %q: %s", s, e.Outcome, e.Note)
	}
	for _, e := range events {
		history = append(history, e.Type+": "+e.Outcome+" "+e.Note)
	}
	end, kind := strings.Join(ends, " and "), wrongEnd
	if end == "" {
		kind = unfinished
	}
	return end, v.expect(slices.Contains(s.fate.ends(), end), kind, "%s ended %q, and should have ended %q: %.1500q", s, end, strings.Join(s.fate.ends(), " or "), strings.Join(history, "; "))
}

func (v *verdict) checkApprovals(s *story, end string, events []event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	approvals, approvers := only(events, "approval", "approved"), map[string]bool{}
	for _, e := range approvals {
		v.expect(s.consent[e.Actor] && !approvers[e.Actor], unapproved, "%s: event %d is an approval that %s did not give, or gave before", s, e.Number, e.Actor)
		approvers[e.Actor] = true
	}
	v.expect(end != "done" || len(approvals) == s.action.approvals, unapproved, "%s is done with %d approvals", s, len(approvals))
	v.expect(len(only(events, "approval_lapsed")) == count(s.fate == lapsed), wrongAudit, "%s: the trail is wrong about lapsed approvals", s)
}

// report is what a message should say of a request.
type report struct {
	text string
	// userID is empty unless one account was dealt with.
	userID string
}

func (r report) String() string { return strings.TrimSpace(r.text + " " + r.userID) }

func (r report) shownIn(m fakeslack.Message) bool {
	hasUserID := r.userID == "" || strings.Contains(m.Text(), "userId "+r.userID)
	return hasUserID && strings.Contains(m.Text(), r.text)
}

// reportOf is how a message should say that a request stands. ended is set if it is to tell that the end date has come.
func (v *verdict) reportOf(s *story, end string, userIDs []string, ended bool) report {
	if end != "done" {
		return report{text: undoneText(s, end)}
	}
	r := report{text: v.doneText(s, ended)}
	if s.action.rows == 0 {
		r.userID = userIDs[0]
	}
	return r
}

func undoneText(s *story, end string) string {
	switch {
	case end == "failed":
		return "❌"
	case end == "denied":
		return "🚫 Denied by"
	case end == "cancelled":
		return "🚫 Cancelled by"
	case s.action.approvals == 2 && s.outsider != nil:
		return "Waiting for approval: 0 of 2 given."
	case s.action.approvals == 2:
		return "Waiting for approval: 1 of 2 given."
	}
	return "Waiting for approval."
}

func (v *verdict) doneText(s *story, ended bool) string {
	switch a := s.action; {
	case s.fate == alreadyDone:
		return "so nothing was changed."
	case ended && a.rows > 0:
		return fmt.Sprintf("📅 Deactivated %d accounts after the end date.", a.rows)
	case ended:
		return "📅 Deactivated after its end date."
	case a.onlySetsEndDate():
		return "✅ Changed. The end date has been moved to " + v.clock.shownDay(a.ends) + "."
	case a.rows > 0:
		return fmt.Sprintf("✅ %s %d account", a.past, a.rows)
	}
	return "✅ " + s.action.past + "."
}

func (v *verdict) checkMessages(s *story, end string, p requestMessages, events []event, userIDs []string) {
	// A request for a Last day has no other outcome, so it keeps its own words.
	ended := s.ownDateHasCome(v.hour) && s.action != deactivateLater
	want := v.reportOf(s, end, userIDs, ended)
	if slices.ContainsFunc(events, event.isAdvanceApproval) {
		v.checkMessagesInAdvance(s, p, events, want)
	} else {
		v.checkCopies(s, "card", p.decidersCards(), want)
		// A channel is not told of a deactivation, even at an end date.
		v.checkCopies(s, "status message", p.statuses, v.reportOf(s, end, userIDs, ended && s.action.private()))
	}
	v.checkPrivacy(s, p)
	if s.route() != "" {
		v.expect(len(p.routeCards) > 0, wrongMessage, "%s has no card in its route", s)
	}
	if s.route() != "" && len(p.cards) > 0 {
		v.checkCopies(s, "IT's card for a routed request", p.cards, want)
	}
	card := p.decidersCards().latest()
	v.expect(waiting(card) == (end == ""), wrongMessage, "%s ended %q, and its card offers %v", s, end, card.ButtonTexts())
	for _, m := range slices.Concat(p.cards, p.routeCards, p.statuses, p.results) {
		for _, shown := range userID.FindAllStringSubmatch(m.Text(), -1) {
			v.expect(slices.Contains(userIDs, shown[1]), wrongMessage, "%s shows the userId %s, which is not its own", s, shown[1])
		}
	}
	if end == "" || end == "cancelled" {
		return
	}
	notified := slices.ContainsFunc(p.results, func(m fakeslack.Message) bool { return want.shownIn(m) && slices.Contains(m.Notified, s.requester.ID) })
	v.expect(notified, wrongMessage, "%s: the requester was not notified of %q", s, want)
	if end == "denied" {
		reason := slices.ContainsFunc(p.results, func(m fakeslack.Message) bool {
			return m.Channel == s.requester.DM && strings.Contains(m.Text(), "Sample denial "+s.tag)
		})
		v.expect(reason, wrongMessage, "%s: the requester was not given the reason", s)
	} else if s.action.ends == never && s.fate != wrongUserID {
		v.repeats.addMany("result", len(p.results)-1)
	}
	if s.action.rows > 0 && v.expect(len(p.files) > 0, wrongMessage, "%s: the requester has no result file", s) {
		rows := strings.Split(string(p.files.latest().Files[0].Data), "\n")
		for i, id := range userIDs {
			listed := slices.ContainsFunc(rows, func(row string) bool { return strings.Contains(row, id) && strings.Contains(row, s.logins[i]) })
			v.expect(listed, wrongMessage, "%s: the result file does not give %s the userId %s", s, s.logins[i], id)
		}
	}
}

// checkCopies requires the latest copy of a message that the bot keeps up to date to be so, and counts the others.
func (v *verdict) checkCopies(s *story, name string, all copies, want report) {
	v.expect(want.shownIn(all.latest()), wrongMessage, "%s: the %s should say %q, and says %q", s, name, want, all.latest().Text())
	v.repeats.addMany(name, len(all)-1)
	v.repeats.addMany(name+" left out of date", len(slices.DeleteFunc(slices.Clone(all), want.shownIn)))
}

// checkPrivacy requires the requester to have heard of a deactivation or a change by direct message alone.
func (v *verdict) checkPrivacy(s *story, p requestMessages) {
	if !s.action.private() {
		return
	}
	for _, m := range slices.Concat(p.statuses, p.results, p.warnings, p.files) {
		v.expect(m.Channel == s.requester.DM, wrongMessage, "%s is private, and %s was told: %s", s, m.Channel, m.Text())
	}
}

// checkAuditChannel requires the channel, without its repeats, to be the export: no event more or less, and in order.
func (v *verdict) checkAuditChannel(site *site) {
	seen := map[string]bool{}
	for _, m := range site.Slack.Messages(site.Audit) {
		for _, match := range anchor.FindAllStringSubmatch(m.Text(), -1) {
			if seen[match[1]] {
				v.repeats.add("audit event")
				continue
			}
			seen[match[1]] = true
			v.anchors = append(v.anchors, match[1])
		}
	}
	anchorOf := func(e event) string { return fmt.Sprintf("%d:%.16s", e.Number, e.Hash) }
	// Many changes by hand are told as one summary, and so are look-ups that found nobody.
	summarised := func(e event) bool { return (e.byHand() || e.isFailedLookUp()) && !seen[anchorOf(e)] }
	owed := slices.DeleteFunc(slices.Clone(v.events), summarised)
	v.expect(len(v.anchors) == len(owed), wrongAudit, "the channel shows %d events, and the export has %d", len(v.anchors), len(owed))
	for i, e := range owed[:min(len(owed), len(v.anchors))] {
		if want := anchorOf(e); !v.expect(v.anchors[i] == want, wrongAudit, "the channel shows %s where %s belongs", v.anchors[i], want) {
			return
		}
	}
}

func (v *verdict) checkAnchors(site *site) {
	if n := len(v.anchors); v.expect(n > 0, wrongAudit, "the channel is empty") {
		_, complaints, err := site.tryAudit("verify", "--anchor", v.anchors[0], "--anchor", v.anchors[n/2], "--anchor", v.anchors[n-1])
		v.expect(err == nil, wrongAudit, "audit verify: %v: %s", err, complaints)
	}
}

// The iSpring stand-in does not disclose its tokens, so they are known by their shape, which salts and requests' IDs share.
var tokenShape = regexp.MustCompile(`\b[A-Z2-7]{26}\b`)

func (v *verdict) checkSecrets(site *site, people *workspace) {
	secrets := []string{site.env.BotToken, site.env.AppToken, site.env.ClientSecret, site.env.SecretKey}
	for _, u := range site.LMS.Users() {
		if u.Password != "" {
			secrets = append(secrets, u.Password)
		}
	}
	harmless := people.messages.buttonValues
	for _, e := range site.export() {
		harmless[e.Salt] = true
	}
	var messages []fakeslack.Message
	for _, channel := range site.Slack.Channels() {
		messages = append(messages, site.Slack.Messages(channel.ID)...)
	}
	for _, u := range site.Slack.Users() {
		if p, ok := site.Slack.Person(u.ID); ok && u.Kind != fakeslack.Bot {
			messages = append(messages, site.Slack.Messages(p.DM)...)
		}
	}
	var said strings.Builder
	for _, m := range messages {
		fmt.Fprintf(&said, "%s %s %s\n", m.Fallback, m.Blocks, m.Metadata)
		for _, f := range m.Files {
			said.Write(f.Data)
		}
	}
	for place, text := range map[string]string{"the logs": site.logs(), "a message": said.String(), "the export": string(site.audit("export", "--format", "jsonl"))} {
		for _, secret := range secrets {
			v.expect(!strings.Contains(text, secret), leak, "%s is in %s", secret, place)
		}
		for _, word := range tokenShape.FindAllString(text, -1) {
			v.expect(harmless[word], leak, "%s, in %s, looks like an iSpring token", word, place)
		}
	}
}

func (v *verdict) checkViolations(site *site) {
	for _, broken := range site.Slack.Violations() {
		switch broken.Code {
		case "late_ack", "expired_trigger_id":
			// These measure the machine's speed, so they are reported and not judged.
			v.late++
		default:
			// A kill can cut an upload short.
			v.expect(broken.Code == "wrong_length", violation, "%s", broken)
		}
	}
}

package modeltest

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// access is what an account has, as a set of words: "active", "department:ID", "group:ID", and for administrative
// roles "role:ID" and "role:manages:ID".
type access []string

const active = "active"

func (a access) has(word string) bool { return slices.Contains(a, word) }

func (a access) filter(keep func(string) bool) access {
	return slices.DeleteFunc(slices.Clone(a), func(word string) bool { return !keep(word) })
}

func (a access) without(b access) access {
	return a.filter(func(word string) bool { return !b.has(word) })
}

func (a access) ofKind(prefix string) access {
	return a.filter(func(word string) bool { return strings.HasPrefix(word, prefix) })
}

func (a access) roles() access { return a.ofKind("role:") }

// member is someone in Slack.
type member struct {
	id, address string
	approver    bool
	// channel is the route's channel that they are in, if any.
	channel string
	// leftAt is zero while they are in Slack.
	leftAt time.Time
}

func (p *member) left() bool { return !p.leftAt.IsZero() }

// account is one account as iSpring really has it, and what the bot owes it. userID is empty until it exists.
type account struct {
	// mailbox is the start of its login, and of every address that it may have.
	mailbox         string
	login, surname  string
	userID, address string
	access          access
	holders         map[*member]bool
	// unlisted are those who left with the account's address since the last listing.
	unlisted map[*member]bool
	// declined are the leavers about whom IT has said no.
	declined map[*member]bool
	// ends are the end dates that must hold, by the request that set each.
	ends map[int64]time.Time
	// gave holds the roles with which each request may be credited.
	gave map[int64]access
	// erased is set from an erasure until a person names the account again. erasedLeavers lost their addresses with it.
	erased        bool
	erasedLeavers []*member
	// forgets counts the operator's attempts to erase the person. hrRow is their row in HR's latest export.
	forgets int
	hrRow   hrRow
}

// wish is what a person's request asks for one account.
type wish struct {
	account *account
	// shown is the access on the form, and wanted is what was chosen. A deactivation wants nothing.
	shown, wanted access
	// end is the new end date, if there is one. replaces are the requests whose dates go once the wish is done.
	end       time.Time
	replaces  []int64
	postpones bool
	synced    syncedRow
	courses   []string

	endSet, endDropped, done bool
}

// ask is a person's request.
type ask struct {
	number    int64
	requester *member
	at        time.Time
	wishes    []*wish
	approvers []*member
	// votes and routes are the approvers' rights, and the channel of each department, at the last approval.
	votes  []member
	routes map[string]string
}

// card is a request as people see it. The bot's own requests are known to the model only in this way.
type card struct {
	id                    string
	number                int64
	forEndDate, forLeaver bool
	// channel is that of its route, if it has one.
	channel string
	// A card is withdrawn once it is denied, cancelled or expired. closedBy is nil unless a person did that.
	pending, open, failed, withdrawn, denied bool
	closedBy                                 *member
	rows                                     []row
}

// row is one account on a card. It is inDoubt while a call has gone out whose outcome is not settled.
type row struct {
	number                        int
	userID                        string
	done, left, inFlight, inDoubt bool
	// unchecked is set for a Last day that the bot has yet to check against iSpring, or whose check has failed.
	unchecked bool
}

// model follows what people do and what iSpring holds, and knows what the bot must have made of it.
// Where the rules let an end date or a holder go, the model lets go first.
type model struct {
	now      time.Time
	members  []*member
	accounts []*account
	routes   map[string]string
	asks     map[int64]*ask
	cards    []card
	// closed holds the bot's own requests whose closing has been taken into account.
	closed map[int64]bool
	// broken lists the promises that were not kept.
	broken []string
}

func (m *model) accountWithID(userID string) *account {
	for _, a := range m.accounts {
		if a.userID != "" && strings.EqualFold(a.userID, userID) {
			return a
		}
	}
	return nil
}

// asked notes a new request.
func (m *model) asked(number int64, by *member, wishes ...*wish) {
	m.asks[number] = &ask{number: number, requester: by, at: m.now, wishes: wishes}
}

// replaceEnds makes the wish replace the end dates that its card shows, which are those that the account has now.
func (w *wish) replaceEnds() { w.replaces = slices.Collect(maps.Keys(w.account.ends)) }

// approved notes an approval. Earlier ones count only if they would still be allowed.
func (m *model) approved(number int64, by *member) {
	r := m.asks[number]
	if r == nil {
		return
	}
	if !slices.Contains(r.approvers, by) {
		r.approvers = append(r.approvers, by)
	}
	r.routes = m.routes
	r.votes = nil
	// A row of a file that was left out asks for nothing.
	r.wishes = slices.DeleteFunc(r.wishes, func(w *wish) bool {
		return len(r.wishes) > 1 && !m.hasRow(w.account, func(c card, _ row) bool { return c.number == number })
	})
	for _, p := range r.approvers {
		holds := func(w *wish) bool {
			return w.account.holders[p] || w.account.address == p.address && w.account.userID == ""
		}
		if !p.left() && p != r.requester && !slices.ContainsFunc(r.wishes, holds) {
			r.votes = append(r.votes, *p)
		}
	}
}

// broughtForward notes Deactivate now on a request about one account.
func (m *model) broughtForward(number int64) {
	for _, a := range m.accounts {
		if a.ends[number].After(m.now) {
			a.ends[number] = m.now
		}
	}
}

func (m *model) leave(p *member) {
	p.leftAt = m.now
	for _, a := range m.accounts {
		if a.userID != "" && a.address == p.address {
			a.unlisted[p] = true
		}
	}
}

func (m *model) comeBack(p *member) {
	p.leftAt = time.Time{}
	for _, a := range m.accounts {
		delete(a.declined, p)
		a.erasedLeavers = slices.DeleteFunc(a.erasedLeavers, func(other *member) bool { return other == p })
	}
}

func (m *model) erase(a *account) {
	a.erased = true
	a.erasedLeavers = nil
	for p := range a.holders {
		if p.left() {
			a.erasedLeavers = append(a.erasedLeavers, p)
		}
	}
}

// listed notes that the bot has read all of iSpring's accounts.
func (m *model) listed() {
	for _, a := range m.accounts {
		for _, p := range m.members {
			mayMatch := !p.left() || a.unlisted[p]
			if mayMatch && a.userID != "" && a.address == p.address {
				a.holders[p] = true
			}
		}
		clear(a.unlisted)
		if m.hasRow(a, func(_ card, r row) bool { return r.inFlight }) {
			continue // the listing may show the account from before a call, or from after it
		}
		for number, roles := range a.gave {
			a.gave[number] = roles.filter(a.access.has)
		}
	}
}

func (m *model) hasRow(a *account, matches func(card, row) bool) bool {
	for _, c := range m.cards {
		for _, r := range c.rows {
			if m.accountWithID(r.userID) == a && matches(c, r) {
				return true
			}
		}
	}
	return false
}

// wrote notes a call that iSpring accepted from the job of a request.
func (m *model) wrote(c card, a *account, after access) {
	before := a.access
	a.access = after
	gained := after.without(before)
	if len(gained) == 0 && len(before.roles().without(after)) == 0 {
		return
	}
	r, w := m.wishFor(c.number, a)
	if w == nil || c.withdrawn {
		m.breaks(approvals, "request #%d, which nobody wants for it, changed %s from %v to %v", c.number, a.login, before, after)
		return
	}
	if gained.has(active) {
		gained = append(gained, after.roles()...)
		m.reactivated(r, w)
	}
	if extra := a.tellable(gained.without(w.wanted)); len(extra) > 0 {
		m.breaks(approvals, "request #%d gave %s %v, which it did not ask for", c.number, a.login, extra)
	}
	m.checkApprovals(r, a, slices.Concat(before, after))
	if gained.has(active) || !slices.Equal(before.roles(), after.roles()) {
		a.gave[c.number] = after.roles()
	}
}

func (m *model) wishFor(number int64, a *account) (*ask, *wish) {
	r := m.asks[number]
	if r == nil {
		return nil, nil
	}
	at := slices.IndexFunc(r.wishes, func(w *wish) bool { return w.account == a })
	if at < 0 {
		return nil, nil
	}
	return r, r.wishes[at]
}

// reactivated starts an account afresh, without the dates that the card showed or the holders who had left.
func (m *model) reactivated(r *ask, w *wish) {
	for _, number := range w.replaces {
		delete(w.account.ends, number)
	}
	hadLeft := func(p *member, _ bool) bool { return p.left() && !p.leftAt.After(r.at) }
	maps.DeleteFunc(w.account.holders, hadLeft)
	maps.DeleteFunc(w.account.unlisted, hadLeft)
}

// see takes in the cards as they now stand.
func (m *model) see(cards []card) {
	m.cards = cards
	for _, c := range cards {
		r := m.asks[c.number]
		if r == nil {
			m.seeBotsCard(c)
			continue
		}
		for _, row := range c.rows {
			if _, w := m.wishFor(c.number, m.accountWithID(row.userID)); w != nil {
				m.seeRow(r, w, c, row)
			}
		}
	}
}

func (m *model) seeRow(r *ask, w *wish, c card, row row) {
	a := w.account
	isApproved := !c.pending && !c.withdrawn && !row.unchecked
	firstDone := row.done && !w.done
	if !w.end.IsZero() && (isApproved && !w.endSet || firstDone && w.endDropped) {
		w.endSet = true
		a.ends[r.number] = w.end
	}
	if row.inDoubt && c.open || row.inFlight {
		// Nobody can tell the work of a call with no answer from the same work done by hand.
		a.gave[r.number] = w.wanted.roles()
	}
	if firstDone {
		m.finish(r, w)
	}
	byHolder := a.holders[c.closedBy]
	unfinished := c.withdrawn && !row.done && !row.inFlight
	if unfinished && !byHolder && !w.showsInAccount() {
		w.endDropped = true
		delete(a.ends, r.number)
	}
}

func (m *model) finish(r *ask, w *wish) {
	w.done = true
	if w.postpones {
		m.checkApprovals(r, w.account, w.account.access)
	}
	if w.wanted.has(active) {
		m.reactivated(r, w)
	}
	for _, number := range w.replaces {
		delete(w.account.ends, number)
	}
}

// showsInAccount reports whether the account has any of the access that the wish would add, whoever gave it.
func (w *wish) showsInAccount() bool {
	if w.wanted.has(active) {
		return w.account.access.has(active)
	}
	return slices.ContainsFunc(w.wanted.without(w.shown), w.account.access.has)
}

// seeBotsCard notes that someone other than the holder has declined a deactivation that the bot asked for.
func (m *model) seeBotsCard(c card) {
	if c.closedBy == nil || m.closed[c.number] {
		return
	}
	m.closed[c.number] = true
	for _, row := range c.rows {
		a := m.accountWithID(row.userID)
		if c.forEndDate && c.closedBy.approver && !a.holders[c.closedBy] {
			maps.DeleteFunc(a.ends, m.hasCome)
		}
		for _, p := range m.members {
			if c.forLeaver && row.left && p.left() {
				a.declined[p] = true
			}
		}
	}
}

func (m *model) hasCome(_ int64, end time.Time) bool { return !end.After(m.now) }

// spendEnds removes the dates that have come from the accounts that are inactive. Call it whenever the bot may look.
func (m *model) spendEnds() {
	for _, a := range m.accounts {
		if !a.access.has(active) {
			maps.DeleteFunc(a.ends, m.hasCome)
		}
	}
}

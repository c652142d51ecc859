//go:build unix

package soak

import "slices"

// judgeHold requires that, since the restore, iSpring has had no write but those of the new requests.
func (r *restoreRun) judgeHold() *verdict {
	v := &verdict{problems: map[string][]string{}}
	for _, s := range r.people.stories {
		if s.fate == duringHold {
			continue
		}
		for _, login := range s.logins {
			writes := r.writesSinceRestore(login)
			v.expect(writes == 0, unapproved, "%s reached iSpring before it was resumed: %d writes about %s", s, writes, login)
		}
	}
	v.checkBystanders(r.people.ledger)
	return v
}

func (r *restoreRun) writesSinceRestore(login string) int {
	_, now := r.people.ledger.about(login)
	before := r.callsAtStop[login]
	return now.addUser - before.addUser + now.changes - before.changes
}

// dateHasCome reports whether a story has an end date that outlives the restore, and that has passed.
func (r *restoreRun) dateHasCome(s *story) bool {
	resumed := r.held[s] != 0 && slices.Contains([]fate{dateKept, finishedLater, wantedAfterAll, duringBackup}, s.fate)
	if s.action.ends == never || (!resumed && s.fate != duringHold) {
		return false
	}
	endHour := s.midnight + 24*count(s.action.ends == tomorrow)
	return endHour <= r.site.clock.reached()
}

// judgeAccounts requires that, once the held work is decided, each account is as its story leaves it and nothing was done twice.
func (r *restoreRun) judgeAccounts() *verdict {
	v := &verdict{problems: map[string][]string{}}
	for _, s := range r.people.stories {
		if s.earlier != nil {
			continue
		}
		for _, login := range s.logins {
			r.checkAccount(v, s, login)
		}
	}
	v.checkBystanders(r.people.ledger)
	return v
}

func (r *restoreRun) checkAccount(v *verdict, s *story, login string) {
	want, n := r.people.ledger.about(login)
	applied := s.fate != cancelledLater
	made := applied && s.action.creates()
	if made && s.fate != deletedLater {
		want = newAccount(s, login)
	}
	if applied && s.action.effect != nil {
		s.action.effect(&want)
	}
	want.Inactive = want.Inactive || r.dateHasCome(s)
	got, _ := r.site.LMS.User(login)
	v.expect(values(got) == values(want), notAsApproved, "%s: iSpring has %s, and should have %s", s, values(got), values(want))
	v.expect(n.addUser == count(made), notOnce, "%s: %s had %d AddUser calls", s, login, n.addUser)

	// Each story that is carried out after the restore takes one write, and so does each end date.
	carriedOut := s.fate == wantedAfterAll || s.fate == duringHold
	needed := count(carriedOut) + count(r.dateHasCome(s))
	writes := r.writesSinceRestore(login)
	v.expect(writes == needed, notOnce, "%s: %s has had %d writes since the restore, and needed %d", s, login, writes, needed)
}

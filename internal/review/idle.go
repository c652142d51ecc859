package review

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// isIdle reports whether an active account has gone unused for longer than Policy.IdleAfter. The time counts from its
// last sign-in, its creation, or its reactivation by a request. Someone on leave is not idle.
func (s *survey) isIdle(a directory.Account) bool {
	last := a.LastLogin
	if last.IsZero() {
		last = a.Added
	}
	if s.now.Sub(last) <= s.policy.IdleAfter || a.IsOnLeave(s.now) {
		return false
	}
	record := s.notableRecord(a)
	return record == nil || s.now.Sub(record.ReactivatedAt()) > s.policy.IdleAfter
}

// idleRows puts those never used first, and then the longest idle.
func (s *survey) idleRows() []*findings.Row {
	byDay := map[string][]*findings.Row{}
	for _, userID := range s.idle {
		// The directory may have learnt more of the account since it was counted.
		if a, _ := s.listing.AccountByID(userID); a.Active && s.isIdle(a) {
			row := s.rowOf(a, "")
			byDay[row.LastSignIn] = append(byDay[row.LastSignIn], row)
		}
	}
	rows := make([]*findings.Row, 0, len(s.idle))
	for _, day := range slices.Sorted(maps.Keys(byDay)) {
		finding := "idle since " + day
		if day == "" {
			finding = "never used"
		}
		slices.SortFunc(byDay[day], byLogin)
		for _, row := range byDay[day] {
			row.Finding = finding
			rows = append(rows, row)
		}
	}
	return rows
}

// markWhoIsInSlack says of each idle account whether its holder is still here. It reads every member of the workspace,
// so it is left until the rows are to be shown.
func (s *survey) markWhoIsInSlack(ctx context.Context, idle *findings.List) error {
	if len(idle.Rows) == 0 {
		return nil
	}
	if !s.slackListed {
		idle.About += " Slack has not yet listed its members, so it is not known who is still here."
		return nil
	}
	present, err := s.accountsOfPresentMembers(ctx, idle.Rows)
	if err != nil {
		return err
	}
	stillHere := 0
	for _, row := range idle.Rows {
		inSlack := present[account.Key(row.UserID)]
		row.InSlack = &inSlack
		if inSlack {
			stillHere++
			row.Finding += "; still in Slack"
		} else {
			row.Finding += "; not in Slack"
		}
	}
	idle.About += fmt.Sprintf(" %d still in Slack, and %d not.", stillHere, len(idle.Rows)-stillHere)
	return nil
}

// accountsOfPresentMembers returns a set of keys, which has each of the rows' accounts whose holder has not left Slack.
// It goes by addresses as well as by the stored links, because the links of the latest listing may not be stored yet.
func (s *survey) accountsOfPresentMembers(ctx context.Context, rows []*findings.Row) (map[string]bool, error) {
	userIDs := make([]string, len(rows))
	for i, row := range rows {
		userIDs[i] = row.UserID
	}
	holders, err := s.db.HoldersOf(ctx, userIDs...)
	if err != nil {
		return nil, err
	}
	present := map[string]bool{}
	for _, h := range holders {
		if !h.Member.Left() {
			present[h.UserID] = true
		}
	}
	members, err := s.db.MembersToMatch(ctx)
	if err != nil {
		return nil, err
	}
	members = slices.DeleteFunc(members, store.Member.Left)
	for _, match := range store.MatchAddresses(members, s.listing.UserIDsWithAddress) {
		present[account.Key(match.UserID)] = true
	}
	return present, nil
}

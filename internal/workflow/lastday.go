package workflow

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

// A Last day ends at midnight for the leaver, so that it cannot end while they are at work. So does the end date that a
// change gives, since that is how a Last day is moved. Forms and files supply only the day. This file decides its time
// zone, and with that whether it has passed.

// setLastDayZones gives each item's Last day the time zone of the account's holder, or the requester's if no holder's
// is known. A deactivation whose Last day is over there loses it. Only deactivations and changes are affected.
func (w *Workflow) setLastDayZones(ctx context.Context, db store.Reader, by request.Actor, action request.Action, items []request.Item) error {
	if action != request.Deactivate && action != request.Change {
		return nil
	}
	dated := withLastDay(items)
	userIDs := make([]string, len(dated))
	for i, it := range dated {
		userIDs[i] = it.UserID
	}
	now := w.Now()
	holderZones, err := zonesOfHolders(ctx, db, userIDs, now)
	if err != nil {
		return err
	}
	requesterZone := zoneOf(by)
	for _, it := range dated {
		zone, isKnown := holderZones[account.Key(it.UserID)]
		if !isKnown {
			zone = requesterZone
		}
		if action == request.Change {
			it.EndNewDateIn(zone, now)
			continue
		}
		if problems := it.EndLastDayIn(zone, now); len(problems) > 0 {
			return problems
		}
	}
	return nil
}

// withLastDay returns the items that are not skipped, and have a Last day.
func withLastDay(items []request.Item) []*request.Item {
	var dated []*request.Item
	for i := range items {
		it := &items[i]
		if it.Status != request.Skipped && it.Dates.End != "" {
			dated = append(dated, it)
		}
	}
	return dated
}

// zonesOfHolders returns the time zones of the accounts' holders, by account.Key. If an account has several holders,
// the zone in which the day ends last counts.
func zonesOfHolders(ctx context.Context, db store.Reader, userIDs []string, now time.Time) (map[string]*time.Location, error) {
	holders, err := db.HoldersOf(ctx, userIDs...)
	if err != nil {
		return nil, err
	}
	memberIDs := make([]string, len(holders))
	for i, holder := range holders {
		memberIDs[i] = holder.MemberID
	}
	nameByMember, err := db.MemberZones(ctx, memberIDs)
	if err != nil {
		return nil, err
	}
	zoneByName := loadZones(nameByMember)
	zones := map[string]*time.Location{}
	for _, holder := range holders {
		zone := zoneByName[nameByMember[holder.MemberID]]
		if zone == nil {
			continue
		}
		other := zones[holder.UserID]
		if other == nil || offsetOf(zone, now) < offsetOf(other, now) {
			zones[holder.UserID] = zone
		}
	}
	return zones, nil
}

// loadZones loads each of the members' time zones once, since loading one reads a file. An unknown name gives nil.
func loadZones(nameByMember map[string]string) map[string]*time.Location {
	zones := map[string]*time.Location{}
	for _, name := range nameByMember {
		if _, isLoaded := zones[name]; !isLoaded {
			zones[name], _ = time.LoadLocation(name)
		}
	}
	return zones
}

// offsetOf is how many seconds a time zone is ahead of UTC.
func offsetOf(zone *time.Location, now time.Time) int {
	_, offset := now.In(zone).Zone()
	return offset
}

// previewLastDays is setLastDayZones for a file of deactivations whose accounts have been found. It adds notes that
// say what was decided, so that the preview shows what will be requested.
func (w *Workflow) previewLastDays(ctx context.Context, by request.Actor, file *roster.File) error {
	dated := withLastDay(file.Accounts)
	if err := w.setLastDayZones(ctx, w.Store.Reader, by, request.Deactivate, file.Accounts); err != nil {
		return err
	}
	passed := 0
	rowsByZone := map[string]int{}
	for _, it := range dated {
		if it.Dates.End == "" {
			passed++
		} else {
			rowsByZone[it.Dates.Zone]++
		}
	}
	if passed > 0 {
		file.Notes = append(file.Notes, "The last day has just ended, so the account is deactivated on approval, in "+plural.Of(passed, "row")+".")
	}
	if len(rowsByZone) > 0 {
		file.Notes = append(file.Notes, "A last day ends at midnight in the leaver's time zone, or in yours if Slack knows none: "+listZones(rowsByZone)+".")
	}
	return nil
}

// listZones names the first few time zones, each with its number of rows.
func listZones(rowsByZone map[string]int) string {
	const shown = 5
	names := slices.Sorted(maps.Keys(rowsByZone))
	var parts []string
	for _, name := range names[:min(len(names), shown)] {
		parts = append(parts, fmt.Sprintf("%s (%s)", name, plural.Of(rowsByZone[name], "row")))
	}
	if len(names) > shown {
		parts = append(parts, fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(parts, ", ")
}

// updateMemberZones stores the time zones that have changed. Someone who has left Slack has no working day to wait
// for, so their zone is deleted.
func (w *Workflow) updateMemberZones(ctx context.Context, members []SlackMember) error {
	stored, err := w.Store.MemberZones(ctx, memberIDsOf(members))
	if err != nil {
		return err
	}
	changed := map[string]string{}
	for _, m := range members {
		zone := m.Zone
		if m.Deactivated {
			zone = ""
		}
		if zone != stored[m.ID] {
			changed[m.ID] = zone
		}
	}
	if len(changed) == 0 {
		return nil
	}
	return w.Store.Update(ctx, func(tx *store.Tx) error { return tx.SaveMemberZones(changed) })
}

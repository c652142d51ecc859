package workflow

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

const (
	losAngeles = "America/Los_Angeles"
	tokyo      = "Asia/Tokyo"
)

func livingIn(zone string, m SlackMember) SlackMember {
	m.Zone = zone
	return m
}

func utc(day, hour int) time.Time { return time.Date(2027, 3, day, hour, 0, 0, 0, time.UTC) }

func TestALastDayEndsAtMidnightForTheLeaver(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		leaver := r.seed("parting", nil)
		r.list(livingIn(tokyo, present("parting")))
		require.NoError(t, r.UpdateMember(t.Context(), livingIn(losAngeles, present("parting"))))
		id := r.approved(r.askToDeactivate(leaver.ID, "2027-03-22"))

		midnight := utc(23, 7)
		r.runUntil(id, midnight.Add(-time.Minute))
		assert.False(t, r.user("parting").Inactive)
		r.runUntil(id, midnight.Add(time.Minute))
		assert.True(t, r.user("parting").Inactive)
	})
}

// The manager is in Berlin, which is an hour ahead of UTC.
func TestTheLeaversZoneDecidesWhetherALastDayHasPassed(t *testing.T) {
	t.Parallel()
	const lastDay = "2027-03-20"
	in := func(zone string) []SlackMember { return []SlackMember{livingIn(zone, present("parting"))} }
	cases := map[string]struct {
		now     time.Time
		holders []SlackMember
		// zone is empty if the account is to be deactivated on approval.
		zone  string
		endAt time.Time
	}{
		"over for the manager only":  {utc(20, 23), in(losAngeles), losAngeles, utc(21, 7)},
		"over for the leaver only":   {utc(20, 16), in(tokyo), "", time.Time{}},
		"over for both":              {utc(21, 8), in(losAngeles), "", time.Time{}},
		"no holder":                  {utc(20, 16), nil, manager.Zone, utc(20, 23)},
		"no holder, and over":        {utc(20, 23), nil, "", time.Time{}},
		"a holder with no zone":      {utc(20, 16), in(""), manager.Zone, utc(20, 23)},
		"a zone that does not exist": {utc(20, 16), in("Sample/Nowhere"), manager.Zone, utc(20, 23)},
		"a holder who has left":      {utc(20, 16), append(in(losAngeles), livingIn(losAngeles, gone("parting"))), manager.Zone, utc(20, 23)},
		"two holders":                {utc(20, 16), append(in(tokyo), livingIn(losAngeles, present("alias"))), losAngeles, utc(21, 7)},
	}
	fromFile := func(r *rig, content string, o roster.Options) string {
		_, draft, err := r.PreviewDeactivations(r.t.Context(), manager, strings.NewReader(content), o)
		require.NoError(r.t, err)
		return r.opened(r.SubmitDeactivations(r.t.Context(), manager, form(), draft))
	}
	ways := map[string]func(r *rig) string{
		"form": func(r *rig) string { return r.askToDeactivate(r.user("parting@example.com").ID, lastDay) },
		"cell": func(r *rig) string {
			return fromFile(r, "Login,Last day\nparting@example.com,"+lastDay, roster.Options{})
		},
		"default of a file": func(r *rig) string { return fromFile(r, "parting@example.com", roster.Options{End: lastDay}) },
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, storetest.SQLite(t), c.now)
			r.seed("parting@example.com", func(u *fakelms.User) { u.Email = "alias@example.com" })
			for _, holder := range c.holders {
				holder.At = time.Now()
				require.NoError(t, r.UpdateMember(t.Context(), holder))
			}
			for way, ask := range ways {
				d := r.load(ask(r))
				items, err := r.Store.Items(t.Context(), d.Request, 0, store.NoLimit)
				require.NoError(t, err)
				dates := items[0].Dates
				assert.Equal(t, c.zone, dates.Zone, way)
				assert.Equal(t, c.zone == "", dates.End == "", way)
				assert.WithinDuration(t, c.endAt, dates.EndAt, 0, way)
				require.NoError(t, r.Cancel(t.Context(), d.ID, manager))
			}
		})
	}
}

func TestAFileOfLeaversNamesTheZonesOfItsLastDays(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), utc(20, 16))
	for _, login := range []string{"west", "east", "unknown"} {
		r.seed(login, nil)
	}
	r.list(livingIn(losAngeles, present("west")), livingIn(tokyo, present("east")))
	file, draft, err := r.PreviewDeactivations(t.Context(), manager, strings.NewReader("west\neast\nunknown\n"), roster.Options{End: "2027-03-20"})
	require.NoError(t, err)
	notes := strings.Join(file.Notes, "\n")
	assert.Contains(t, notes, "has just ended, so the account is deactivated on approval, in 1 row.")
	assert.Contains(t, notes, "America/Los_Angeles (1 row), Europe/Berlin (1 row).")

	d := r.load(r.opened(r.SubmitDeactivations(t.Context(), manager, form(), draft)))
	assert.Equal(t, []request.Count{{Name: losAngeles, N: 1}, {Name: manager.Zone, N: 1}}, d.Summary.EndZones)
}

func TestALastDayThatIsMovedStillEndsAtMidnightForTheLeaver(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), utc(20, 16))
	west := r.seed("west", nil)
	east := r.seed("east", nil)
	r.list(livingIn(losAngeles, present("west")), livingIn(tokyo, present("east")))
	r.run(r.approved(r.askToDeactivate(west.ID, "2027-03-21")))
	unchanged := func(*request.Account) {}

	moved := r.approved(r.opened(r.askToChange(west.ID, "2027-03-22", unchanged)))
	assert.WithinDuration(t, utc(23, 7), r.run(moved).Items[0].Dates.EndAt, 0)
	assert.Contains(t, r.cardText(moved), losAngeles)

	// The day is over in Tokyo. A change deactivates nobody at once, so it ends with the manager's day.
	today := r.opened(r.askToChange(east.ID, "2027-03-20", unchanged))
	assert.WithinDuration(t, utc(20, 23), r.load(today).Items[0].Dates.EndAt, 0)
}

package workflow

import (
	"context"
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/soap"
)

// colleagueIn is an HR file whose one row has the sample account's learner, who starts in Sales.
func colleagueIn(department string) HRFile {
	return HRFile{Name: "staff.csv", Content: []byte("Email,Department\ncolleague@example.com," + department + "\n")}
}

// syncColleague runs a sync, and returns the state that the row was in and the ID of the request, if it made one.
func (r *rig) syncColleague(department string, choice hrsync.Choice) (state hrsync.State, id string) {
	sync, err := r.CompareHRFile(r.t.Context(), colleagueIn(department))
	require.NoError(r.t, err)
	require.Len(r.t, sync.Differences, 1)
	synced, err := r.RequestSync(r.t.Context(), "operator", sync, choice)
	require.NoError(r.t, err)
	for _, made := range synced.Requests {
		req, err := r.Store.RequestNumbered(r.t.Context(), made.Number)
		require.NoError(r.t, err)
		id = req.ID
	}
	return sync.Differences[0].State, id
}

func TestADenialStandsUntilALaterSyncIsDecided(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		nightly := hrsync.Choice{Kinds: hrsync.ProposedKinds()}
		_, id := r.syncColleague("Finance", nightly)
		require.NoError(t, r.Deny(t.Context(), id, approver, "Not yet."))

		_, id = r.syncColleague("Finance", hrsync.Choice{AllDenied: true})
		require.NoError(t, r.Cancel(t.Context(), id, approver))
		state, id := r.syncColleague("Finance", nightly)
		assert.Equal(t, hrsync.Denied, state, "a cancellation decides nothing")
		assert.Empty(t, id)

		_, id = r.syncColleague("Marketing", nightly)
		r.runUntil(r.approved(id), firstDay.Add(time.Hour))
		state, _ = r.syncColleague("Finance", nightly)
		assert.Equal(t, hrsync.New, state, "the row has changed, and changed back")
	})
}

// leakySource leaves one account out of its listings, as a page that shifts while it is read can.
type leakySource struct {
	directory.Source
	lostLogin string
}

func (s leakySource) Users(ctx context.Context) iter.Seq2[soap.User, error] {
	return func(yield func(soap.User, error) bool) {
		for u, err := range s.Source.Users(ctx) {
			if u.Login != s.lostLogin && !yield(u, err) {
				return
			}
		}
	}
}

func TestASyncTellsALostAccountFromADeletedOne(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.withReview()
	const login = "colleague@example.com"
	r.Directory = directory.New(directory.Options{Source: leakySource{r.LMS.(directory.Source), login}, Now: r.Now})
	r.Directory.Relist(t.Context())

	_, err := r.CompareHRFile(t.Context(), colleagueIn("Sales"))
	require.ErrorContains(t, err, "could not be read in full")

	others := slices.DeleteFunc(r.lms.Users(), func(u fakelms.User) bool { return u.Login == login })
	require.NoError(t, r.lms.SetUsers(others))
	_, err = r.CompareHRFile(t.Context(), colleagueIn("Sales"))
	assert.NoError(t, err)
}

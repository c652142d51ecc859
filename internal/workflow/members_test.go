package workflow

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

func present(name string) SlackMember {
	return SlackMember{ID: "U" + name, Email: name + "@example.com", At: time.Now()}
}

func gone(name string) SlackMember {
	m := present(name)
	m.Deactivated = true
	return m
}

func withheld(m SlackMember) SlackMember { m.Email = ""; return m }

func (r *rig) list(members ...SlackMember) {
	require.NoError(r.t, r.UpdateMembers(r.t.Context(), members))
}

// leavers gives, by address, the stage of each leaver who has one and whose accounts are still being looked for.
func (r *rig) leavers() map[string]store.Matching {
	list, err := r.Store.UnmatchedLeavers(r.t.Context())
	require.NoError(r.t, err)
	found := map[string]store.Matching{}
	for _, m := range list {
		if m.Email != "" {
			found[m.Email] = m.Matching
		}
	}
	return found
}

func TestLeaversAreKnownByTheAddressThatTheyLastHad(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first := []SlackMember{gone("early"), withheld(gone("unknown")), present("Ada"), present("absent"), present("twice")}
		for i := range 2 * membersAtOnce {
			first = append(first, present(fmt.Sprint(i)))
		}
		r.list(first...)
		assert.Equal(t, map[string]store.Matching{"early@example.com": store.MatchForReview}, r.leavers())

		invitedAgain := present("twice")
		invitedAgain.ID = "Uanother"
		r.list(gone("early"), withheld(gone("Ada")), gone("brief"), gone("twice"), invitedAgain)
		assert.Equal(t, map[string]store.Matching{
			"early@example.com": store.MatchForReview, "ada@example.com": store.MatchNow, "brief@example.com": store.MatchNow, "twice@example.com": store.MatchNow,
		}, r.leavers())
	})
}

func TestAnOlderListDoesNotUndoALeaving(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		older := present("ada")
		older.At = older.At.Add(-time.Second)
		r.list(older)
		require.NoError(t, r.UpdateMember(t.Context(), gone("ada")))
		r.list(older)
		assert.Len(t, r.leavers(), 1)

		beforeTheClockWasSetBack := gone("ben")
		beforeTheClockWasSetBack.At = time.Now().Add(time.Hour)
		r.list(beforeTheClockWasSetBack)
		r.list(present("ada"), present("ben"))
		assert.Empty(t, r.leavers())
	})
}

func TestForgetErasesALeaversAddressForGood(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.list(gone("ada"), gone("ben"))
		result, err := r.Forget(t.Context(), "Ada@example.com", request.Person{})
		require.NoError(t, err)
		assert.Equal(t, 1, result.Members)
		assert.Equal(t, []string{string(request.EventForgotten)}, r.events())
		r.list(gone("ada"), gone("ben"))
		assert.Equal(t, map[string]store.Matching{"ben@example.com": store.MatchForReview}, r.leavers())
	})
}

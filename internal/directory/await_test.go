package directory_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
)

func TestCallersWhoComeTogetherShareOneListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &counting{departments: 1, users: 2}
		d := run(t, source)
		var callers sync.WaitGroup
		for range 10 {
			time.Sleep(20 * time.Millisecond)
			callers.Go(func() { assert.NoError(t, d.AwaitListing(t.Context(), time.Now())) })
		}
		callers.Wait()
		time.Sleep(time.Minute)
		assert.EqualValues(t, 2, source.listing.Load(), "the first, and the shared one")
	})
}

func TestASlowListingServesACallerWhoComesBack(t *testing.T) {
	for name, ahead := range map[string]time.Duration{"now": 0, "a time that is still to come": time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			source := &counting{departments: 1, users: 2}
			d := run(t, source)
			source.inMidListing = func() { time.Sleep(50 * time.Second) }
			time.Sleep(time.Second)
			since := time.Now().Add(ahead)
			await := func() error {
				ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
				defer cancel()
				return d.AwaitListing(ctx, since)
			}
			require.ErrorIs(t, await(), context.DeadlineExceeded, name)
			require.ErrorIs(t, await(), context.DeadlineExceeded, name)
			require.NoError(t, await(), name)
			time.Sleep(time.Minute)
			assert.EqualValues(t, 2, source.listing.Load(), name)
		})
	}
}

func TestTheDirectoryIsReadyOnceTheFirstListingHasEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &counting{departments: 1, users: 2, inMidListing: func() { time.Sleep(10 * time.Second) }}
		d := run(t, source)
		assert.ErrorContains(t, d.Ready(), "still being read")
		time.Sleep(11 * time.Second)
		assert.NoError(t, d.Ready())

		failing := directory.New(directory.Options{Source: &patchy{Source: source, users: true, departments: true}})
		require.NotEmpty(t, failing.Refresh(t.Context()))
		assert.NoError(t, failing.Ready(), "an outage of iSpring does not count")
	})
}

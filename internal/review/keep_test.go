package review_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/review/findings"
)

func TestSigningOffEarlyDoesNotProlongAKeep(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ctx := t.Context()
		r.ok(r.lms.SetUsers(nil))
		r.seed("first", unused)
		r.seed("second", unused)
		r.refresh()
		r.ok(r.Tick(ctx))
		keepAndSignOff := func(position int) {
			_, err := r.Keep(ctx, approver, oneRow(r.list(findings.Idle).Rows[position].Subject(findings.Idle)))
			r.ok(err)
			_, signed, err := r.SignOff(ctx, approver, r.report().Digest)
			r.ok(err)
			assert.True(t, signed)
		}
		openAfter := func(wait time.Duration) int {
			r.skip(wait)
			r.ok(r.Tick(ctx))
			return r.list(findings.Idle).Open()
		}

		keepAndSignOff(0)
		assert.Equal(t, 1, openAfter(85*day))
		keepAndSignOff(1)
		assert.Equal(t, 0, openAfter(4*day))
		assert.Equal(t, 1, openAfter(day), "the first has had its 90 days")
		assert.False(t, r.report().Awaited)
		assert.Equal(t, 2, openAfter(85*day))
	})
}

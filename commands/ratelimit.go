package commands

import (
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/registrar/registrar/internal/request"
)

const (
	actionsPerMinute = 120
	// A keystroke in a picker costs a tenth of any other action.
	keystrokesPerAction = 10
	// tokensPerMinute is also the size of a person's bucket. A token pays for one keystroke.
	tokensPerMinute = actionsPerMinute * keystrokesPerAction
)

// rateLimits gives each person a token bucket, so that nobody can use up the Slack and iSpring calls that
// everyone shares. The zero value is ready to use.
type rateLimits struct {
	mu       sync.Mutex
	byUser   map[string]*rate.Limiter
	prunedAt time.Time
}

// admit charges the user for one action or one keystroke. It returns a refusal if they are over the limit.
func (l *rateLimits) admit(user string, keystroke bool, now time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.prunedAt) > time.Minute {
		l.prune(now)
	}
	if l.byUser[user] == nil {
		l.byUser[user] = rate.NewLimiter(tokensPerMinute/60, tokensPerMinute)
	}
	cost := keystrokesPerAction
	if keystroke {
		cost = 1
	}
	allowed := l.byUser[user].AllowN(now, cost)
	if !allowed {
		return &request.Refusal{Text: fmt.Sprintf("That is more than %d actions in a minute, so this one was not carried out. Wait a few seconds and try again.", actionsPerMinute)}
	}
	return nil
}

// prune drops the buckets that are full, since a new bucket would be the same. The caller holds l.mu.
func (l *rateLimits) prune(now time.Time) {
	inUse := map[string]*rate.Limiter{}
	for user, bucket := range l.byUser {
		if bucket.TokensAt(now) < tokensPerMinute {
			inUse[user] = bucket
		}
	}
	l.byUser = inUse
	l.prunedAt = now
}

package bot

import (
	"context"
	"maps"
	"sync"

	"golang.org/x/time/rate"
)

const (
	// postBurst is how many messages may be sent at once. Slack lets short bursts pass its limit of a
	// message a second in each channel.
	postBurst = 3
	// pruneThreshold is how many channels may have a limiter before the idle ones are dropped.
	pruneThreshold = 256
)

// channelLimiter spaces out posts and uploads, with a separate rate limit for each channel. Edits share one limit for
// the whole workspace, which is Client.editLimiter.
type channelLimiter struct {
	rate      rate.Limit
	mu        sync.Mutex
	byChannel map[string]*rate.Limiter
}

func newChannelLimiter(perSecond float64) *channelLimiter {
	return &channelLimiter{rate: rate.Limit(perSecond), byChannel: map[string]*rate.Limiter{}}
}

// wait blocks until a message may be sent in channel.
func (l *channelLimiter) wait(ctx context.Context, channel string) error {
	return l.limiterFor(channel).Wait(ctx)
}

func (l *channelLimiter) limiterFor(channel string) *rate.Limiter {
	l.mu.Lock()
	defer l.mu.Unlock()
	if limiter, ok := l.byChannel[channel]; ok {
		return limiter
	}
	if len(l.byChannel) >= pruneThreshold {
		// A limiter with its whole burst available is the same as a new one, so nothing is lost.
		maps.DeleteFunc(l.byChannel, func(_ string, limiter *rate.Limiter) bool { return limiter.Tokens() >= postBurst })
	}
	limiter := rate.NewLimiter(l.rate, postBurst)
	l.byChannel[channel] = limiter
	return limiter
}

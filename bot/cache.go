package bot

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"
)

// cache holds what Slack said, by ID, because its rate limits do not allow a look-up for each click.
// Entries are never evicted: each reader says how old a value it will accept. The zero value is
// ready, and safe for concurrent use.
type cache[T any] struct {
	mu      sync.RWMutex
	entries map[string]cacheEntry[T]
	fetches singleflight.Group
}

type cacheEntry[T any] struct {
	value T
	// askedAt is when the call to Slack began, not when it ended, so that an age is never understated.
	askedAt time.Time
}

// get returns a value no older than maxAge, and calls fetch if it has none. Callers who miss
// together share one fetch.
func (c *cache[T]) get(ctx context.Context, id string, maxAge time.Duration, fetch func(context.Context) (T, error)) (T, error) {
	if value, ok := c.fresh(id, maxAge); ok {
		return value, nil
	}
	var zero T
	if err := ctx.Err(); err != nil {
		// Nobody would wait for the fetch, and it would still count against Slack's limits.
		return zero, err
	}
	fetched := c.fetches.DoChan(id, func() (any, error) {
		// Other callers may be waiting for this fetch, so it goes on if the first one gives up.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
		defer cancel()
		askedAt := time.Now()
		value, err := fetch(ctx)
		if err == nil {
			c.put(id, value, askedAt)
		}
		return value, err
	})
	select {
	case result := <-fetched:
		value, _ := result.Val.(T)
		return value, result.Err
	case <-ctx.Done():
		return zero, ctx.Err()
	}
}

// fresh returns the stored value, and reports whether there is one younger than maxAge.
func (c *cache[T]) fresh(id string, maxAge time.Duration) (T, bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	entry, ok := c.entries[id]
	// The monotonic clock stops while the machine sleeps, so the wall clock is asked too. Round(0) selects it.
	age := max(time.Since(entry.askedAt), time.Since(entry.askedAt.Round(0)))
	return entry.value, ok && age < maxAge
}

// last returns the stored value however old it is, or the zero value.
func (c *cache[T]) last(id string) T {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.entries[id].value
}

// find returns any stored value that matches, however old it is. match may not use the cache.
func (c *cache[T]) find(match func(T) bool) (T, bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	for _, entry := range c.entries {
		if match(entry.value) {
			return entry.value, true
		}
	}
	var zero T
	return zero, false
}

// all yields every value. It holds no lock meanwhile, so the loop may use the cache.
func (c *cache[T]) all(yield func(T) bool) {
	c.mu.RLock()
	ids := slices.Collect(maps.Keys(c.entries))
	c.mu.RUnlock()
	for _, id := range ids {
		if !yield(c.last(id)) {
			return
		}
	}
}

// put stores a value, unless the cache has a newer one.
func (c *cache[T]) put(id string, value T, askedAt time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries[id].askedAt.After(askedAt) {
		return
	}
	if c.entries == nil {
		c.entries = map[string]cacheEntry[T]{}
	}
	c.entries[id] = cacheEntry[T]{value: value, askedAt: askedAt}
}

package bot

import (
	"maps"
	"slices"
	"sync"
)

// socketSet tracks this process's sockets. Each passes through beginDial and then either abandonDial
// or remove. In between, markReady says that Slack has greeted it and will send traffic on it.
type socketSet struct {
	mu    sync.Mutex
	ready map[*socket]bool
	// count includes sockets that are not ready, since Slack may be counting those already.
	count int

	// closing is held by the socket that is closing. They close one at a time, so that another stays
	// open to carry its last acks.
	closing sync.Mutex
}

func (set *socketSet) beginDial() {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.count++
}

func (set *socketSet) abandonDial() {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.count--
}

func (set *socketSet) markReady(s *socket) {
	set.mu.Lock()
	defer set.mu.Unlock()
	if set.ready == nil {
		set.ready = map[*socket]bool{}
	}
	set.ready[s] = true
}

func (set *socketSet) remove(s *socket) {
	set.mu.Lock()
	defer set.mu.Unlock()
	delete(set.ready, s)
	set.count--
}

// openOrOpening is how many of the connections that Slack counts can be this process's own.
func (set *socketSet) openOrOpening() int {
	set.mu.Lock()
	defer set.mu.Unlock()
	return set.count
}

// all returns the sockets that are ready.
func (set *socketSet) all() []*socket {
	set.mu.Lock()
	defer set.mu.Unlock()
	return slices.Collect(maps.Keys(set.ready))
}

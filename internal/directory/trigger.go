package directory

import "context"

// trigger folds any number of requests for a refresh into one. A request that comes while a refresh runs is kept for the next.
type trigger chan struct{}

func newTrigger() trigger { return make(trigger, 1) }

// pull asks for a refresh. It never waits.
func (t trigger) pull() {
	select {
	case t <- struct{}{}:
	default:
	}
}

// wait returns true once a refresh has been asked for, or false if ctx ends first.
func (t trigger) wait(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-t:
		return true
	}
}

// reset forgets any request that has been made.
func (t trigger) reset() {
	select {
	case <-t:
	default:
	}
}

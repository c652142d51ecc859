package store

import "context"

// Context is the one under which the transaction runs, for code that is given only the Tx and has to read.
func (tx *Tx) Context() context.Context { return tx.ctx }

package store

import (
	"context"
)

// AddressesOfLeavers reports which of these clean addresses last belonged to a Slack member who has left. An address
// that has passed to a present member is not among them.
func (r Reader) AddressesOfLeavers(ctx context.Context, emails []string) (map[string]bool, error) {
	left, err := allIn(ctx, r, scalar[string], `SELECT m.email FROM members m WHERE m.left_at > 0 AND m.email <> ''
		AND NOT EXISTS (SELECT 1 FROM members here WHERE here.email = m.email AND here.left_at = 0) AND m.email`, emails)
	found := make(map[string]bool, len(left))
	for _, email := range left {
		found[email] = true
	}
	return found, err
}

package review

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/store"
)

// linkHolders links each Slack member to the listed accounts that have the member's address, which makes the member
// a holder of those accounts. complete says that the listing lacks no account.
func (r *Review) linkHolders(ctx context.Context, listing *directory.Snapshot, complete bool) error {
	members, err := r.Store.MembersToMatch(ctx)
	if err != nil {
		return err
	}
	anyLeavers := slices.ContainsFunc(members, store.Member.Left)
	present := slices.DeleteFunc(members, store.Member.Left)
	matches, err := withoutLinked(ctx, r.Store.Reader, store.MatchAddresses(present, listing.UserIDsWithAddress))
	if err != nil {
		return err
	}
	for part := range slices.Chunk(matches, updatesPerTransaction) {
		if err := r.Store.Update(ctx, func(tx *store.Tx) error { return tx.LinkHolders(part) }); err != nil {
			return err
		}
	}
	if !anyLeavers {
		return nil
	}
	return r.Store.Update(ctx, func(tx *store.Tx) error { return linkLeavers(ctx, tx, listing, complete) })
}

// withoutLinked leaves out the matches that are stored already, which after the first listing is nearly all.
func withoutLinked(ctx context.Context, db store.Reader, matches []store.AddressMatch) ([]store.AddressMatch, error) {
	if len(matches) == 0 {
		return nil, nil
	}
	linked := map[account.Holder]bool{}
	err := db.EachHolder(ctx, func(userID, memberID string) { linked[account.Holder{UserID: userID, MemberID: memberID}] = true })
	return slices.DeleteFunc(matches, func(m store.AddressMatch) bool {
		return linked[account.Holder{UserID: account.Key(m.UserID), MemberID: m.Member.ID}]
	}), err
}

// linkLeavers links the members who have left Slack. A leaver's address may later pass to someone else, so once it has
// been matched against a complete listing that began after they left, it is never matched again.
func linkLeavers(ctx context.Context, tx *store.Tx, listing *directory.Snapshot, complete bool) error {
	leavers, err := tx.UnmatchedLeavers(ctx)
	if err != nil {
		return err
	}
	matches := store.MatchAddresses(leavers, listing.UserIDsWithAddress)
	if err := tx.LinkHolders(matches); err != nil {
		return err
	}
	if !complete {
		return nil
	}
	var matched []store.Member
	for _, m := range leavers {
		// Someone who is MatchNow is still waiting to share a card with other leavers.
		if m.Matching != store.MatchNow && m.LeftAt.Before(listing.UsersAt()) {
			m.Matching = store.Matched
			matched = append(matched, m)
		}
	}
	return tx.SaveMembers(matched...)
}

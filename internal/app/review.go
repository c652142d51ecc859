package app

import (
	"cmp"
	"context"
	"errors"
	"net/url"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
)

// newReview returns a review with no Directory. The caller sets that afterwards, because the bot's
// directory is itself built with two of the review's methods as hooks.
func newReview(db *store.Store, lms *ispring.Client, s *settings.Settings, o Options) *review.Review {
	return &review.Review{
		Store: db, LMS: lms, Announcer: notify.Announcer{Log: o.Log}, Now: o.Now, Log: o.Log,
		ISpringHost: hostOf(cmp.Or(s.SignInURL, s.ISpring.URL)),
		Policy:      review.Policy{Seats: s.Seats, IdleAfter: s.IdleAfter, Every: s.ReviewEvery, RemindAfter: s.Policy.RemindAfter},
	}
}

// hostOf returns the host of an address from the settings, or "" if it has none.
func hostOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Host
}

// standaloneReview returns a review for a subcommand, outside the running bot. Its directory has no hooks,
// so reading iSpring writes nothing to the database.
func standaloneReview(ctx context.Context, db *store.Store, s *settings.Settings, o Options) (*review.Review, error) {
	lms, err := ispring.New(s.ISpring)
	if err != nil {
		return nil, err
	}
	accessReview := newReview(db, lms, s, o)
	accessReview.Directory, _, err = openDirectory(ctx, db, directoryOptions(lms, s, o))
	return accessReview, err
}

// ReadReview lists iSpring's accounts and draws up the review without writing to db, so it can run beside the bot.
// failures are the lists that iSpring would not give.
func ReadReview(ctx context.Context, db *store.Store, s *settings.Settings, o Options) (report *findings.Report, failures []error, err error) {
	accessReview, err := standaloneReview(ctx, db, s, o)
	if err != nil {
		return nil, nil, err
	}
	return accessReview.ReadNow(ctx)
}

// Compare lists iSpring's accounts and records what has changed, as the bot does at each refresh.
func Compare(ctx context.Context, db *store.Store, s *settings.Settings, o Options) error {
	accessReview, err := standaloneReview(ctx, db, s, o)
	if err != nil {
		return err
	}
	accessReview.BeforeListing(ctx)
	if failures := accessReview.Directory.Refresh(ctx); len(failures) > 0 {
		return errors.Join(failures...)
	}
	accessReview.OnListing(ctx, accessReview.Directory.Snapshot())
	return nil
}

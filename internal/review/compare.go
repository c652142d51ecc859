package review

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

const readingKey = "review/reading"

// reading is the stored state of the comparison, beside the accounts' records.
type reading struct {
	// Revision rises with each write. A listing counts only if nobody has written since it began, so one
	// replica's older view never undoes another's, whatever their clocks say.
	Revision int64 `json:"revision"`
	// At is when the last complete listing began, API what gave it, and Account whose it was.
	At         time.Time `json:"at,omitzero"`
	API        string    `json:"api,omitempty"`
	Account    string    `json:"account,omitempty"`
	BaselineAt time.Time `json:"baseline_at,omitzero"`
	// Untold counts the changes that have been recorded and that no message has yet summed up.
	Untold tally `json:"untold,omitzero"`
	// Seats is the last count of each month, by yyyy-mm.
	Seats map[string]int `json:"seats,omitempty"`
}

// isBaseline reports whether there is nothing that a listing can be compared with.
func (last reading) isBaseline(listing *directory.Snapshot) bool {
	otherAccount := last.Account != "" && listing.Identity() != "" && last.Account != listing.Identity()
	return last.BaselineAt.IsZero() || otherAccount
}

// listingStart is how the database stood just before a listing began.
type listingStart struct {
	last reading
	// head is the newest event. The listing shows all the work that is recorded up to it.
	head int64
}

func (r *Review) startListing(ctx context.Context) (listingStart, error) {
	last, err := store.ValueOrZero[reading](ctx, r.Store.Reader, readingKey)
	head, headErr := r.Store.Head(ctx)
	return listingStart{last, head.Number}, errors.Join(err, headErr)
}

// BeforeListing is the directory's hook of that name.
func (r *Review) BeforeListing(ctx context.Context) {
	r.listing = nil
	if start, err := r.startListing(ctx); err == nil {
		r.listing = &start
	} else if ctx.Err() == nil {
		r.Log.Warn("cannot read the database, so this listing of iSpring's accounts will not be compared", "error", err)
	}
}

// OnListing is the directory's hook of that name. It records what has changed with no request behind it.
func (r *Review) OnListing(ctx context.Context, listing *directory.Snapshot) {
	if r.listing == nil || listing.UsersAt().IsZero() {
		return
	}
	began := time.Now()
	c, err := r.compare(ctx, listing, *r.listing)
	if err == nil {
		err = r.record(ctx, c)
	}
	if err == nil || errors.Is(err, errOvertaken) {
		err = r.linkHolders(ctx, listing, c.whole)
	}
	switch {
	case err == nil && (c.baseline || len(c.changes) > 0):
		r.Log.Info("compared iSpring's accounts", "accounts", c.listed, "outside", len(c.changes), "took", time.Since(began))
	case err != nil && ctx.Err() == nil:
		r.Log.Warn("cannot compare iSpring's accounts; the next listing will find what has changed", "error", err)
	}
}

// comparison is what one listing calls for: which records differ from it, and how.
type comparison struct {
	listing *directory.Snapshot
	start   listingStart
	now     time.Time
	// baseline is set for the first listing of an iSpring account, which is stored and raises no alarm.
	baseline bool
	listed   int
	// whole is set if the listing lacks no account that may still exist. cutShort is set if it has left out more
	// accounts than can be read one by one.
	whole, cutShort bool
	// gone holds the keys of the accounts that iSpring has confirmed it no longer has.
	gone map[string]bool
	// updates are the keys of the records that are to be changed with nothing to report, in order.
	updates []string
	// changes are in the order of their userIds, with the alarming ones last.
	changes []outsideChange
}

// compare writes nothing to the database.
func (r *Review) compare(ctx context.Context, listing *directory.Snapshot, start listingStart) (*comparison, error) {
	c := &comparison{listing: listing, start: start, now: r.Now(), baseline: start.last.isBaseline(listing), gone: map[string]bool{}}
	db := r.Store.Reader
	differing, lacking, err := c.findDifferences(ctx, db)
	if err != nil {
		return nil, err
	}
	if c.baseline {
		// What was recorded of another iSpring account is of no use here.
		if !start.last.BaselineAt.IsZero() {
			c.markGone(lacking)
			differing = append(differing, lacking...)
		}
		c.whole = true
		c.updates = differing
		slices.Sort(c.updates) // the table takes rows fastest in the order of its key
		return c, nil
	}

	if lacking, err = c.withoutNewWork(ctx, db, lacking); err != nil {
		return nil, err
	}
	gone, cutShort := r.confirmGone(ctx, lacking)
	c.markGone(gone)
	c.whole = len(gone) == len(lacking)
	c.cutShort = cutShort
	if cutShort {
		r.cutShort.Store(new(listing.UsersAt()))
	}
	differing = append(differing, gone...)
	slices.Sort(differing)
	for part := range slices.Chunk(differing, updatesAtOnce) {
		results, err := c.readRecords(ctx, db, part)
		if err != nil {
			return nil, err
		}
		for _, result := range results {
			if result.IsZero() {
				c.updates = append(c.updates, result.record.UserID)
			} else {
				c.changes = append(c.changes, result)
			}
		}
	}
	slices.SortStableFunc(c.changes, func(a, b outsideChange) int { return one(a.Alarming()) - one(b.Alarming()) })
	return c, nil
}

func (c *comparison) markGone(keys []string) {
	for _, key := range keys {
		c.gone[key] = true
	}
}

// findDifferences returns the keys of the listed accounts whose records need a closer look, and in order, those of the
// recorded accounts that the listing lacks.
func (c *comparison) findDifferences(ctx context.Context, db store.Reader) (differing, lacking []string, err error) {
	notable, err := db.NotableAccounts(ctx)
	if err != nil {
		return nil, nil, err
	}
	matching := map[string]bool{}
	err = db.EachAccess(ctx, func(key string, recorded account.Access) {
		listed, found := c.listing.AccountByID(key)
		unconfirmed := notable[key] != nil && notable[key].Unconfirmed != nil
		switch {
		case !found && recorded.Exists():
			lacking = append(lacking, key)
		case found && !unconfirmed && recorded.Matches(listed.Access()):
			matching[key] = true
		}
	})
	for _, key := range c.listing.AccountKeys() {
		c.listed++
		if !matching[key] {
			differing = append(differing, key)
		}
	}
	slices.Sort(lacking)
	return differing, lacking, err
}

// withoutNewWork leaves out the accounts that the bot has worked on since the listing began, such as those it has made.
func (c *comparison) withoutNewWork(ctx context.Context, db store.Reader, keys []string) ([]string, error) {
	records, err := db.Accounts(ctx, keys)
	var settled []string
	for _, record := range records {
		if record.ConfirmedEvent <= c.start.head {
			settled = append(settled, record.UserID)
		}
	}
	return settled, err
}

// readRecords loads records and brings them into line with the listing, without saving them.
//
// It leaves out an account that the listing may show from before or after a call of the bot's. That one waits for the
// next listing.
func (c *comparison) readRecords(ctx context.Context, db store.Reader, keys []string) ([]outsideChange, error) {
	unsettled, err := db.Unsettled(ctx)
	if err != nil {
		return nil, err
	}
	records, err := db.Accounts(ctx, keys)
	if err != nil {
		return nil, err
	}
	var results []outsideChange
	for _, record := range records {
		listed, found := c.listing.AccountByID(record.UserID)
		mayBeOurs := !record.Exists() && len(unsettled.Logins) > 0 && unsettled.Logins[request.CleanLogin(listed.Login)]
		if record.ConfirmedEvent > c.start.head || unsettled.UserIDs[record.UserID] || mayBeOurs {
			continue
		}
		result := outsideChange{record: record}
		switch {
		case found:
			if result.Change, err = c.read(ctx, db, record, listed); err != nil {
				return nil, err
			}
		case c.gone[record.UserID] && record.Exists():
			result.Change = record.Vanish()
		default:
			continue
		}
		if c.baseline {
			result.Change = account.Change{}
		}
		results = append(results, result)
	}
	return results, nil
}

// read brings one record into line with its listed account, and returns what there is to report.
func (c *comparison) read(ctx context.Context, db store.Reader, record *account.Record, listed directory.Account) (account.Change, error) {
	if typed := record.Unconfirmed; typed != nil && typed.TypedRow != 0 {
		login, err := loginInRow(ctx, db, typed.Origin.Request, typed.TypedRow)
		if err != nil {
			return account.Change{}, err
		}
		record.CheckTypedUserID(login != "" && login == request.CleanLogin(listed.Login))
	}
	isOld := !record.Exists() && (c.baseline || c.onlyOtherAPILists(listed))
	if isOld {
		record.Read(listed.Access(), account.BeforeRegistrar, c.now)
		return account.Change{}, nil
	}
	return record.Read(listed.Access(), account.OutsideRegistrar, c.now), nil
}

func loginInRow(ctx context.Context, db store.Reader, number int64, row int) (string, error) {
	r, err := db.RequestNumbered(ctx, number)
	if err != nil {
		return "", err
	}
	it, err := db.Item(ctx, r, row)
	if err != nil {
		return "", err
	}
	return it.Login, nil
}

// onlyOtherAPILists reports whether an account that is new to us is older than a last reading that came from the other API.
func (c *comparison) onlyOtherAPILists(a directory.Account) bool {
	const dateAlone = 48 * time.Hour // in a time zone that iSpring does not name
	return c.listing.UsersAPI() != c.start.last.API && !a.Added.IsZero() && c.start.last.At.Sub(a.Added) > dateAlone
}

// maxLookUps is how many of the accounts that a listing lacks are asked for one by one.
const maxLookUps = 20

// confirmGone returns those of the accounts that a listing lacks which iSpring really has no more, since a listing
// can skip some without saying so. Of many it asks for a sample, which must hold none that exists.
// Where iSpring will not look an account up, two listings in a row must lack it.
func (r *Review) confirmGone(ctx context.Context, lacking []string) (gone []string, cutShort bool) {
	missedBefore := r.missing
	r.missing = map[string]bool{}
	sample := min(len(lacking), maxLookUps)
	exists := 0
	for i := range sample {
		id := lacking[i*len(lacking)/sample]
		switch u, err := r.LMS.User(ctx, id); {
		case err == nil:
			r.Directory.Remember(u)
			exists++
		case errors.Is(err, soap.ErrUnknownUser):
			gone = append(gone, id)
		case !errors.Is(err, soap.ErrRefused):
			return gone, exists > 0
		}
	}
	switch {
	case exists > 0:
		r.Log.Warn("iSpring's list of accounts left out some that exist", "left_out", len(lacking)-len(gone))
		return gone, exists+len(gone) < len(lacking)
	case len(gone) == sample:
		return lacking, false
	}
	for _, id := range lacking {
		if r.missing[id] = true; missedBefore[id] && !slices.Contains(gone[:min(len(gone), sample)], id) {
			gone = append(gone, id)
		}
	}
	return gone, false
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

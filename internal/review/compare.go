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

const comparisonStateKey = "review/reading"

// comparisonState is what the bot remembers from one comparison to the next, apart from the accounts' records.
// It is stored as JSON under comparisonStateKey, and all replicas share it.
type comparisonState struct {
	// Revision rises with each write. A listing counts only if nobody has written since it began, so one
	// replica's older view never undoes another's, whatever their clocks say.
	Revision int64 `json:"revision"`
	// At is when the last complete listing began. API is the iSpring API that gave it, and Account identifies the
	// organisation's iSpring account that it came from.
	At      time.Time `json:"at,omitzero"`
	API     string    `json:"api,omitempty"`
	Account string    `json:"account,omitempty"`
	// BaselineAt is when the first listing of that iSpring account was stored.
	BaselineAt time.Time `json:"baseline_at,omitzero"`
	// Unannounced counts the changes that have been recorded and that no message has yet summed up.
	Unannounced changeCounts `json:"untold,omitzero"`
	// Seats is the number of active accounts in the last listing of each month, by yyyy-mm.
	Seats map[string]int `json:"seats,omitempty"`
}

// isBaseline reports whether a listing is the first of its iSpring account, so that there is nothing to compare it with.
func (last *comparisonState) isBaseline(listing *directory.Snapshot) bool {
	otherAccount := last.Account != "" && listing.Identity() != "" && last.Account != listing.Identity()
	return last.BaselineAt.IsZero() || otherAccount
}

// listingStart is how the database stood just before a listing began.
type listingStart struct {
	last comparisonState
	// head is the number of the newest audit event. The listing shows all the bot's work up to that event.
	head int64
}

func (r *Review) startListing(ctx context.Context) (listingStart, error) {
	last, err := store.ValueOrZero[comparisonState](ctx, r.Store.Reader, comparisonStateKey)
	if err != nil {
		return listingStart{}, err
	}
	head, err := r.Store.Head(ctx)
	if err != nil {
		return listingStart{}, err
	}
	return listingStart{last: last, head: head.Number}, nil
}

// BeforeListing notes how the database stands. The directory calls it just before it lists iSpring's accounts.
func (r *Review) BeforeListing(ctx context.Context) {
	r.listing = nil
	start, err := r.startListing(ctx)
	if err != nil {
		if ctx.Err() == nil {
			r.Log.Warn("cannot read the database, so this listing of iSpring's accounts will not be compared", "error", err)
		}
		return
	}
	r.listing = &start
}

// OnListing records what has changed in iSpring with no request behind it. The directory calls it with each new
// listing. A failure is only logged, because the next listing finds the same differences.
func (r *Review) OnListing(ctx context.Context, listing *directory.Snapshot) {
	if r.listing == nil || listing.UsersAt().IsZero() {
		return
	}
	err := r.processListing(ctx, listing, *r.listing)
	if err != nil && ctx.Err() == nil {
		r.Log.Warn("cannot compare iSpring's accounts; the next listing will find what has changed", "error", err)
	}
}

func (r *Review) processListing(ctx context.Context, listing *directory.Snapshot, start listingStart) error {
	began := time.Now()
	c, err := r.compare(ctx, listing, start)
	if err != nil {
		return err
	}
	err = r.record(ctx, c)
	if err != nil && !errors.Is(err, errOtherReplicaCompared) {
		return err
	}
	if err := r.linkHolders(ctx, listing, c.complete); err != nil {
		return err
	}
	if c.baseline || len(c.changes) > 0 {
		r.Log.Info("compared iSpring's accounts", "accounts", c.listed, "outside", len(c.changes), "took", time.Since(began))
	}
	return errors.Join(r.sendFirstCounts(ctx), r.askDepartments(ctx))
}

// comparison is the result of comparing one listing with the records: which records differ from it, and how.
// Review.compare makes it, and Review.record stores it. A "key" in this file is a userId as account.Key writes it.
type comparison struct {
	listing *directory.Snapshot
	start   listingStart
	now     time.Time
	// baseline is set for the first listing of an iSpring account, which is stored and raises no alarm.
	baseline bool
	// listed is the number of accounts in the listing.
	listed int
	// complete is set if the listing lacks no account that may still exist.
	complete bool
	// cutShort is set if the listing has left out more accounts than can be looked up one by one.
	cutShort bool
	// gone holds the keys of the accounts that iSpring has confirmed it no longer has.
	gone map[string]bool
	// updates are the keys of the records that are to be changed with nothing to report, in order.
	updates []string
	// changes are in the order of their userIds, with the alarming ones last.
	changes []outsideChange
}

// compare works out how a listing differs from the records. It may look accounts up in iSpring, and writes nothing
// to the database.
func (r *Review) compare(ctx context.Context, listing *directory.Snapshot, start listingStart) (*comparison, error) {
	c := &comparison{
		listing:  listing,
		start:    start,
		now:      r.Now(),
		baseline: start.last.isBaseline(listing),
		gone:     map[string]bool{},
	}
	db := r.Store.Reader
	differing, lacking, err := c.findDifferences(ctx, db)
	if err != nil {
		return nil, err
	}
	if c.baseline {
		c.planBaseline(differing, lacking)
		return c, nil
	}

	lacking, err = c.withoutRecentBotWork(ctx, db, lacking)
	if err != nil {
		return nil, err
	}
	gone, cutShort := r.confirmGone(ctx, lacking)
	c.markGone(gone)
	c.complete = len(gone) == len(lacking)
	c.cutShort = cutShort
	if cutShort {
		r.cutShort.Store(new(listing.UsersAt()))
	}
	if err := c.classify(ctx, db, append(differing, gone...)); err != nil {
		return nil, err
	}
	return c, nil
}

// planBaseline takes every difference as an update, since a first listing has nothing to report.
func (c *comparison) planBaseline(differing, lacking []string) {
	c.complete = true
	c.updates = differing
	if !c.start.last.BaselineAt.IsZero() {
		// The settings now lead to another iSpring account, so the former one's users count as gone.
		c.markGone(lacking)
		c.updates = append(c.updates, lacking...)
	}
	slices.Sort(c.updates) // the table takes rows fastest in the order of its key
}

// classify puts each of these accounts in c.changes if it has something to report, and otherwise in c.updates.
func (c *comparison) classify(ctx context.Context, db store.Reader, keys []string) error {
	slices.Sort(keys)
	var ordinary, alarming []outsideChange
	for part := range slices.Chunk(keys, updatesPerTransaction) {
		results, err := c.readRecords(ctx, db, part)
		if err != nil {
			return err
		}
		for _, result := range results {
			switch {
			case result.IsZero():
				c.updates = append(c.updates, result.record.UserID)
			case result.Alarming():
				alarming = append(alarming, result)
			default:
				ordinary = append(ordinary, result)
			}
		}
	}
	c.changes = append(ordinary, alarming...)
	return nil
}

func (c *comparison) markGone(keys []string) {
	for _, key := range keys {
		c.gone[key] = true
	}
}

// findDifferences returns two lists of keys. The first has the listed accounts whose records need a closer look. The
// second, which is sorted, has the recorded accounts that the listing lacks.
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
	if err != nil {
		return nil, nil, err
	}
	for _, key := range c.listing.AccountKeys() {
		c.listed++
		if !matching[key] {
			differing = append(differing, key)
		}
	}
	slices.Sort(lacking)
	return differing, lacking, nil
}

// withoutRecentBotWork leaves out the accounts that the bot has worked on since the listing began, such as those it has made.
func (c *comparison) withoutRecentBotWork(ctx context.Context, db store.Reader, keys []string) ([]string, error) {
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
		changedDuringListing := record.ConfirmedEvent > c.start.head
		callIsOut := unsettled.UserIDs[record.UserID]
		// The bot does not know a new account's userId until its call is answered, so it goes by the login.
		mayBeOurNewAccount := !record.Exists() && len(unsettled.Logins) > 0 && unsettled.Logins[request.CleanLogin(listed.Login)]
		if changedDuringListing || callIsOut || mayBeOurNewAccount {
			continue
		}
		result := outsideChange{record: record}
		switch {
		case found:
			result.Change, err = c.read(ctx, db, record, listed)
			if err != nil {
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
	// TypedRow is set if the userId rests on an approver's word. The listing can now show whether it has the right
	// login.
	if typed := record.Unconfirmed; typed != nil && typed.TypedRow != 0 {
		login, err := loginInRow(ctx, db, typed.Origin.Request, typed.TypedRow)
		if err != nil {
			return account.Change{}, err
		}
		record.CheckTypedUserID(login != "" && login == request.CleanLogin(listed.Login))
	}
	wasThereBefore := c.baseline || c.wasHiddenByOtherAPI(listed)
	if !record.Exists() && wasThereBefore {
		record.Read(listed.Access(), account.BeforeRegistrar, c.now)
		return account.Change{}, nil
	}
	return record.Read(listed.Access(), account.OutsideRegistrar, c.now), nil
}

// loginInRow returns the login that one row of the request with this number asked for.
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

// wasHiddenByOtherAPI reports whether an account that has no record only seems new. REST and SOAP may not list the
// same accounts. If the last listing came from the other API, and the account is older than that listing, it is not new.
func (c *comparison) wasHiddenByOtherAPI(a directory.Account) bool {
	// iSpring gives only the day on which an account was added, in a time zone that it does not name.
	const margin = 48 * time.Hour
	if c.listing.UsersAPI() == c.start.last.API || a.Added.IsZero() {
		return false
	}
	return c.start.last.At.Sub(a.Added) > margin
}

// maxLookUps is how many of the accounts that a listing lacks are asked for one by one.
const maxLookUps = 20

// confirmGone finds out which of the accounts that a listing lacks have really been removed from iSpring. A listing
// can skip accounts without saying so.
//
// It looks up as many as maxLookUps of them. If iSpring knows none of those, it takes all the others to be gone too.
// If any of them exists, the listing is faulty, and cutShort reports whether that leaves any account unexplained.
// If iSpring refuses the look-ups, an account is gone once two listings in a row have lacked it.
func (r *Review) confirmGone(ctx context.Context, lacking []string) (gone []string, cutShort bool) {
	missedBefore := r.missing
	r.missing = map[string]bool{}

	sampleSize := min(len(lacking), maxLookUps)
	existing := 0
	for i := range sampleSize {
		id := lacking[i*len(lacking)/sampleSize] // spreads the sample evenly
		user, err := r.LMS.User(ctx, id)
		switch {
		case err == nil:
			r.Directory.Remember(user)
			existing++
		case errors.Is(err, soap.ErrUnknownUser):
			gone = append(gone, id)
		case !errors.Is(err, soap.ErrRefused):
			return gone, existing > 0 // iSpring is not answering, so the rest wait for the next listing
		}
	}
	if existing > 0 {
		r.Log.Warn("iSpring's list of accounts left out some that exist", "left_out", len(lacking)-len(gone))
		return gone, existing+len(gone) < len(lacking)
	}
	if len(gone) == sampleSize {
		return lacking, false
	}

	confirmed := slices.Clone(gone)
	for _, id := range lacking {
		r.missing[id] = true
		if missedBefore[id] && !slices.Contains(confirmed, id) {
			gone = append(gone, id)
		}
	}
	return gone, false
}

package workflow

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/soap"
)

// A sync compares HR's export with iSpring, which this file does, and then asks for the differences (syncrequest.go).
//
// The bot goes on working meanwhile, and another sync may run. Nothing is asked for twice all the same, because each
// request is seen at one of three moments. One that closed before the comparison shows in iSpring's accounts, or among
// the denials. One that was open is read before those accounts are. Any newer one is read in the transaction that
// stores the sync's own requests.

const syncing = "Syncing with an HR file"

// HRFile is HR's export, and how to read it.
type HRFile struct {
	Name    string
	Content []byte
	Options roster.Options
}

// Sync is an HR file that has been compared with iSpring.
type Sync struct {
	// File says how the file was read. While it has questions, nothing is compared, and Result is empty.
	File *roster.File
	hrsync.Result
	// FileName is fit to show, and Digest is the file's SHA-256 in hex.
	FileName, Digest string
	// Pickable are the first few absent accounts that can be deactivated. Only PreviewSync sets it.
	Pickable []hrsync.Difference

	// zone is the time zone that the file's dates are meant in.
	zone *time.Location
	// lastRequest is the number of the newest request when the comparison began.
	lastRequest int64
}

// MaySync refuses anyone but an approver, since a sync shows all of iSpring's accounts.
func (w *Workflow) MaySync(ctx context.Context, by request.Actor) error {
	return w.recordRefusal(ctx, "", by, syncing, w.checkSync(by))
}

func (w *Workflow) checkSync(by request.Actor) error {
	if err := by.CheckApprover(); err != nil {
		return err
	}
	return w.checkAsk(by.ForExistingAccount())
}

// CompareHRFile lists iSpring's accounts and compares a file with them, for a process whose Directory is not running.
// The caller has that read its other lists first. It writes nothing, and works without a Store.
//
// A file that cannot be used gives request.Problems or a
// roster.ChoiceError, and so does an incomplete reading of iSpring.
func (w *Workflow) CompareHRFile(ctx context.Context, file HRFile) (*Sync, error) {
	return w.compareHRFile(ctx, file, w.Directory.ListAccounts)
}

// PreviewSync is CompareHRFile for a file that an approver has sent in Slack. It records the look, saves the
// differences for an hour as a draft, and returns the draft's ID for SubmitSync. Nothing is requested yet.
func (w *Workflow) PreviewSync(ctx context.Context, by request.Actor, file HRFile) (sync *Sync, draft string, err error) {
	if err := w.MaySync(ctx, by); err != nil {
		return nil, "", err
	}
	file.Options.Now = w.Now().In(zoneOf(by))
	w.Directory.Relist(ctx)
	sync, err = w.compareHRFile(ctx, file, w.awaitNewListing)
	if err != nil || len(sync.File.Questions) > 0 {
		return sync, "", err
	}
	sync.Pickable, err = w.pickableAbsent(ctx, sync.Absent)
	if err != nil {
		return nil, "", err
	}
	look := request.Event{Type: request.EventLookedUp, By: by.Person, Note: sync.FileName}
	look.Outcome = "every account, in a preview of a sync with an HR file of " + plural.Of(sync.Rows, "row")
	if err := w.record(ctx, look); err != nil {
		return nil, "", err
	}
	draft = rand.Text()
	return sync, draft, w.Store.SaveDraft(ctx, by.ID, draft, sync.draft())
}

// awaitNewListing waits for the running Directory to list the accounts afresh. It leaves its caller time to say so if that fails.
func (w *Workflow) awaitNewListing(ctx context.Context) error {
	const patience = 90 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return w.Directory.AwaitListing(ctx, w.Now())
}

func (w *Workflow) compareHRFile(ctx context.Context, file HRFile, listAccounts func(context.Context) error) (*Sync, error) {
	if !w.Directory.DepartmentsCurrent() {
		return nil, incompleteReading(cmp.Or(w.Directory.SetUpFault(), errNoDepartments))
	}
	if file.Options.Now.IsZero() {
		file.Options.Now = w.Now()
	}
	export, err := w.readExport(ctx, file)
	if err != nil {
		return nil, err
	}
	sync := &Sync{File: export.File, FileName: request.Clean(file.Name), Digest: fmt.Sprintf("%x", sha256.Sum256(file.Content))}
	sync.zone = file.Options.Now.Location()
	if len(export.Questions) > 0 {
		return sync, nil
	}

	before, err := w.readBeforeListing(ctx)
	if err != nil {
		return nil, err
	}
	if err := listAccounts(ctx); err != nil {
		return nil, incompleteReading(err)
	}
	accounts := w.Directory.Snapshot()
	if err := w.checkListingComplete(ctx, accounts, before.userIDs); err != nil {
		return nil, incompleteReading(err)
	}

	matching := hrsync.Match(export.Employees, accounts)
	records, err := w.recordsForSync(ctx, matching.UserIDs())
	if err != nil {
		return nil, err
	}
	known := hrsync.Known{Records: records, History: before.history, HasLastDays: export.HasLastDays, CheckChange: w.checkCanChange, Now: file.Options.Now}
	sync.Result = *matching.Compare(known)
	sync.lastRequest = before.lastRequest
	return sync, nil
}

func (w *Workflow) readExport(ctx context.Context, file HRFile) (export *roster.Export, err error) {
	options := file.Options
	// Package hrsync decides who has an account or a request already, so the reader is to take everyone for new.
	options.TakenBy = func(_, _ string) (login, email request.Taken) { return login, email }
	if w.Store != nil {
		options.Presets, err = w.PresetDetails(ctx)
		if err != nil {
			return nil, err
		}
	}
	export, err = roster.ReadExport(bytes.NewReader(file.Content), w.Directory.Snapshot(), options)
	if err != nil {
		return nil, fileProblem(err)
	}
	return export, nil
}

var errNoDepartments = errors.New("iSpring did not list its departments")

func incompleteReading(cause error) error {
	return request.Problems{{Text: "Nothing was compared, because iSpring could not be read in full (" + request.Clean(cause.Error()) + "). " +
		"Try again in a few minutes. If it keeps happening, registrar doctor says what to mend."}}
}

// beforeListing is what a sync must read from the database before it reads iSpring.
type beforeListing struct {
	lastRequest int64
	history     hrsync.History
	// userIDs are the accounts that the records know to exist.
	userIDs []string
}

// readBeforeListing reads in the order in which a request moves, so that one which moves meanwhile is seen at least once.
func (w *Workflow) readBeforeListing(ctx context.Context) (before beforeListing, err error) {
	if w.Store == nil {
		return before, nil
	}
	before.lastRequest, err = w.Store.LastRequestNumber(ctx)
	if err != nil {
		return before, err
	}
	before.history.Open, err = w.Store.OpenItems(ctx)
	if err != nil {
		return before, err
	}
	before.history.Denied, err = w.Store.DeniedSyncItems(ctx)
	if err != nil {
		return before, err
	}
	before.userIDs, err = w.Store.ExistingUserIDs(ctx)
	return before, err
}

// checkListingComplete fails if a listing lacks an account that iSpring still has. Accounts that were deleted are
// missing too, so it asks iSpring about some of those that the records know.
func (w *Workflow) checkListingComplete(ctx context.Context, accounts *directory.Snapshot, known []string) error {
	const mostLookUps = 20
	missing := accounts.Lacks(known)
	slices.Sort(missing)
	// The sample is spread over them all, since a lost page and a deleted department may each be a run of IDs.
	stride := 1 + len(missing)/mostLookUps
	for i := 0; i < len(missing); i += stride {
		_, err := w.LMS.User(ctx, missing[i])
		if err == nil {
			return errors.New("its list of accounts lacks userId " + missing[i] + ", which exists")
		}
		if !errors.Is(err, soap.ErrUnknownUser) {
			return fmt.Errorf("its list of accounts lacks userId %s, and it would not say whether that exists: %w", missing[i], err)
		}
	}
	return nil
}

// recordsForSync loads hrsync.Known.Records.
func (w *Workflow) recordsForSync(ctx context.Context, userIDs []string) (map[string]*account.Record, error) {
	if w.Store == nil {
		return nil, nil
	}
	byKey, err := w.Store.NotableAccounts(ctx)
	if err != nil {
		return nil, err
	}
	records, err := w.Store.Accounts(ctx, userIDs)
	for _, record := range records {
		byKey[record.UserID] = record
	}
	return byKey, err
}

// maxPickable is how many absent accounts a preview offers, which is as many as Slack takes in one list.
const maxPickable = 100

// pickableAbsent makes the deactivations of the first absent accounts about which none is open.
func (w *Workflow) pickableAbsent(ctx context.Context, absent []hrsync.AbsentAccount) ([]hrsync.Difference, error) {
	var pickable []hrsync.Difference
	for _, a := range absent {
		if len(pickable) == maxPickable {
			break
		}
		if a.Request != 0 {
			continue
		}
		existing, err := w.leaversAccount(ctx, w.Store.Reader, a.UserID)
		if err != nil {
			return nil, err
		}
		if existing.CheckDeactivate().Cause != "" {
			continue
		}
		it := request.NewDeactivation(existing, request.Dates{})
		it.Row = len(pickable) + 1
		pickable = append(pickable, hrsync.Difference{Kind: hrsync.Absent, Person: a.Person, Item: it, State: hrsync.New})
	}
	return pickable, nil
}

package directory

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// ErrOtherAccount means that the settings lead to another iSpring account than the one that the stored requests are about.
var ErrOtherAccount = errors.New("the settings lead to another iSpring account")

// accountCheck is the answer to whether the settings still lead to the same iSpring account. err is nil if work
// may go on, ErrOtherAccount if it may not, or else the outage that keeps the answer from being known.
type accountCheck struct{ err error }

// ConnectionOf is a digest of the settings that decide which iSpring account answers.
// The accounts of a region share a host, so the key's ID is one of them.
func ConnectionOf(c soap.Config) string {
	sum := sha256.Sum256([]byte(c.URL + "\n" + c.ClientID))
	return fmt.Sprintf("%x", sum[:8])
}

// startingLists is what the directory offers until its first refresh: the saved lists, or none if
// the operator has confirmed a move to another iSpring account, where their IDs would mean nothing.
func (o Options) startingLists() Lists {
	settingsChanged := o.Saved.Connection != o.Connection
	isConfirmedRoot := func(d Department) bool {
		return strings.EqualFold(d.ID, o.RootDepartment) || strings.EqualFold(d.ParentID, o.RootDepartment)
	}
	rootIsNew := o.RootDepartment != "" && !slices.ContainsFunc(o.Saved.Departments, isConfirmedRoot)
	if settingsChanged && rootIsNew && o.Saved.Departments != nil {
		return Lists{}
	}
	return o.Saved
}

// Identity tells one iSpring account from another, and does not change with the API key.
// It is empty until departments are listed.
func (s *Snapshot) Identity() string { return s.root }

// CheckAccount returns nil if work on iSpring may go on. Otherwise it returns ErrOtherAccount or, where the
// settings have changed and iSpring is down, that outage. It may wait for iSpring until it has an answer.
func (d *Directory) CheckAccount(ctx context.Context) error {
	if !d.isAccountChecked() {
		d.withListsLock(ctx, func() {
			if !d.isAccountChecked() {
				d.refreshListsLocked(ctx)
			}
		})
	}
	if check := d.accountCheck.Load(); check != nil {
		return check.err
	}
	return ctx.Err()
}

// isAccountChecked reports whether it is known if work may go on, one way or the other.
func (d *Directory) isAccountChecked() bool {
	check := d.accountCheck.Load()
	return check != nil && (check.err == nil || errors.Is(check.err, ErrOtherAccount))
}

// OtherAccount returns ErrOtherAccount, with the way on, if that is already known. It never waits.
func (d *Directory) OtherAccount() error {
	if check := d.accountCheck.Load(); check != nil && errors.Is(check.err, ErrOtherAccount) {
		return check.err
	}
	return nil
}

// holdWork records that another iSpring account is answering. It empties the snapshot, so that forms offer
// nothing, and leaves the saved lists as they are. The caller holds listsLock.
func (d *Directory) holdWork(err error) {
	if d.OtherAccount() == nil {
		d.o.Log.Error("all work on iSpring is held", "error", err)
	}
	d.accountCheck.Store(&accountCheck{err})
	d.publish(Lists{Departments: []Department{}, Groups: []request.Ref{}}, false)
}

// checkWithoutDepartments decides whether work may go on after a refresh that gave no departments. It may,
// unless the settings have changed and the departments may yet come. The caller holds listsLock.
func (d *Directory) checkWithoutDepartments(err error, othersAnswered bool) accountCheck {
	if d.isAccountChecked() {
		return *d.accountCheck.Load()
	}
	if othersAnswered || !isOutage(err) {
		d.departmentFailures++
	}
	mayHaveMoved := d.lists.Departments != nil && d.lists.Connection != d.o.Connection
	mayYetCome := err != nil && !errors.Is(err, soap.ErrRefused) && !isNeverOffered(d.departmentFailures, err)
	if mayHaveMoved && mayYetCome {
		return accountCheck{err}
	}
	return accountCheck{} // the bot must be able to add users even where departments are never listed
}

// WithDepartments returns l with departments that were just listed, or ErrOtherAccount if they share no ID with its own.
// Parents count, so that a key which sees fewer departments is no change. If confirmedRoot is one of
// another account's departments, the result starts afresh with that account.
func (l Lists) WithDepartments(listed []Department, confirmedRoot string) (Lists, error) {
	ids := map[string]bool{}
	for _, d := range listed {
		ids[strings.ToLower(d.ID)] = true
		ids[strings.ToLower(d.ParentID)] = true
	}
	has := func(id string) bool { return id != "" && ids[strings.ToLower(id)] }
	isStillListed := func(d Department) bool { return has(d.ID) || has(d.ParentID) }
	sameAccount := l.Departments == nil || has(l.Root) || slices.ContainsFunc(l.Departments, isStillListed)
	if !sameAccount {
		if !has(confirmedRoot) {
			was, now := rootOf(l.Departments), rootOf(listed)
			return l, fmt.Errorf("%w: its top department is %q, and the requests in this database are about %q (%s). "+
				"Put ISPRING_URL and the API key back and restart; or, if the move is meant, set ISPRING_ROOT_DEPARTMENT=%s and restart",
				ErrOtherAccount, now.Name, was.Name, was.ID, now.ID)
		}
		l = Lists{}
	}
	l.Departments = listed
	if l.Root == "" {
		l.Root = rootOf(listed).ID
	}
	return l, nil
}

// rootOf returns the first department whose parent is not listed.
func rootOf(departments []Department) (root Department) {
	listed := make(map[string]bool, len(departments))
	for _, d := range departments {
		listed[d.ID] = true
	}
	for _, root = range departments {
		if !listed[root.ParentID] {
			break
		}
	}
	return root
}

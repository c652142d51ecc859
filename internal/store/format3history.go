package store

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// historyV2 is all that format 2 knew of one account. Its methods work the account's record out from that, with no I/O.
// Where the old data cannot say where access came from, the record says that it is not known.
type historyV2 struct {
	userID string
	// status and role are those of the last reading, and then of the bot's work since. Format 2 kept only the main role.
	status account.Status
	role   account.Role
	// roleCount is how many roles the account had, or 0 if that is not known.
	roleCount int
	// outsideAt is when an administrative role was found to have been given, or given back, with no request.
	outsideAt time.Time
	// steps are in the order of their events.
	steps []stepV2
}

// stepV2 is one step in an account's history: an audit event that says what became of it, with the item that it was about.
type stepV2 struct {
	event int64
	at    time.Time
	kind  request.EventType
	// outsideChange describes a change with no request behind it. The fields below are set only if it is empty.
	outsideChange string
	request       int64
	action        request.Action
	// ending is set if item is the deactivation at its request's end date.
	ending bool
	// item is as it was last stored, which may be after a retry.
	item request.Item
}

func (s *stepV2) origin() account.Origin {
	if s.outsideChange != "" {
		return account.Origin{Kind: account.OutsideRegistrar, At: s.at}
	}
	return account.Origin{Kind: account.ByRequest, Request: s.request, At: s.at}
}

// tookEffect reports whether the bot's call changed the account, perhaps although the item then failed.
func (s *stepV2) tookEffect() bool {
	if s.item.Unneeded || s.item.DoneAt.IsZero() || s.kind == request.EventEndFailed {
		return false
	}
	return s.kind != request.EventItemFailed || s.item.Altered
}

// newStatus is the status that the step gave the account, or Unread if it gave none.
func (s *stepV2) newStatus() account.Status {
	firstWord, _, _ := strings.Cut(s.outsideChange, " ")
	switch {
	case firstWord == "created", firstWord == "reactivated":
		return account.Active
	case firstWord == "deactivated":
		return account.Inactive
	case firstWord == "removed":
		return account.Gone
	case !s.tookEffect():
		return account.Unread
	case s.kind == request.EventInactive, s.kind == request.EventDeactivated:
		return account.Inactive
	case s.action == request.Create, s.action == request.Reactivate:
		return account.Active
	}
	return account.Unread
}

// mayHaveSetRoles reports whether the step gave the account its roles, or gave them back by reactivating it. It is
// true for a change whose values have been erased, since there is no telling what that changed.
func (s *stepV2) mayHaveSetRoles() bool {
	if s.outsideChange != "" {
		onlyDeactivated := s.outsideChange == "deactivated outside Registrar"
		return !onlyDeactivated
	}
	if s.ending || s.action == request.Deactivate || !s.tookEffect() {
		return false
	}
	return s.action != request.Change || s.item.ChangesRole() || s.item.Forgotten
}

func (s *stepV2) mainRole() account.Role {
	return account.Role{ID: s.item.Role.ID, Kind: s.item.Role.Kind, Manages: request.IDs(s.item.Manages)}
}

// lastStep finds the latest step for which matches is true. It is nil if there is none.
func (h *historyV2) lastStep(matches func(*stepV2) bool) *stepV2 {
	for i := range slices.Backward(h.steps) {
		if matches(&h.steps[i]) {
			return &h.steps[i]
		}
	}
	return nil
}

// record makes the account's record, without end dates.
func (h *historyV2) record(reading readingV2) *account.Record {
	record := &account.Record{UserID: h.userID}
	for i := range h.steps {
		if h.steps[i].event > reading.Through {
			h.applyUnreadWork(&h.steps[i], record)
		}
	}
	record.Status = h.status
	record.Roles = mainOnly(h.role)
	if record.Exists() {
		h.findStatusOrigin(record, reading)
		h.findRolesOrigin(record, reading)
	}

	if len(h.steps) == 0 {
		return record
	}
	last := &h.steps[len(h.steps)-1]
	switch {
	case last.newStatus() == account.Gone && !record.Exists():
		record.Status = account.Gone
	case last.kind == request.EventCreated && last.item.ByHand:
		awaitTypedUserID(record, last)
	}
	return record
}

// mainOnly is a set of roles of which only the main one is known. It is empty if that is not known either.
func mainOnly(role account.Role) account.Roles {
	if role.Kind == "" {
		return account.Roles{}
	}
	return account.Roles{Held: []account.Role{role}, MainOnly: true}
}

// applyUnreadWork applies a step that the bot took after the last reading. Without it, the next reading would report
// the bot's own work as a change from outside.
func (h *historyV2) applyUnreadWork(s *stepV2, record *account.Record) {
	switch {
	case s.outsideChange != "":
		return // a reading found it, so it is known already
	case s.kind == request.EventCreated && h.status == account.Unread && !s.item.ByHand:
		h.status = account.Active
		h.role = s.mainRole()
		record.DepartmentID = s.item.Department.ID
		return
	case s.kind == request.EventCreated, h.status == account.Unread:
		return
	case s.kind == request.EventItemFailed && s.item.Altered:
		// Only a reading can say how much of it took effect.
		record.Unconfirmed = &account.Unconfirmed{Access: intentOf(s.action, &s.item), Origin: s.origin()}
		return
	case !s.tookEffect():
		return
	}
	record.Unconfirmed = nil
	if status := s.newStatus(); status != account.Unread {
		h.status = status
	}
	if s.action == request.Create || !s.mayHaveSetRoles() {
		return
	}
	if !s.item.Forgotten || s.action == request.Reactivate {
		h.outsideAt = time.Time{}
	}
	if s.action == request.Change {
		h.role = s.mainRole()
		h.roleCount = 0
	}
}

// intentOf is the access that an item about an existing account sets out to change.
func intentOf(action request.Action, it *request.Item) account.Access {
	var intent account.Access
	switch action {
	case request.Deactivate:
		return account.Access{Status: account.Inactive}
	case request.Reactivate:
		intent.Status = account.Active
	}
	if it.Before != nil && it.Moves() {
		intent.DepartmentID = it.Department.ID
	}
	if it.ChangesRole() {
		intent.Roles = it.Roles()
	}
	return intent
}

// awaitTypedUserID has the next reading check the login of an account whose userId an approver typed in. Format 2
// checked that only at the end date.
func awaitTypedUserID(record *account.Record, created *stepV2) {
	access := record.Access
	if !record.Exists() {
		access = account.Access{Status: account.Active, DepartmentID: created.item.Department.ID, Roles: created.item.Roles()}
	}
	record.StatusOrigin = account.Origin{}
	record.RolesOrigin = account.Origin{}
	record.Unconfirmed = &account.Unconfirmed{Access: access, Origin: created.origin(), TypedRow: created.item.Row}
}

// findStatusOrigin credits the account's status to the last step that set one. If that step set a different status,
// the origin stays unknown.
func (h *historyV2) findStatusOrigin(record *account.Record, reading readingV2) {
	last := h.lastStep(func(s *stepV2) bool { return s.newStatus() != account.Unread })
	switch {
	case last == nil:
		record.StatusOrigin = account.Origin{Kind: account.BeforeRegistrar, At: reading.BaselineAt}
	case last.newStatus() == h.status:
		record.StatusOrigin = last.origin()
		if h.status == account.Active && last.action == request.Reactivate {
			record.Grants = 1
		}
	}
}

// findRolesOrigin credits the account's roles to a request, to an outside change, or to the time before Registrar.
// If none of those fits, the origin stays unknown.
func (h *historyV2) findRolesOrigin(record *account.Record, reading readingV2) {
	grant := h.creditedGrant()
	switch {
	case grant != nil:
		h.creditRoles(record, grant)
	case !h.outsideAt.IsZero():
		record.RolesOrigin = account.Origin{Kind: account.OutsideRegistrar, At: h.outsideAt}
	case h.lastStep((*stepV2).mayHaveSetRoles) == nil:
		record.RolesOrigin = account.Origin{Kind: account.BeforeRegistrar, At: reading.BaselineAt}
	}
}

// creditedGrant is the work that format 2's review credited with the account's main role, or nil.
func (h *historyV2) creditedGrant() *stepV2 {
	last := h.lastStep(func(s *stepV2) bool {
		deactivated := s.action == request.Deactivate && s.tookEffect()
		return s.outsideChange == "" && (deactivated || s.mayHaveSetRoles())
	})
	if last == nil || last.action == request.Deactivate || last.item.DoneAt.Before(h.outsideAt) {
		return nil
	}
	if !mainOnly(last.mainRole()).Compare(mainOnly(h.role)).SameRoles() {
		return nil
	}
	return last
}

// creditRoles gives a request the credit for the account's roles, if the old data shows that they are still what it gave.
func (h *historyV2) creditRoles(record *account.Record, grant *stepV2) {
	it := &grant.item
	// Erasure leaves the main role, but neither what it manages nor whether a change altered it.
	erasedWhatItGave := it.Forgotten && (grant.action == request.Change || it.Role.MayManage())
	if erasedWhatItGave || h.changedSince(grant) {
		return
	}
	record.RolesOrigin = grant.origin()
	// A create or a change sent the whole set, so a role that format 2 overlooked shows as an outside change.
	sentWholeSet := grant.action != request.Reactivate && !it.Forgotten
	if sentWholeSet && it.Role.Kind != "" {
		record.Roles = it.Roles()
	}
}

// changedSince reports whether a reading has shown other roles, or other departments to manage, than grant gave.
func (h *historyV2) changedSince(grant *stepV2) bool {
	if h.lastStep((*stepV2).mayHaveSetRoles).outsideChange != "" {
		return true
	}
	if !mainOnly(grant.mainRole()).Compare(mainOnly(h.role)).IsZero() {
		return true
	}
	if h.roleCount == 0 || grant.item.Forgotten {
		return false
	}
	given := len(grant.item.Roles().Held)
	const addedByISpring = 1 // Course Author
	return h.roleCount < given || h.roleCount > given+addedByISpring
}

// grantInKeeps is the keepV2.grant that a decision to keep this administrator must have if it is still valid.
// Call it after record, which brings h up to date.
func (h *historyV2) grantInKeeps() string {
	var number int64
	if grant := h.creditedGrant(); grant != nil {
		number = grant.request
	}
	return fmt.Sprint(h.role.Kind, "/", number, "/", millis(h.outsideAt))
}

// Package account holds the record that Registrar keeps of each iSpring account, and the rules for changing it.
//
// A request is short-lived, but the account lasts. Every question about an account is therefore answered from its
// Record: what access it has, where that access came from, when it ends, and who in Slack holds it. A record has
// no name, login or address, so a person can be erased without the bot losing track of their account.
//
// A "reading" is the Access that iSpring reported for an account at one moment, in a listing or a look-up.
//
// The package does no I/O, and knows a request only by its number. The JSON tags are the stored format.
package account

import (
	"strings"
	"time"
)

// Record is what Registrar knows of one iSpring account.
//
// Two things change its Access. When iSpring confirms the bot's own work, the runner calls Create or Confirm, and the
// request gets the credit. When a listing of iSpring's accounts differs from the record, the review calls Read, and
// the difference is put down to someone outside Registrar.
type Record struct {
	// UserID is iSpring's ID for the account, as Key writes it.
	UserID string `json:"-"`
	Access `json:"-"`

	// StatusOrigin says who last made the account active or inactive.
	StatusOrigin Origin `json:"status_origin,omitzero"`
	// RolesOrigin says who gave the account its roles. Reactivating an account gives them back, so that counts too.
	RolesOrigin Origin `json:"roles_origin,omitzero"`
	// Grants counts the times that the account was given roles, or given them back, after the record was made.
	// A reviewer's decision to keep the account holds only until the count rises.
	Grants int `json:"grants,omitempty"`
	// Unconfirmed is work of the bot's that may have taken effect. The next reading settles it. It is usually nil.
	Unconfirmed *Unconfirmed `json:"unconfirmed,omitempty"`
	// ConfirmedEvent is the number of the newest audit event at the time that the runner last changed the record.
	// A listing that began before that event may show the account as it was, so it is not compared.
	ConfirmedEvent int64 `json:"confirmed_event,omitempty"`
	// LatestRequest is the highest number among the requests that people made and that have changed the account.
	// An older request, such as one that failed and is tried again, must not undo it.
	LatestRequest int64 `json:"latest_request,omitempty"`

	// EndDates are in order, the earliest first.
	EndDates []EndDate `json:"end_dates,omitempty"`
	// SeenInactiveAt is the last time that the account was found to have become inactive.
	SeenInactiveAt time.Time `json:"seen_inactive_at,omitzero"`

	// Forgotten is set once the person has been erased. The bot then calls the account by its userId alone, until
	// a request reactivates it.
	Forgotten bool `json:"forgotten,omitempty"`
}

// Key is the form of a userId under which its record is kept. iSpring's two APIs may differ in the case of an ID.
func Key(userID string) string { return strings.ToLower(userID) }

// OriginKind says who gave an account its status or its roles. The values are stored.
type OriginKind string

// The kinds of Origin.
const (
	// UnknownOrigin is for access that an earlier version of Registrar did not record the source of.
	UnknownOrigin OriginKind = ""
	// ByRequest was approved in a request, and confirmed by iSpring.
	ByRequest OriginKind = "request"
	// BeforeRegistrar was there at the first reading of iSpring.
	BeforeRegistrar OriginKind = "before"
	// OutsideRegistrar turned up in a later reading, with no request behind it.
	OutsideRegistrar OriginKind = "outside"
)

// Origin says where an account's status or roles came from, and when the bot learnt of it.
type Origin struct {
	Kind OriginKind `json:"kind,omitempty"`
	// Request is the request's number if Kind is ByRequest.
	Request int64     `json:"request,omitempty"`
	At      time.Time `json:"at,omitzero"`
}

// Unconfirmed is access that a request may have given, although iSpring would not show the account afterwards.
type Unconfirmed struct {
	Access Access `json:"access"`
	Origin Origin `json:"origin"`
	// TypedRow is set if an approver typed the userId in, as that of the new account in this row of the request.
	// Nothing counts until a reading shows that the account has the row's login: see CheckTypedUserID.
	TypedRow int `json:"typed_row,omitempty"`
}

// Create records a new account that a request has made.
func (r *Record) Create(access Access, origin Origin) {
	r.Access = access
	r.StatusOrigin = origin
	r.RolesOrigin = origin
	r.Unconfirmed = nil
}

// Confirm credits a request with the parts of an existing account's access that are set in given.
//
// If no reading has shown the account yet, someone else has made it, and the next reading must still say so. The
// credit then waits for that reading.
func (r *Record) Confirm(given Access, origin Origin) {
	if !r.Exists() {
		r.Unconfirmed = &Unconfirmed{Access: given, Origin: origin}
		return
	}
	r.Unconfirmed = nil
	if given.Status != Unread {
		r.Status = given.Status
		r.StatusOrigin = origin
	}
	if given.DepartmentID != "" {
		r.DepartmentID = given.DepartmentID
	}
	if given.Roles.Known() {
		r.Roles = given.Roles
	}
	if given.Status == Active || given.Roles.Known() {
		r.noteRolesGiven(origin)
	}
}

func (r *Record) noteRolesGiven(origin Origin) {
	r.RolesOrigin = origin
	r.Grants++
}

// CheckTypedUserID settles a userId that an approver typed in, once iSpring has shown the account's login.
// If the login is the right one, the account and its end date are the request's. If not, the request gets no credit,
// and its end date will bring a card for IT.
func (r *Record) CheckTypedUserID(rightLogin bool) {
	typed := r.Unconfirmed
	r.Unconfirmed = nil
	if !rightLogin {
		return
	}
	r.Create(typed.Access, typed.Origin)
	for i := range r.EndDates {
		if r.EndDates[i].Request == typed.Origin.Request {
			r.EndDates[i].Unverified = false
		}
	}
}

// ReactivatedAt is when a request last brought the account back. It is zero if the account is active for another reason.
func (r *Record) ReactivatedAt() time.Time {
	if r.Status != Active || r.StatusOrigin.Kind != ByRequest || r.Grants == 0 {
		return time.Time{}
	}
	return r.StatusOrigin.At
}

// ActivatedByRequestSince reports whether a request made the account, or brought it back, at or after a time.
func (r *Record) ActivatedByRequestSince(t time.Time) bool {
	return r.Status == Active && r.StatusOrigin.Kind == ByRequest && !r.StatusOrigin.At.Before(t)
}

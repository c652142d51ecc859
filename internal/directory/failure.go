package directory

import (
	"errors"

	"github.com/registrar/registrar/soap"
)

// This file tells three kinds of failure apart: iSpring is down for a while, it never offers a call on this
// account, or the settings are wrong.

const (
	// After maxFailures refreshes in which one call failed while others worked, iSpring is taken not to offer it.
	maxFailures = 3
	// maxUnanswered is the same limit for a call that gets no answer at all. With the pauses between tries, it takes four minutes.
	maxUnanswered = 8
)

// errKeyRefused lasts until someone mends the settings or the key.
var errKeyRefused = errors.New("iSpring does not accept the API key, so no account can be made; " +
	"check ISPRING_CLIENT_ID, ISPRING_CLIENT_SECRET and ISPRING_URL, then restart")

var errFirstListing = errors.New("iSpring's accounts are still being read; until then none can be looked up, changed or deactivated")

// Ready returns nil once every command can use the copy, or iSpring has failed to give it: an outage is no fault
// of the bot's. Otherwise it says what is wrong with the settings, or that the first listing is under way. It never waits.
func (d *Directory) Ready() error {
	if err := d.SetUpFault(); err != nil {
		return err
	}
	if !d.usersTried.Load() && d.Snapshot().users == nil {
		return errFirstListing
	}
	return nil
}

// SetUpFault returns what is known to be wrong with the settings for iSpring. An outage is no such fault. It never waits.
func (d *Directory) SetUpFault() error {
	if d.keyRefused.Load() {
		return errKeyRefused
	}
	return d.OtherAccount()
}

// NeverListsUsers reports whether err, from a look-up of users, is this iSpring account's standing answer,
// as opposed to a sign that it is down for a while.
func (d *Directory) NeverListsUsers(err error) bool {
	return mayMeanNotOffered(err) && d.usersNeverOffered.Load()
}

// isNeverOffered reports whether so many failures in a row, of which err is the last, show that iSpring does not offer a call.
func isNeverOffered(failures int, err error) bool {
	if isOutage(err) {
		return failures >= maxUnanswered
	}
	return failures >= maxFailures
}

// mayMeanNotOffered reports whether err could be iSpring's way of saying that it does not offer a call.
func mayMeanNotOffered(err error) bool {
	if err == nil {
		return false
	}
	reachedISpring := !errors.Is(err, soap.ErrNotSent)
	return reachedISpring || errors.Is(err, soap.ErrUnauthorized)
}

// isOutage reports whether err says that iSpring is down or out of reach, as opposed to being its answer.
func isOutage(err error) bool {
	if err == nil || errors.Is(err, soap.ErrRefused) || errors.Is(err, ErrOtherAccount) {
		return false
	}
	e, ok := errors.AsType[*soap.Error](err)
	answered := ok && e.VendorText != "" && errors.Is(err, soap.ErrOutcomeUnknown)
	return !answered
}

func refusesKey(err error) bool {
	return errors.Is(err, soap.ErrUnauthorized) && errors.Is(err, soap.ErrRefused)
}

package doctor

import (
	"context"
	"errors"
	"fmt"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

// iSpring checks the API key, the SOAP service and each look-up.
func (r *report) iSpring(ctx context.Context, s *settings.Settings) {
	config := s.ISpring
	if r.verbose {
		config.Trace = func(request, response string) {
			r.line(">", "%s", request)
			r.line("<", "%s", response)
		}
	}
	client, err := ispring.New(config)
	if err == nil {
		err = client.Authenticate(ctx)
	}
	switch {
	case errors.Is(err, soap.ErrUnauthorized):
		r.fail("iSpring does not accept the API key. Check ISPRING_CLIENT_ID, ISPRING_CLIENT_SECRET and ISPRING_URL.\n%v", err)
		return
	case err != nil:
		r.fail("%v.\nCheck that ISPRING_URL is your region's API host (docs/setup.md lists them), and the network.", err)
		return
	}
	r.ok("the API key in ISPRING_CLIENT_ID and ISPRING_CLIENT_SECRET gets a token")
	r.soap(ctx, client.SOAP(), config)
	r.lookUps(ctx, client, s)
}

// probeResult is how far a probe of the SOAP service got. A greater value is better.
type probeResult int

const (
	unanswered probeResult = iota
	// understood means that iSpring read the request, and refused it in words of its own.
	understood
	served
)

// probeSOAP tries SOAP's small look-ups until one works, and returns the best result with its error.
func probeSOAP(ctx context.Context, c *soap.Client) (result probeResult, failure error) {
	result = unanswered
	for _, probe := range []func() error{
		func() error { _, err := c.Departments(ctx); return err },
		func() error { _, err := c.ProfileFields(ctx); return err },
		func() error { _, err := c.Groups(ctx); return err },
	} {
		err := probe()
		if err == nil {
			return served, nil
		}
		e, ok := errors.AsType[*soap.Error](err)
		inVendorsWords := ok && e.VendorText != ""
		notOffered := errors.Is(err, soap.ErrPermissionDenied) || errors.Is(err, soap.ErrNoService)
		if inVendorsWords && notOffered {
			result, failure = understood, err
		} else if failure == nil {
			failure = err
		}
	}
	return result, failure
}

// soap checks the service that addUser needs. Look-ups do not prove it, since REST may serve them all.
func (r *report) soap(ctx context.Context, client *soap.Client, config soap.Config) {
	result, failure := probeSOAP(ctx, client)
	if result == served {
		r.ok("SOAP, which addUser needs, answers")
		return
	}
	other := "https"
	if config.NamespaceScheme == other {
		other = "http"
	}
	config.NamespaceScheme = other
	if client, err := soap.New(config); err == nil {
		if otherResult, _ := probeSOAP(ctx, client); otherResult > result {
			r.fail("SOAP answers only with %s:// namespaces. Set ISPRING_NAMESPACE_SCHEME=%[1]s.", other)
			return
		}
	}
	if result == understood {
		r.warn("SOAP answers, but serves no look-up. Only a first request will show whether addUser works.\n%v", failure)
		return
	}
	r.fail("SOAP, which addUser needs, does not answer. Ask iSpring for your account's SOAP address and set ISPRING_SOAP_URL.\n%v", failure)
}

// lookUps tries each call that the bot can do without, and says which API serves it.
func (r *report) lookUps(ctx context.Context, c *ispring.Client, s *settings.Settings) {
	worked := false
	// without says what the bot cannot do until the call works.
	reportCall := func(call ispring.Call, task, found string, err error, without string) {
		if err == nil {
			worked = true
			r.ok("%s, over %s", found, c.ServedBy(call))
			return
		}
		r.warn("cannot %s. %s%s\n%v", task, rightsAdvice(err), without, err)
	}
	departments, err := c.Departments(ctx)
	reportCall(ispring.GetDepartments, "list departments", plural.Of(len(departments), "department"), err, "Until it works, people must paste a department's ID.")
	r.sameAccount(ctx, departments, s)
	r.routeDepartments(departments)
	groups, err := c.Groups(ctx)
	reportCall(ispring.GetGroups, "list groups", plural.Of(len(groups), "group"), err, "Until it works, people must paste a group's ID.")
	roles, err := c.Roles(ctx)
	reportCall(ispring.GetRoles, "list roles", plural.Of(len(roles), "role"), err, "Only the built-in roles are offered, unless you add yours in ISPRING_ROLES.")
	fields, err := c.ProfileFields(ctx)
	reportCall(ispring.GetFields, "list profile fields", plural.Of(len(fields), "profile field"), err, "If your account requires more than name, email and login, list those fields in ISPRING_FIELDS.")

	sample, err := firstUser(ctx, c)
	reportCall(ispring.ListUsers, "list users", "users are listed", err, "Until it works, no account can be changed or reviewed, a taken login shows only after approval, and an approver must settle any lost reply.")
	if err == nil {
		found, err := c.FindUsers(ctx, sample.Login)
		if err == nil && (len(found) != 1 || found[0].Added.IsZero()) {
			err = errors.New("a known user was not found, or has no date added")
		}
		reportCall(ispring.FindUsers, "find a user by login", "a known login is found", err, "Please report this with doctor --verbose. Meanwhile an approver must settle any lost reply by hand.")
		r.loginFilter(ctx, c)
		_, err = c.User(ctx, sample.ID)
		reportCall(ispring.GetUser, "read one user", "a known user is read", err, "Until it works, no account can be changed, and a userId that an approver enters cannot be checked.")
	}
	r.courses(ctx, c, sample.ID)
	if !worked {
		r.fail("no look-up works, over REST or SOAP. Check that the plan includes the API, and the API key's rights.")
	}
}

// loginFilter warns where the bot has to list every user to learn that a login is free.
func (r *report) loginFilter(ctx context.Context, c *ispring.Client) {
	_, err := c.FindUsers(ctx, "registrar-doctor-unused-login")
	if errors.Is(err, ispring.ErrNoFilter) {
		r.warn("iSpring ignores or rejects the filter on logins. All still works, but a new account waits for a listing of all users, " +
			"and a file of deactivations takes three calls a row (docs/ispring.md).")
	}
}

func firstUser(ctx context.Context, c *ispring.Client) (soap.User, error) {
	for u, err := range c.Users(ctx) {
		if err != nil || u.Login != "" {
			return u, err
		}
	}
	return soap.User{}, errors.New("it listed nobody")
}

// sameAccount compares the departments with those that the database has saved.
func (r *report) sameAccount(ctx context.Context, departments []soap.Department, s *settings.Settings) {
	saved, err := savedLists(ctx, s.Database)
	if err != nil || saved.Departments == nil || len(departments) == 0 {
		return // a database that does not open is the next section's to report
	}
	if _, err := saved.WithDepartments(forDirectory(departments), s.RootDepartment); err != nil {
		r.fail("%v.", err)
	}
}

// forDirectory converts departments to the directory's type. None gives nil, which there means "not listed".
func forDirectory(departments []soap.Department) (converted []directory.Department) {
	for _, d := range departments {
		converted = append(converted, directory.Department(d))
	}
	return converted
}

func savedLists(ctx context.Context, database string) (saved directory.Lists, err error) {
	db, err := store.Open(ctx, store.Options{Database: database, Mode: store.Inspect})
	if err != nil {
		return saved, fmt.Errorf("REGISTRAR_DATABASE: %w", err)
	}
	defer db.Close() //nolint:errcheck // only read
	err = db.Value(ctx, directory.StoreKey, &saved)
	return saved, err
}

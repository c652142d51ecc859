package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"

	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/soap"
)

// regions are the domains under which iSpring keeps accounts. Each has its API at api-learn.
var regions = []string{"ispringlearn.com", "ispring.com", "ispringlearn.eu", "ispring.eu", "ispringlearn.ru"}

// addresses are where an iSpring account has its API, and where its people sign in.
type addresses struct {
	api string
	// signIn is empty where it cannot be told.
	signIn string
}

// addressesOf works out an account's addresses from the address of any of its pages. An address on
// loopback is taken for the API itself. Any other host outside iSpring's regions is refused, so that
// a typing mistake cannot send the secret to a stranger.
func addressesOf(address string) (addresses, error) {
	errUnknown := fmt.Errorf("an account's address ends in one of %s. If yours has a domain of its own, give the address that it had before", strings.Join(regions, ", "))

	address = settings.Unquote(address)
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	u, err := url.Parse(address)
	if err != nil {
		return addresses{}, errUnknown
	}
	isHTTP := u.Scheme == "http" || u.Scheme == "https"
	if !isHTTP || u.User != nil {
		return addresses{}, errUnknown
	}

	host := strings.TrimSuffix(strings.ToLower(u.Hostname()), ".")
	if host == "localhost" || net.ParseIP(host).IsLoopback() {
		return addresses{api: u.Scheme + "://" + strings.ToLower(u.Host)}, nil
	}
	for _, region := range regions {
		apiHost := "api-learn." + region
		if host == region || host == apiHost {
			return addresses{api: "https://" + apiHost}, nil
		}
		if strings.HasSuffix(host, "."+region) {
			return addresses{api: "https://" + apiHost, signIn: "https://" + host}, nil
		}
	}
	return addresses{}, errUnknown
}

// askISpring asks for the address and the API key until iSpring accepts them. After a refusal it asks
// all three questions again, since iSpring does not say which answer is wrong.
func (w *wizard) askISpring(ctx context.Context) error {
	w.say("")
	if w.env.ClientID == "" {
		w.say("In iSpring Learn, make an API key as the Account Owner or an Account Administrator.")
	}
	for {
		client, err := w.askISpringOnce(ctx)
		if err != nil {
			return err
		}
		err = client.Authenticate(ctx)
		switch {
		case err == nil:
			w.verdict(markOK, "iSpring accepts the API key")
			return nil
		case ctx.Err() != nil:
			return errInterrupted
		case errors.Is(err, soap.ErrUnauthorized):
			w.verdict(markNo, "iSpring refused the API key: check the client ID and secret, and that the address is that account's")
		default:
			w.verdict(markNo, "%v. Check the address, the network and any proxy.", err)
		}
	}
}

// askISpringOnce asks the three questions, and returns a client that uses the answers.
func (w *wizard) askISpringOnce(ctx context.Context) (*soap.Client, error) {
	questions := []question{
		{label: "Your iSpring address, like acme.ispringlearn.com", current: w.env.ISpringURL, shownAs: w.shownAddress(), check: w.checkAddress},
		// The ID is masked too, in case the secret was given for it by mistake.
		{label: "The API key's client ID", current: w.env.ClientID, shownAs: mask(w.env.ClientID), check: storeIn(&w.env.ClientID)},
		{label: "The API key's client secret", current: w.env.ClientSecret, secret: true, check: storeIn(&w.env.ClientSecret)},
	}
	for _, q := range questions {
		if err := w.ask(ctx, q); err != nil {
			return nil, err
		}
	}
	// An error here is in a setting that no question changes, so asking again would not help.
	parsed, err := w.env.Parse(settings.ISpring)
	if err != nil {
		return nil, err
	}
	return soap.New(parsed.ISpring)
}

// shownAddress is the account's own address, which is the one that people know, if that leads to the
// API's address in the settings. Otherwise it is the API's.
func (w *wizard) shownAddress() string {
	found, err := addressesOf(w.env.AccountURL)
	if err == nil && found.api == w.env.ISpringURL {
		return w.env.AccountURL
	}
	return w.env.ISpringURL
}

// checkAddress stores the addresses of the account that an answer names.
func (w *wizard) checkAddress(answer string) error {
	found, err := addressesOf(answer)
	if err != nil {
		if answer == w.env.ISpringURL {
			return nil // the operator set this already, so it stands whatever its host
		}
		return err
	}
	w.env.ISpringURL = found.api
	w.env.AccountURL = cmp.Or(found.signIn, w.env.AccountURL)
	w.verdict(markOK, "its API is at %s", found.api)
	return nil
}

// storeIn returns a question's check that accepts any answer, and stores it.
func storeIn(setting *string) func(answer string) error {
	return func(answer string) error {
		*setting = answer
		return nil
	}
}

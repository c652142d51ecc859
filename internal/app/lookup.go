package app

import (
	"context"
	"errors"
	"strings"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// AccountsKnownAs asks iSpring for the accounts whose login, address or userId is identifier. It reads
// every account, since only REST can search by address. With an error, it returns those that it had found by then.
func AccountsKnownAs(ctx context.Context, config soap.Config, identifier string) ([]soap.User, error) {
	lms, err := ispring.New(config)
	if err != nil {
		return nil, err
	}
	login := request.CleanLogin(identifier)
	email := request.CleanEmail(identifier)
	if login == "" {
		return nil, nil
	}
	var found []soap.User
	listed := 0
	for u, err := range lms.Users(ctx) {
		if err != nil {
			return found, err
		}
		listed++
		hasEmail := u.Email != "" && request.CleanEmail(u.Email) == email
		hasLogin := request.CleanLogin(u.Login) == login
		hasUserID := strings.EqualFold(u.ID, login)
		if hasEmail || hasLogin || hasUserID {
			found = append(found, u)
		}
	}
	if listed == 0 {
		return nil, errors.New("its list of accounts was empty")
	}
	return found, nil
}

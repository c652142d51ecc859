package directory_test

import (
	"context"
	"iter"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

// patchy is an iSpring whose connection breaks for one list, and for no other.
type patchy struct {
	directory.Source
	users, departments bool
}

func (p *patchy) Users(ctx context.Context) iter.Seq2[soap.User, error] {
	if !p.users {
		return p.Source.Users(ctx)
	}
	return func(yield func(soap.User, error) bool) { yield(soap.User{}, soap.ErrOutcomeUnknown) }
}

func (p *patchy) Departments(ctx context.Context) ([]soap.Department, error) {
	if p.departments {
		return nil, soap.ErrOutcomeUnknown
	}
	return p.Source.Departments(ctx)
}

func TestAFewBrokenConnectionsDoNotShowThatAListIsNotOffered(t *testing.T) {
	lms, err := fakelms.Start(fakelms.Options{})
	require.NoError(t, err)
	defer lms.Close()
	client, err := soap.New(soap.Config{URL: lms.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 1000})
	require.NoError(t, err)
	refresh := func(d *directory.Directory) {
		for range 5 {
			d.Refresh(t.Context())
		}
	}
	var saved directory.Lists
	source := &patchy{Source: client}
	d := directory.New(directory.Options{Source: source, Connection: "first", Save: func(_ context.Context, l directory.Lists) error {
		saved = l
		return nil
	}})
	require.Empty(t, d.Refresh(t.Context()))

	source.users = true
	refresh(d)
	assert.False(t, d.NeverListsUsers(soap.ErrOutcomeUnknown))
	refresh(d)
	assert.True(t, d.NeverListsUsers(soap.ErrOutcomeUnknown))

	// With new settings, only the departments can tell whether this is the same iSpring account.
	moved := directory.New(directory.Options{Source: &patchy{Source: client, departments: true}, Connection: "second", Saved: saved})
	refresh(moved)
	assert.Error(t, moved.CheckAccount(t.Context()))
	refresh(moved)
	assert.NoError(t, moved.CheckAccount(t.Context()))
}

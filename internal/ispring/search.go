package ispring

import (
	"iter"
	"net/url"
	"slices"
	"strings"

	"github.com/registrar/registrar/soap"
)

// search is the progress of one look for users by their logins or their addresses. It compares without regard to case.
type search struct {
	keyOf func(soap.User) string
	// missing holds the spellings of each value that has not been found, by the value's lower case.
	missing map[string][]string
	found   []soap.User
}

func newSearch(values []string, keyOf func(soap.User) string) *search {
	s := &search{keyOf: keyOf, missing: map[string][]string{}}
	for _, value := range values {
		value = strings.TrimSpace(value)
		key := strings.ToLower(value)
		if value != "" && !slices.Contains(s.missing[key], value) {
			s.missing[key] = append(s.missing[key], value)
		}
	}
	return s
}

// batches splits the spellings of what is missing so that each part fits in an address.
func (s *search) batches() (batches [][]string) {
	var values []string
	for _, spellings := range s.missing {
		values = append(values, spellings...)
	}
	slices.Sort(values)

	size := 0
	for _, value := range values {
		length := len("&logins%5B%5D=") + len(url.QueryEscape(value))
		if batches == nil || size+length > maxFilterBytes {
			batches = append(batches, nil)
			size = 0
		}
		size += length
		batches[len(batches)-1] = append(batches[len(batches)-1], value)
	}
	return batches
}

// scan reads users until nothing is missing or the list ends, and returns the keys that it met.
// It fails with errTooLong after maxScanned users.
func (s *search) scan(users iter.Seq2[soap.User, error]) (met map[string]bool, err error) {
	met = map[string]bool{}
	scanned := 0
	for u, err := range users {
		if err != nil {
			return nil, err
		}
		key := strings.ToLower(s.keyOf(u))
		met[key] = true
		if s.missing[key] != nil {
			delete(s.missing, key)
			s.found = append(s.found, u)
		}
		if len(s.missing) == 0 {
			break
		}
		scanned++
		if scanned == maxScanned {
			return nil, errTooLong
		}
	}
	return met, nil
}

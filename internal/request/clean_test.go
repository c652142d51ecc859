package request

import (
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
)

// A space in front keeps Clean from taking its short cut.
func TestTheShortCutInCleanChangesNothing(t *testing.T) {
	for r := range rune(unicode.MaxRune) {
		text := "a" + string(r) + string(r) + " b"
		if isCleanLetters(text) && Clean(" "+text) != text {
			t.Errorf("%U is not clean", r)
		}
	}
	for _, text := range []string{" é", "é ", "é  é", "e\u0301", "é\u00a0é"} {
		assert.False(t, isCleanLetters(text), text)
	}
}

func TestADomainMustBeFull(t *testing.T) {
	for _, domain := range []string{"example.com", "a.b-c.example", "1.xn--p1ai"} {
		assert.True(t, isFullDomain(domain), domain)
	}
	for _, domain := range []string{"", "example", ".com", "example.", "a..com", "-a.com", "a-.com", "a_b.com", "example.c", "example.1a", "example.-a", "Example.com", "é.com", "a.c_m"} {
		assert.False(t, isFullDomain(domain), domain)
	}
}

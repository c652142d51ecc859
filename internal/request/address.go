package request

import (
	"fmt"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"
)

// plainPunctuation undoes what word processors and other keyboards make of punctuation, where NFKC does not.
// A long dash is what autocorrect makes of two hyphens.
var plainPunctuation = strings.NewReplacer(
	"’", "'", "‘", "'", "‚", "'", "‛", "'", "ʼ", "'", "ʻ", "'", "ʹ", "'", "′", "'", "´", "'", "׳", "'",
	"“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`,
	"‐", "-", "‑", "-", "‒", "-", "–", "-", "−", "-", "־", "-", "—", "--", "―", "--",
	"。", ".", "｡", ".", "、", ",", "،", ",",
)

// A Japanese keyboard's hyphen key gives the sign for a long vowel, which follows no Latin letter.
var longVowel = regexp.MustCompile(`([0-9A-Za-z])ー`)

// normaliseSpelling cleans s, and puts it in lower case with plain letters and punctuation.
func normaliseSpelling(s string) string {
	s = Clean(s)
	if !isCleanASCII(s) {
		s = norm.NFKC.String(plainPunctuation.Replace(s))
		s = longVowel.ReplaceAllString(s, "$1-")
	}
	return strings.ToLower(s)
}

// CleanLogin is the one form in which logins and addresses are stored and compared: lower case,
// with plain punctuation, and with a domain as DNS spells it. Put both sides of a comparison through it.
func CleanLogin(s string) string { return withDNSDomain(normaliseSpelling(s)) }

// withDNSDomain writes an address's domain in ASCII, as DNS does. Text with no @ stays as it is.
func withDNSDomain(s string) string {
	at := strings.LastIndexByte(s, '@')
	if at < 0 || isCleanASCII(s[at:]) {
		return s
	}
	domain, err := idna.Lookup.ToASCII(s[at+1:])
	if err != nil {
		return s // ValidEmail refuses it
	}
	return s[:at+1] + domain
}

// CleanEmail also unwraps an address that was copied from a sentence or a mail program:
// "Name <address>", "mailto:address", quotation marks, brackets and the punctuation that follows.
func CleanEmail(s string) string {
	const following = ".,;:!? "
	s = strings.TrimRight(normaliseSpelling(s), following)
	if open := strings.IndexByte(s, '<'); open >= 0 && strings.IndexByte(s, '>') == len(s)-1 {
		s = s[open+1 : len(s)-1]
	}
	if len(s) > 2 && slices.Contains([]string{`""`, "''", "()", "[]"}, s[:1]+s[len(s)-1:]) {
		s = s[1 : len(s)-1]
	}
	s = strings.TrimPrefix(strings.TrimSpace(s), "mailto:")
	s = strings.TrimRight(s, following)
	return withDNSDomain(s)
}

// CleanDomain is the form of a domain, written with or without its @, that a clean address has.
func CleanDomain(s string) string {
	return strings.TrimPrefix(CleanEmail("@"+strings.TrimPrefix(normaliseSpelling(s), "@")), "@")
}

// isFullDomain reports whether a domain in lower case has two labels or more, of which the last starts with a letter.
// It runs for every row of a file, where a regular expression was slow.
func isFullDomain(domain string) bool {
	const labelCharacters = "abcdefghijklmnopqrstuvwxyz0123456789-"
	dot := strings.LastIndexByte(domain, '.')
	top := domain[dot+1:]
	isTopLevel := len(top) >= 2 && top[0] >= 'a' && strings.Trim(top, labelCharacters) == ""
	if dot < 0 || !isTopLevel {
		return false
	}
	for label := range strings.SplitSeq(domain[:dot], ".") {
		hasHyphenAtEdge := strings.HasPrefix(label, "-") || strings.HasSuffix(label, "-")
		if label == "" || hasHyphenAtEdge || strings.Trim(label, labelCharacters) != "" {
			return false
		}
	}
	return true
}

// ValidEmail reports whether s, which is clean, is a bare address with a full domain.
func ValidEmail(s string) bool {
	parsed, err := mail.ParseAddress(s)
	return err == nil && parsed.Address == s && isFullDomain(Domain(s))
}

// Domain is the part of an address after the @.
func Domain(email string) string { return email[strings.LastIndexByte(email, '@')+1:] }

// sameMailbox reports whether two addresses reach one person, counting name+tag@ as name@.
func sameMailbox(a, b string) bool { return a != "" && Mailbox(a) == Mailbox(b) }

// Mailbox is an address without its +tag.
func Mailbox(email string) string {
	email = CleanLogin(email)
	if plus := strings.IndexByte(email, '+'); plus > 0 && plus < strings.LastIndexByte(email, '@') {
		return email[:plus] + "@" + Domain(email)
	}
	return email
}

var (
	// Greek and Cyrillic have letters that look Latin, so one beside a Latin letter is a slip or a disguise.
	mixedAlphabets = regexp.MustCompile(`\p{Latin}([\p{Cyrillic}\p{Greek}])|([\p{Cyrillic}\p{Greek}])\p{Latin}`)
	// A Turkish keyboard has ı where others have i. It can be part of a login, but is a slip in an address.
	dotlessI = regexp.MustCompile(`(ı).*@`)
)

// checkSpelling looks in a clean login or address for a character that cannot have been meant, which would make a
// second account beside the right one. It returns the problem's text, or "" if there is none.
func checkSpelling(s string) string {
	if domain := Domain(s); strings.Contains(domain, "xn--") {
		readable, _ := idna.Punycode.ToUnicode(domain) // gives the domain back if it cannot
		s = strings.TrimSuffix(s, domain) + readable
	}
	if isCleanASCII(s) {
		return ""
	}
	stray := func(r rune) string {
		return fmt.Sprintf("This has the character “%c” (%U), from another keyboard or a word processor. Type it again by hand.", r, r)
	}
	for _, r := range s {
		if r > unicode.MaxASCII && !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Join_Control) {
			return stray(r)
		}
	}
	for _, pattern := range []*regexp.Regexp{mixedAlphabets, dotlessI} {
		if m := pattern.FindStringSubmatch(s); m != nil {
			return stray([]rune(strings.Join(m[1:], ""))[0])
		}
	}
	return ""
}

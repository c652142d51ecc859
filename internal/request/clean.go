package request

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"
)

// Clean makes one line of text as it was meant: accents composed, invisible characters dropped,
// and each run of white space reduced to a space.
func Clean(s string) string {
	if isCleanASCII(s) || isCleanLetters(s) {
		return s
	}
	runes := []rune(s)
	kept := make([]rune, 0, len(runes))
	for i, r := range runes {
		switch {
		case unicode.IsSpace(r):
			kept = append(kept, ' ')
		case r == '\u200c' || r == '\u200d':
			// Persian and Indic spelling needs joiners inside a word; elsewhere they are dropped.
			inside := i > 0 && i < len(runes)-1
			if inside && usesJoiners(runes[i-1]) && usesJoiners(runes[i+1]) {
				kept = append(kept, r)
			}
		case !invisible(r):
			kept = append(kept, r)
		}
	}
	return norm.NFC.String(strings.Join(strings.Fields(string(kept)), " "))
}

// usesJoiners reports whether r is in the blocks from Arabic to Sinhala.
func usesJoiners(r rune) bool { return r >= 0x0600 && r <= 0x0dff }

func invisible(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Other_Default_Ignorable_Code_Point, unicode.Noncharacter_Code_Point)
}

// isCleanASCII reports whether s is printable ASCII with single spaces only between words, so that Clean has nothing to do.
func isCleanASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
		if s[i] != ' ' {
			continue
		}
		atEdge := i == 0 || i == len(s)-1
		if atEdge || s[i-1] == ' ' {
			return false
		}
	}
	return true
}

// isCleanLetters is isCleanASCII for text that may also have everyday Latin, Cyrillic and Chinese letters, none of which
// Clean changes. It spares most names the cost of normalising.
func isCleanLetters(s string) bool {
	previous := ' '
	for _, r := range s {
		switch {
		case r == ' ' && previous == ' ':
			return false
		case r >= ' ' && r <= '~', r >= 0xc0 && r <= 0x24f, r >= 0x400 && r <= 0x45f, r >= 0x4e00 && r <= 0x9fff:
			previous = r
		default:
			return false
		}
	}
	return previous != ' '
}

// Length counts UTF-16 units, the stricter of the two readings of Slack's limits.
func Length(s string) int {
	n := 0
	for _, r := range s {
		n += utf16.RuneLen(r)
	}
	return n
}

// cleanLines is Clean for text whose line breaks matter.
func cleanLines(s string) string {
	if !strings.ContainsAny(s, "\r\n") {
		return Clean(s)
	}
	lines := strings.Split(strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n"), "\n")
	for i := range lines {
		lines[i] = Clean(lines[i])
	}
	return strings.Trim(strings.Join(lines, "\n"), "\n")
}

// Letters whose stroke or ligature Unicode does not decompose.
var plainLetters = strings.NewReplacer("ß", "ss", "ø", "o", "ł", "l", "đ", "d", "ı", "i", "æ", "ae", "œ", "oe", "ς", "σ", "’", "'")

// Fold is the form in which text is searched: clean, lower case and without accents.
func Fold(s string) string {
	if isCleanASCII(s) {
		return strings.ToLower(s)
	}
	return plainLetters.Replace(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(Clean(s))))
}

var e164 = regexp.MustCompile(`^\+[1-9][0-9]{7,14}$`)

// cleanPhone writes an international number as +digits, and leaves any other as it was typed.
func cleanPhone(s string) string {
	compact := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" ()./", r) || unicode.Is(unicode.Pd, r) {
			return -1
		}
		return r
	}, strings.ReplaceAll(strings.TrimPrefix(s, "tel:"), "(0)", ""))
	if rest, ok := strings.CutPrefix(compact, "00"); ok {
		compact = "+" + rest
	}
	if e164.MatchString(compact) {
		return compact
	}
	return s
}

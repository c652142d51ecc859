package sheet

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// The code pages in which programs open a UTF-8 file by mistake.
var (
	singleByte = []*charmap.Charmap{
		charmap.Windows1252, charmap.Macintosh, charmap.Windows1251, charmap.Windows1250, charmap.Windows1253, charmap.Windows1254,
		charmap.Windows1255, charmap.Windows1256, charmap.Windows1257, charmap.Windows1258, charmap.Windows874, charmap.MacintoshCyrillic,
		charmap.CodePage437, charmap.CodePage850, charmap.CodePage852, charmap.CodePage866, charmap.KOI8R, charmap.ISO8859_2, charmap.ISO8859_15,
	}
	doubleByte = []encoding.Encoding{simplifiedchinese.GBK, japanese.ShiftJIS, traditionalchinese.Big5, korean.EUCKR}
)

// Garbled reports whether text was once opened in the wrong encoding and then saved, as "MÃ¼ller" was.
// Decoding the file rightly cannot undo that. original is the text that was meant, where that can be told.
func Garbled(text string) (original string, garbled bool) {
	const longestChecked = 2000
	if allASCII(text) || len(text) > longestChecked {
		return "", false
	}
	if original, ok := recoverUTF8(text, 2); ok {
		return original, true
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if isInWrongAlphabet(word) {
			return "", true
		}
	}
	return "", false
}

// recoverUTF8 returns the original of text that was UTF-8 and was read in a code page, up to maxTimes over.
func recoverUTF8(text string, maxTimes int) (original string, ok bool) {
	for _, candidate := range possibleOriginals(text) {
		if maxTimes > 1 {
			if earlier, ok := recoverUTF8(candidate, maxTimes-1); ok {
				return earlier, true
			}
		}
		if isPlausible(candidate) {
			return candidate, true
		}
	}
	return "", false
}

// possibleOriginals encodes text in each code page that could have garbled it, and returns the results that are valid UTF-8.
func possibleOriginals(text string) []string {
	const firstCJK = 0x3000
	var originals []string
	if strings.ContainsFunc(text, func(r rune) bool { return r >= firstCJK }) {
		for _, codec := range doubleByte {
			raw, err := codec.NewEncoder().String(text)
			if err != nil || !utf8.ValidString(raw) {
				continue
			}
			// A short Chinese name is often valid UTF-8 by chance, as a few letters of another alphabet.
			if strings.ContainsFunc(raw, isASCIILetter) || utf8.RuneCountInString(text) > 4 {
				originals = append(originals, raw)
			}
		}
		return originals
	}
	// A single-byte code page makes at least two characters of each one beyond ASCII.
	if !hasPairBeyondASCII(text) {
		return nil
	}
	for _, page := range singleByte {
		if raw, ok := encodeToValidUTF8(page, text); ok {
			originals = append(originals, raw)
		}
	}
	return originals
}

func hasPairBeyondASCII(text string) bool {
	previous := ' '
	for _, r := range text {
		if r >= utf8.RuneSelf && previous >= utf8.RuneSelf {
			return true
		}
		previous = r
	}
	return false
}

// encodeToValidUTF8 encodes text in a code page. It fails unless the bytes that result are valid UTF-8.
func encodeToValidUTF8(page *charmap.Charmap, text string) (string, bool) {
	raw := make([]byte, 0, 64)
	for _, r := range text {
		b, ok := page.EncodeRune(r)
		switch {
		case ok:
			raw = append(raw, b)
		case between(r, 0x80, 0x9f):
			// Programs decode a byte that the code page lacks as the control character of that number.
			raw = append(raw, byte(r))
		default:
			return "", false
		}
	}
	if !utf8.Valid(raw) {
		return "", false
	}
	return string(raw), true
}

// isPlausible tells a real original from the odd characters that sound text turns into by chance.
// Each word must be in one script, and accented Latin letters must come with some plain ones.
func isPlausible(text string) bool {
	hasASCIILetter := strings.ContainsFunc(text, isASCIILetter)
	for word := range strings.FieldsFuncSeq(text, isUsualNonLetter) {
		scripts := map[script]bool{}
		for _, r := range word {
			scripts[scriptOf(r)] = true
		}
		delete(scripts, combiningMark)
		if scripts[noScript] || len(scripts) > 1 {
			return false
		}
		if scripts[latinScript] && !hasASCIILetter {
			return false
		}
	}
	// One character alone is believed only if it is a common Chinese, Japanese or Korean one.
	isCommonCJK := len(text) == 3 && strings.Contains(commonCJK, text)
	return utf8.RuneCountInString(text) > 1 || isCommonCJK
}

// isUsualNonLetter recognises the digits, spaces and punctuation that ordinary text has between its words.
func isUsualNonLetter(r rune) bool {
	if r < utf8.RuneSelf {
		return !isASCIILetter(r)
	}
	return strings.ContainsRune("\u00a0\ufeff‘’“”„–—…«»°€£·®©™№", r)
}

// script is a writing system.
type script int

const (
	// noScript is for any character that is not a letter in everyday use.
	noScript script = iota
	// combiningMark is an accent that is stored apart from its letter.
	combiningMark
	latinScript
	greekScript
	cyrillicScript
	hebrewScript
	arabicScript
	georgianScript
	// indicScript covers the scripts from Devanagari to Thai.
	indicScript
	// cjkScript covers kana, Chinese characters and Hangul.
	cjkScript
)

// scriptOf knows only the letters in everyday use. Unicode's own tables would not serve, since they
// include the rare letters that garbling produces.
func scriptOf(r rune) script {
	switch {
	case between(r, 0x300, 0x30c), r == 0x327, r == 0x328:
		return combiningMark
	case between(r, 0x900, 0xe7f):
		return indicScript
	case between(r, 0x3040, 0x30ff), between(r, 0x4e00, 0x9fff), between(r, 0xac00, 0xd7a3):
		return cjkScript
	case !unicode.IsLetter(r):
		return noScript
	case r < 0x180, between(r, 0x218, 0x21b), between(r, 0x1ea0, 0x1ef9), strings.ContainsRune("ơƠưƯəƏ", r):
		return latinScript
	case between(r, 0x386, 0x3ce):
		return greekScript
	case between(r, 0x400, 0x45f), strings.ContainsRune("ґҐәӘғҒқҚңҢөӨұҰүҮ", r):
		return cyrillicScript
	case between(r, 0x5d0, 0x5ea):
		return hebrewScript
	case between(r, 0x621, 0x6d3):
		return arabicScript
	case between(r, 0x10d0, 0x10f0):
		return georgianScript
	}
	return noScript
}

// isInWrongAlphabet recognises one code page that was read as another: Èâàí for Иван, or Mьller for Müller.
func isInWrongAlphabet(word string) bool {
	var ascii, accented, accentedLatin1, nonLatin int
	for _, r := range word {
		if r < utf8.RuneSelf {
			ascii++
			continue
		}
		switch scriptOf(r) {
		case latinScript:
			accented++
			if r <= unicode.MaxLatin1 {
				accentedLatin1++
			}
		case cyrillicScript, hebrewScript, arabicScript, greekScript:
			if r != 'μ' { // which Latin text has in units
				nonLatin++
			}
		}
	}
	// Polish and Czech have real words of four accented letters, such as Żółć, but not all in Latin-1.
	onlyAccents := ascii == 0 && (accentedLatin1 >= 4 || accented >= 5)
	strayNonLatin := nonLatin > 0 && ascii >= 2*nonLatin
	return onlyAccents || strayNonLatin
}

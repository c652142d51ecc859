package sheet

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Encoding is a choice for Options.Encoding.
type Encoding struct{ Name, Label string }

// Encodings lists the encodings that are detected, Unicode first.
func Encodings() []Encoding {
	var list []Encoding
	for _, c := range charsets() {
		list = append(list, Encoding{Name: c.name, Label: c.label + " (" + c.name + ")"})
	}
	return list
}

// charset is an encoding that a text file can be read in.
type charset struct {
	name string
	// label tells people what it is used for.
	label string
	codec encoding.Encoding
	// aliases are further names, as charsetKey writes them. Those that web browsers know are not listed.
	aliases string
	// rarity is taken from the score in guessCodePage, so that the commoner of two code pages wins a tie.
	rarity float64
	// alphabets are the letters of the code page's languages. It is empty for Unicode and for a
	// double-byte code page.
	alphabets string
}

func (c *charset) isUnicode() bool { return strings.HasPrefix(c.name, "utf-") }

func charsets() []charset {
	return []charset{
		{"utf-8", "Unicode", unicode.UTF8, "utf8sig utf8bom 65001", 0, ""},
		{"utf-16le", "Unicode", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "utf16 ucs2 1200", 0, ""},
		{"utf-16be", "Unicode", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "1201", 0, ""},
		{"utf-32le", "Unicode", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "utf32", 0, ""},
		{"utf-32be", "Unicode", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "", 0, ""},
		{"windows-1252", "Western European", charmap.Windows1252, "1252 ansi latin1", 0, western},
		{"windows-1250", "Central European", charmap.Windows1250, "1250", 1.5, central},
		{"windows-1251", "Cyrillic", charmap.Windows1251, "1251", 1, cyrillic},
		{"windows-1253", "Greek", charmap.Windows1253, "1253", 2, greek},
		{"windows-1254", "Turkish", charmap.Windows1254, "1254", 1.25, turkish},
		{"windows-1255", "Hebrew", charmap.Windows1255, "1255", 2, hebrew},
		{"windows-1256", "Arabic", charmap.Windows1256, "1256", 2, arabic},
		{"windows-1257", "Baltic", charmap.Windows1257, "1257", 3, baltic},
		{"windows-874", "Thai", charmap.Windows874, "874", 3, thai},
		{"iso-8859-2", "Central European", charmap.ISO8859_2, "latin2", 3.5, central},
		{"iso-8859-15", "Western European", charmap.ISO8859_15, "latin9", 4, western},
		{"macintosh", "Western European, Mac", charmap.Macintosh, "macroman 10000", 2, western},
		{"ibm850", "Western European, DOS", charmap.CodePage850, "850", 3, western},
		{"ibm852", "Central European, DOS", charmap.CodePage852, "852", 4, central},
		{"koi8-r", "Cyrillic", charmap.KOI8R, "20866", 3, cyrillic},
		{"ibm866", "Cyrillic, DOS", charmap.CodePage866, "866", 3, cyrillic},
		{"shift_jis", "Japanese", japanese.ShiftJIS, "932", 2, ""},
		{"gbk", "Chinese, simplified", simplifiedchinese.GBK, "936", 2, ""},
		{"big5", "Chinese, traditional", traditionalchinese.Big5, "950", 3, ""},
		{"euc-kr", "Korean", korean.EUCKR, "949 uhc", 2, ""},
	}
}

// charsetKey makes "UTF-8", "utf_8" and "utf8" the same.
func charsetKey(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}

// findCharset finds an encoding by any of its usual names. Beyond those in charsets, it knows all
// that web browsers do. It returns nil for "" and "auto", which ask for detection.
func findCharset(name string) (*charset, error) {
	key := charsetKey(name)
	if key == "" || key == "auto" {
		return nil, nil
	}
	// windows-1251, win1251 and cp1251 all become 1251.
	for _, prefix := range []string{"windows", "win", "cp", "ibm", "dos"} {
		key = strings.TrimPrefix(key, prefix)
	}
	webCodec, err := htmlindex.Get(name)
	knownToBrowsers := err == nil
	if !knownToBrowsers && key == "437" {
		return &charset{name: "ibm437", codec: charmap.CodePage437}, nil
	}
	webName, _ := htmlindex.Name(webCodec)
	for _, c := range charsets() {
		isAlias := slices.Contains(strings.Fields(c.aliases), key)
		if c.name == webName || charsetKey(c.name) == key || isAlias {
			return &c, nil
		}
	}
	// "replacement" is how browsers refuse an encoding: it decodes everything as U+FFFD.
	if !knownToBrowsers || webName == "replacement" {
		return nil, Refusal(fmt.Sprintf("The encoding %.40q is not known. Use a name such as utf-8, windows-1252 or windows-1251, or leave it out to have it detected.", name))
	}
	return &charset{name: webName, codec: webCodec}, nil
}

// decode turns data into text, and records the encoding in f. A byte-order mark decides it, or else
// the sender's choice, or else a guess. Bytes that mean nothing become U+FFFD, for the caller to
// report in their cell.
func (f *File) decode(data []byte, chosen *charset, expected func() []string) (string, error) {
	detected, hasBOM := detectUnicode(data)
	var used *charset
	switch {
	case hasBOM:
		used = detected
		if chosen != nil && chosen.name != detected.name {
			f.Overruled = chosen.name
		}
	case chosen != nil:
		used = chosen
	case detected != nil:
		used = detected
	default:
		used = guessCodePage(data, expected)
	}
	f.Encoding = used.name
	f.Guessed = !used.isUnicode()
	text, err := used.codec.NewDecoder().Bytes(data)
	if err != nil {
		return "", errBinary
	}
	return string(text), nil
}

// byteOrderMarks has UTF-32 before UTF-16, whose little-endian mark is the start of UTF-32's.
var byteOrderMarks = []struct{ bytes, encoding string }{
	{"\xef\xbb\xbf", "utf-8"},
	{"\xff\xfe\x00\x00", "utf-32le"},
	{"\x00\x00\xfe\xff", "utf-32be"},
	{"\xff\xfe", "utf-16le"},
	{"\xfe\xff", "utf-16be"},
}

// detectUnicode returns the form of Unicode that data is in, or nil, and whether a byte-order mark said so.
func detectUnicode(data []byte) (detected *charset, hasBOM bool) {
	name := ""
	for _, mark := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(mark.bytes)) {
			name = mark.encoding
			break
		}
	}
	hasBOM = name != ""
	if !hasBOM {
		name = guessUnmarkedUnicode(data)
	}
	detected, _ = findCharset(name) // every such name is known, and "" gives nil
	return detected, hasBOM
}

// guessUnmarkedUnicode names the form of Unicode that data without a byte-order mark is in, if any.
func guessUnmarkedUnicode(data []byte) string {
	// Whatever the language, separators and addresses are ASCII. In UTF-16 each has a zero byte, which
	// comes second in little-endian order and first in big-endian.
	start := bytes.TrimRight(data[:min(len(data), 4096)], "\x00")
	zerosFirst, zerosSecond := 0, 0
	for i, b := range start {
		if b != 0 {
			continue
		}
		if i%2 == 0 {
			zerosFirst++
		} else {
			zerosSecond++
		}
	}
	switch {
	case zerosSecond > len(start)/20+4*zerosFirst:
		return "utf-16le"
	case zerosFirst > len(start)/20+4*zerosSecond:
		return "utf-16be"
	case utf8.Valid(data) || isMostlyUTF8(data):
		return "utf-8"
	}
	return ""
}

// isMostlyUTF8 keeps a few stray bytes from making a code page of a file that is otherwise UTF-8.
func isMostlyUTF8(data []byte) bool {
	multibyte, invalid := 0, 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			multibyte++
		} else if r == utf8.RuneError {
			invalid++
		}
		data = data[size:]
	}
	return multibyte >= 2*invalid
}

package request

import (
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// choiceID finds a choice by its ID, or else as ChoiceNamed does. The ID comes first, so that a prepared value stays as it is.
func (f Field) choiceID(text string) (string, bool) {
	if slices.ContainsFunc(f.Choices, func(c Ref) bool { return c.ID == text }) {
		return text, true
	}
	return f.ChoiceNamed(text)
}

// ChoiceNamed returns the ID of the choice that a person means by text: its name, ignoring case and accents.
// A country is also found by its ISO 3166 code of two or three letters, and by its other common names.
func (f Field) ChoiceNamed(text string) (id string, ok bool) {
	// Most values are spelt as the choice is, and a file has thousands of them.
	at := slices.IndexFunc(f.Choices, func(c Ref) bool { return c.Name == text })
	if at < 0 {
		folded := Fold(text)
		at = slices.IndexFunc(f.Choices, func(c Ref) bool { return Fold(c.Name) == folded })
	}
	if at < 0 && f.Type == FieldCountry {
		if code := countryCode(text); code != "" {
			at = slices.IndexFunc(f.Choices, func(c Ref) bool { return strings.EqualFold(c.ID, code) || countryCode(c.Name) == code })
		}
	}
	if at < 0 {
		return "", false
	}
	return f.Choices[at].ID, true
}

// choiceName returns the name of the choice that has this ID, or nothing.
func (f Field) choiceName(id string) string {
	for _, choice := range f.Choices {
		if choice.ID == id {
			return choice.Name
		}
	}
	return ""
}

// Typed is a prepared value as a person would type it: a choice's name in place of its ID, if that reads back the same.
func (f Field) Typed(value string) string {
	name := f.choiceName(value)
	if id, _ := f.choiceID(name); name != "" && id == value {
		return name
	}
	return value
}

func (f Field) notAChoice() string {
	if f.Type == FieldCountry {
		return "iSpring lists no such country. Write its name or its ISO code, like Germany or DE."
	}
	return "This is not one of the field's choices, which include: " + Names(f.Choices[:min(len(f.Choices), 8)]) + "."
}

// countryCode returns the two-letter code of the country that text names, or nothing.
func countryCode(text string) string { return countryCodes()[countryKey(text)] }

// countryKey drops what varies between spellings of one name: "St. Kitts & Nevis" and "Saint Kitts and Nevis".
func countryKey(name string) string {
	var key strings.Builder
	for word := range strings.FieldsFuncSeq(Fold(name), func(r rune) bool { return strings.ContainsRune(" .,-()&'’", r) }) {
		switch {
		case word == "the":
		case word == "and" && key.Len() > 0: // as the first word it is kept, since AND is Andorra's code
		case word == "saint":
			key.WriteString("st")
		default:
			key.WriteString(word)
		}
	}
	return key.String()
}

// countryCodes maps codes and names to codes. An account lists countries in its own language, so there are several.
var countryCodes = sync.OnceValue(func() map[string]string {
	codes := map[string]string{}
	add := func(code string, names ...string) {
		for _, name := range names {
			if key := countryKey(name); key != "" && codes[key] == "" {
				codes[key] = code
			}
		}
	}
	// Official and former English names, which the Unicode tables do not give.
	for code, names := range map[string]string{
		"US": "United States of America", "GB": "UK|Great Britain|United Kingdom of Great Britain and Northern Ireland", "AE": "UAE",
		"RU": "Russian Federation", "KR": "Korea, Republic of|Republic of Korea|Korea, South", "KP": "Korea, Democratic People's Republic of|Korea, North",
		"CZ": "Czech Republic", "TR": "Türkiye", "VN": "Viet Nam", "IR": "Iran, Islamic Republic of", "SY": "Syrian Arab Republic",
		"LA": "Lao People's Democratic Republic", "MD": "Moldova, Republic of", "TZ": "Tanzania, United Republic of", "BN": "Brunei Darussalam",
		"BO": "Bolivia, Plurinational State of", "VE": "Venezuela, Bolivarian Republic of", "MK": "North Macedonia", "SZ": "Eswatini",
		"CD": "Democratic Republic of the Congo|Congo, Democratic Republic of the", "CG": "Congo|Republic of the Congo", "CI": "Ivory Coast",
		"HK": "Hong Kong", "MO": "Macao|Macau", "MM": "Myanmar|Burma", "PS": "Palestine|Palestine, State of", "CV": "Cabo Verde",
		"TL": "East Timor", "VA": "Holy See|Vatican", "TW": "Taiwan, Province of China", "FM": "Micronesia, Federated States of",
	} {
		add(code, strings.Split(names, "|")...)
	}
	languages := []*display.Dictionary{
		display.English, display.German, display.French, display.Spanish, display.Italian, display.Portuguese, display.Dutch, display.Polish, display.Russian,
	}
	for _, region := range language.Supported.Regions() {
		if region.IsCountry() && region.Canonicalize() == region && display.English.Regions().Name(region) != "" {
			add(region.String(), region.String(), region.ISO3())
			for _, l := range languages {
				add(region.String(), l.Regions().Name(region))
			}
		}
	}
	return codes
})

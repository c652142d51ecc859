package sheet

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The alphabets of each family of code pages. Each word has one language's letters beyond ASCII,
// roughly from the commonest in names to the rarest.
const (
	western  = "éèçëêïôîâàùûœÿ üöäß íáéóñúü ãéçáíóêõúâôà øåæé öäåé àòèìùé ëéïöü áóíðúéöýæþ àíéèòóçïúü"
	central  = "łńśóżąęćź áíěřčšýžéůňúťďó áčíšľýžéúňťôóäďĺŕ áéóöőíüúű ćčšžđ ăşţîâ üöäß"
	turkish  = "ıüşçğöİâî"
	baltic   = "ėšūčžąįųę āšēīņļūčžķģ äõüöšž"
	cyrillic = "аоеинрвлсктмдйпуяьгбчзышжхюцфэщёъ аоінервиклтсмдйуяпьбгчзшхюжцєїфщґ аиоенрвјлсктмдпћугбчзшцжљњђхфџ"
	greek    = "αοςιτνρηκλπεμυάίσόδγήέύωχβθφώζξψϊΐϋΰ"
	hebrew   = "יוהלרמאבנשתדןכעחקפסםגטזצךףץ"
	arabic   = "اليمرنبدوعحهسةتفقكجأصخزطشىإضغثذءئظآؤپچگکژ"
	thai     = "านรอกงมิเัวยสี่ด้ลทตชพบุะปคห์แจขไืศณใโูธำ็ภษญผถฐซึฒฉฟฤฏฎฑฝฮฬ๊ฆ๋ๆฯ"

	// commonCJK has characters that are frequent in Chinese, Japanese and Korean names and departments.
	commonCJK = "王李张張刘劉陈陳杨楊黄黃赵趙吴吳周徐孙孫林马馬朱胡郭何高郑鄭伟偉芳娜敏静靜丽麗明华華文志美小国國建部销銷售技术術" +
		"田中山本藤佐木村井川野松子太郎一大鈴橋渡辺伊加営業김이박최정강조윤장임한오서신권황안송민지현영수준우진은희성호연부팀"
)

// A score is roughly the logarithm of a likelihood: scores add up, and the highest wins. These are
// the scores for one character or one word.
const (
	impossible = -25.0
	unlikely   = -9.0
	odd        = -5.0
	// otherLanguage is for a word that fits another language than most of the file.
	otherLanguage = -2.0
	// expectedWord is for a word from Options.Expected.
	expectedWord = 8.0
)

// guessCodePage is for a file that is not Unicode, and so does not say how it is encoded. It decodes
// a sample of words in each code page, and picks the one in which they look most like real words.
func guessCodePage(data []byte, expected func() []string) *charset {
	sample := sampleWords(data)
	isExpected := expectedWords(expected)
	var best *charset
	bestScore := math.Inf(-1)
	for _, candidate := range charsets() {
		if candidate.isUnicode() {
			continue
		}
		if score := scoreCodePage(&candidate, sample, isExpected); score > bestScore {
			best = &candidate
			bestScore = score
		}
	}
	return best
}

func scoreCodePage(page *charset, sample []string, isExpected map[string]bool) float64 {
	isDoubleByte := page.alphabets == ""
	decoder := page.codec.NewDecoder()
	score := -page.rarity
	var words []string
	for _, raw := range sample {
		word, _ := decoder.String(raw) // a byte that means nothing becomes U+FFFD, which is scored
		words = append(words, word)
		if isExpected[strings.ToLower(word)] {
			score += expectedWord
		}
		if isDoubleByte {
			score += scoreDoubleByte(page.name, raw, word)
		}
	}
	if !isDoubleByte {
		score += scoreAlphabetic(words, strings.Fields(page.alphabets))
	}
	return score
}

// separatesWords is true only below @, since any other byte can be the second half of a double-byte character.
func separatesWords(r rune) bool { return r < '@' }

// sampleWords returns the first distinct words that are not ASCII, still undecoded.
func sampleWords(data []byte) []string {
	const maxWords, maxWordBytes = 400, 40
	var words []string
	seen := map[string]bool{}
	for word := range bytes.FieldsFuncSeq(data, separatesWords) {
		word = word[:min(len(word), maxWordBytes)]
		onlyASCII := slices.Max(word) < utf8.RuneSelf
		if onlyASCII || seen[string(word)] {
			continue
		}
		seen[string(word)] = true
		words = append(words, string(word))
		if len(words) == maxWords {
			break
		}
	}
	return words
}

// expectedWords returns the set of words in Options.Expected that are not ASCII, in lower case.
func expectedWords(expected func() []string) map[string]bool {
	words := map[string]bool{}
	if expected == nil {
		return words
	}
	for _, text := range expected() {
		for word := range strings.FieldsFuncSeq(text, separatesWords) {
			if !allASCII(word) {
				words[strings.ToLower(word)] = true
			}
		}
	}
	return words
}

// scoreAlphabetic scores words that were decoded in a single-byte code page. It supposes that most
// are in one of the code page's languages and the rest in its others, and takes the language that fits best.
func scoreAlphabetic(words, alphabets []string) float64 {
	languages := make([][]rune, len(alphabets))
	for i, alphabet := range alphabets {
		languages[i] = []rune(strings.ToLower(strings.ReplaceAll(alphabet, "İ", "i")))
	}
	totals := make([]float64, len(languages))
	wordScores := make([]float64, len(languages))
	for _, word := range words {
		letters := []rune(word)
		for i, alphabet := range languages {
			wordScores[i] = scoreLetters(letters, alphabet)
		}
		asOtherLanguage := slices.Max(wordScores) + otherLanguage
		spelling := scoreSpelling(letters)
		for i := range totals {
			totals[i] += spelling + max(wordScores[i], asOtherLanguage)
		}
	}
	return slices.Max(totals)
}

// scoreLetters scores each of a word's characters beyond ASCII by how common it is in one language.
func scoreLetters(word, alphabet []rune) float64 {
	// A Latin alphabet lists only its few accented letters. Any other lists all its letters.
	isWholeScript := len(alphabet) > 20
	score := 0.0
	for i, r := range word {
		if r < utf8.RuneSelf {
			continue
		}
		letter := unicode.ToLower(r)
		if mayBeMisreadTurkish(letter, i == len(word)-1) && slices.Contains(alphabet, 'þ') {
			score -= 2
		}
		rank := slices.Index(alphabet, letter)
		switch {
		case rank >= 0 && isWholeScript:
			score -= 2.2 + 3.6*float64(rank)/float64(len(alphabet))
		case rank >= 0:
			score -= 1.5 + 0.2*float64(rank)
		case r == utf8.RuneError || unicode.IsControl(r):
			score += impossible
		case isOrdinalMark(word, i):
			score -= 1.5
		case strings.ContainsRune("\u00a0’‘“”–—€£°«»№…", r):
			score += odd
		default:
			score += unlikely
		}
	}
	return score
}

// isOrdinalMark recognises the º or ª that ends a Spanish, Portuguese or Italian abbreviation, as in Nº,
// 1ª and Mª. The digit of 1ª is not part of the word.
func isOrdinalMark(word []rune, i int) bool {
	return (word[i] == 'º' || word[i] == 'ª') && i == len(word)-1 && i <= 1
}

// mayBeMisreadTurkish recognises the Icelandic letters that have the same bytes as the Turkish ğ, ş
// and ı. Far more people write Turkish. At the end of a word, ý is more likely Czech.
func mayBeMisreadTurkish(letter rune, endsWord bool) bool {
	return letter == 'ð' || letter == 'þ' || (letter == 'ý' && !endsWord)
}

// scoreSpelling marks a word down for neighbouring characters that no language would put together.
func scoreSpelling(word []rune) float64 {
	score := 0.0
	if word[0] >= utf8.RuneSelf && unicode.IsLower(word[0]) {
		score-- // names start with a capital
	}
	for i := 1; i < len(word); i++ {
		score += scorePair(word, i)
	}
	return score
}

// scorePair scores word[i] as the character that follows word[i-1].
func scorePair(word []rune, i int) float64 {
	previous, current := word[i-1], word[i]
	if previous < utf8.RuneSelf && current < utf8.RuneSelf {
		return 0 // the same in every code page
	}
	if isOrdinalMark(word, i) {
		return 0
	}
	if !unicode.IsLetter(previous) || !unicode.IsLetter(current) {
		betweenLetters := unicode.IsLetter(previous) && i+1 < len(word) && unicode.IsLetter(word[i+1])
		belongsInWords := strings.ContainsRune("’\u00a0–", current) || unicode.IsMark(current)
		if betweenLetters && !belongsInWords {
			return odd
		}
		return 0
	}

	mixesScripts := isLatin(previous) != isLatin(current)
	capitalAfterSmall := unicode.IsLower(previous) && unicode.IsUpper(current)
	bothAccented := isLatin(previous) && previous >= utf8.RuneSelf && current >= utf8.RuneSelf
	switch {
	case mixesScripts || capitalAfterSmall:
		return unlikely
	case breaksSpellingRule(word, i):
		return odd
	case bothAccented && isVowel(previous) && isVowel(current) && previous != current:
		return odd - 1
	case bothAccented:
		return -1
	case unicode.IsUpper(previous) && unicode.IsUpper(current):
		return -0.4
	}
	return 0
}

// breaksSpellingRule reports whether the letter word[i] is where its own language would not have it.
func breaksSpellingRule(word []rune, i int) bool {
	const finalForms = "ςךםןףץة" // Greek, Hebrew and Arabic letters that only end a word
	previous, current := word[i-1], word[i]
	switch {
	case strings.ContainsRune(finalForms, previous):
		return true
	case previous == 'ñ' && !isVowel(current):
		return true
	case current == 'þ': // it only starts a word
		return true
	case breaksTurkishRule(word[:i], current):
		return true
	}
	afterTwoCapitals := i > 1 && unicode.IsUpper(word[i-2]) && unicode.IsUpper(previous)
	return afterTwoCapitals && unicode.IsLower(current)
}

// breaksTurkishRule checks that ğ comes straight after a vowel, and ı after a syllable with a or ı.
func breaksTurkishRule(before []rune, letter rune) bool {
	if letter != 'ğ' && letter != 'ı' {
		return false
	}
	for i, r := range slices.Backward(before) {
		if !strings.ContainsRune("aeıioöuüâî", unicode.ToLower(r)) {
			continue
		}
		// r is the nearest vowel.
		if letter == 'ğ' {
			return i < len(before)-1
		}
		return !strings.ContainsRune("aAıIâ", r)
	}
	return letter == 'ğ'
}

// isLatin is true up to the end of Unicode's block Latin Extended-B.
func isLatin(letter rune) bool { return letter < 0x250 }

func isVowel(letter rune) bool {
	return strings.ContainsRune("aeiouyáéíóúàèìòùâêîôûäëïöüãõåøæ", unicode.ToLower(letter))
}

// scoreDoubleByte scores a word in a Chinese, Japanese or Korean code page. raw is the word before it was decoded.
func scoreDoubleByte(codePage, raw, word string) float64 {
	score := 0.0
	for _, r := range word {
		if r == utf8.RuneError {
			score += impossible
		} else if strings.ContainsRune(commonCJK, r) {
			score += 3.5
		}
	}
	for raw != "" {
		lead := raw[0]
		isHalfWidthKatakana := codePage == "shift_jis" && between(lead, 0xa1, 0xdf)
		switch {
		case lead < utf8.RuneSelf:
			score -= 2 // these scripts seldom share a word with Latin letters
			raw = raw[1:]
		case len(raw) == 1 || isHalfWidthKatakana:
			score += unlikely
			raw = raw[1:]
		default:
			score += scoreBytePair(codePage, lead, raw[1])
			raw = raw[2:]
		}
	}
	return score
}

// scoreBytePair scores one double-byte character. Each standard keeps its everyday characters in one
// block, and a character of a small block is likelier than one of a large block.
func scoreBytePair(codePage string, lead, trail byte) float64 {
	const everydayIdeograph, rareCharacter = -8, -14
	switch codePage {
	case "shift_jis":
		isKana := lead == 0x82 || lead == 0x83
		isPunctuation := lead == 0x81 && trail <= 0x5b
		if isKana || isPunctuation {
			return -5
		}
		if between(lead, 0x88, 0x98) {
			return everydayIdeograph
		}
	case "euc-kr":
		if between(lead, 0xb0, 0xc8) && trail >= 0xa1 {
			return -7.5 // a Hangul syllable
		}
	case "gbk":
		if between(lead, 0xb0, 0xd7) && trail >= 0xa1 {
			return everydayIdeograph
		}
	case "big5":
		if between(lead, 0xa4, 0xc6) {
			return everydayIdeograph
		}
	}
	return rareCharacter
}

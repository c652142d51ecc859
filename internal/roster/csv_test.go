package roster

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

func encode(t *testing.T, name, text string) string {
	t.Helper()
	codec, _ := ianaindex.IANA.Encoding(name)
	if wide, ok := map[string]utf32.Endianness{"utf-32le": utf32.LittleEndian, "utf-32be": utf32.BigEndian}[name]; ok {
		codec = utf32.UTF32(wide, utf32.IgnoreBOM)
	}
	require.NotNil(t, codec, name)
	raw, err := codec.NewEncoder().String(text)
	require.NoError(t, err)
	return raw
}

func TestEveryWayOfSavingCSVGivesTheSamePeople(t *testing.T) {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sampleCSV) }
	_, body, _ := strings.Cut(sampleCSV, "\n")
	quoted := `"` + strings.TrimSuffix(swap(",", `","`, "\n", "\"\n\""), `"`)
	files := map[string]string{
		"plain": sampleCSV, "BOM": "\ufeff" + sampleCSV, "decomposed": norm.NFD.String(sampleCSV),
		"CRLF": swap("\n", "\r\n"), "CR": swap("\n", "\r"), "CRCRLF": swap("\n", "\r\r\n"), "LS": swap("\n", "\u2028"),
		"no last newline": strings.TrimSpace(sampleCSV), "Ctrl-Z": sampleCSV + "\x1a",
		"semicolons": swap(",", ";"), "tabs": swap(",", "\t"), "bars": swap(",", "|"), "spaces": swap(",", " ,\u00a0"),
		"sep line": "sep=;\n" + swap(",", ";"), "stale sep line": "\"sep=;\",,\n" + sampleCSV,
		"trailing separators": swap("\n", ",,,\n"), "empty rows": swap("\n", "\n\n,,,\n"),
		"title":  "New starters; spring, 2027\nDepartment:,Sales,Email:,lead@example.com\n\n" + sampleCSV,
		"quoted": quoted, "quoted line break": swap("Last name", "\"Last\nname\"", "Sales / EMEA", "\"Sales /\r\nEMEA\""),
		"lines in one cell": `"` + strings.TrimSuffix(swap("\n", "\"\n\""), `"`),
		"text formulas":     swap("10042", `="10042"`, "+44", "'+44"),
		"spellings":         "first_name,SURNAME,E-mail *,User name,Mobile,DOB (yyyy-mm-dd),Dept.,Group 1\n" + body,
		"German":            "Vorname,Name,E-Mail-Adresse,Benutzername,Telefon,Geburtsdatum,Abteilung,Gruppe\n" + body,
		"Russian":           "Имя,Фамилия,Эл. почта,Логин,Телефон,Дата рождения,Подразделение,Группа\n" + body,
		"header again":      swap("José", strings.TrimSuffix(sampleCSV, body)+"José"),
	}
	for _, name := range []string{"utf-16le", "utf-16be", "utf-32le", "utf-32be"} {
		files[name+" with BOM"] = encode(t, name, "\ufeff"+sampleCSV)
	}
	for _, name := range []string{"utf-16le", "utf-16be", "windows-1252", "macintosh", "cp850"} {
		files[name] = encode(t, name, sampleCSV)
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			s := read(t, file)
			assert.Empty(t, s.Problems)
			assert.Equal(t, samplePeople(), people(s))
		})
	}
}

func TestRowsAreNumberedAsExcelShowsThem(t *testing.T) {
	s := read(t, "sep=,\nTitle\n\nNo.,Email,Notes\n1,a@example.com,\"two\nlines\"\n\n2,b@example.com\n3\n4\n")
	require.Len(t, s.Accounts, 2)
	assert.Equal(t, []int{4, 6}, []int{s.Accounts[0].Row, s.Accounts[1].Row})
	assert.Equal(t, []string{"Not read, being above the header: row 1.", "Not read, having no name, address or login: rows 7-8."}, s.Notes)
}

func TestAStrayQuoteSpoilsOnlyItsRow(t *testing.T) {
	s := read(t, strings.NewReplacer("Zoë", `"Zoë`, "Café", `"Café"`).Replace(sampleCSV))
	require.Len(t, s.Problems, 1)
	assert.Equal(t, "A2", s.Problems[0].Cell)
	assert.Equal(t, samplePeople()[1], people(s)[1])
}

func TestTheLikeliestCodePageIsChosen(t *testing.T) {
	for codePages, lists := range map[string][]string{
		"windows-1252 macintosh ibm850": {"René,Dupont", "Jürgen,Weiß", "Søren,Kjær", "João,Gonçalves", "Iñaki,Muñoz", "Åsa,Öberg", "ÉLODIE,LEFÈVRE", "Zoë,Müller José,Núñez Søren,Åberg"},
		"windows-1252":                  {"Niccolò,Rossi", "Sean,O’Brien", "Þórður,Guðmundsson", "Miloš,Novák", "Sigurður,Jónsson", "Guðrún,Þórsdóttir", "Jan,Novotný"},
		"ibm852":                        {"Łukasz,Wiśniewski Jan,Kamiński Michał,Dąbrowski", "Jiří,Dvořák"},
		"windows-1250":                  {"Łukasz,Wiśniewski", "Jiří,Dvořák", "Jan,Kamiński", "Ivan,Kovačević", "Ştefan,Bălan", "Győző,Szűcs Erzsébet,Kővári"},
		"iso-8859-2":                    {"Michał,Wiśniewski Józef,Dąbrowski"},
		"windows-1251 koi8-r ibm866":    {"Иван,Петров", "Ольга,Ким", "АННА,СМИРНОВА ИВАН,ПЕТРОВ"},
		"windows-1251":                  {"Олексій,Їжак"},
		"windows-1253":                  {"Γιώργος,Παπαδόπουλος", "Μαρία,Νικολάου"},
		"windows-1254":                  {"Ayşe,Yılmaz", "İbrahim,Çağlar", "Uğur,Sample Şahin,Sample İbrahim,Sample", "Ali,Doğan", "Can,Aydın", "Emre,Şahin", "İsmail,Kaya"},
		"windows-1255":                  {"דוד,כהן שרה,לוי"},
		"windows-1256":                  {"محمد,علي فاطمة,حسن"},
		"windows-1257":                  {"Jānis,Bērziņš", "Rūta,Žukauskaitė"},
		"windows-874":                   {"สมชาย,ใจดี"},
		"shift_jis":                     {"太郎,山田", "さくら,スズキ"},
		"gbk":                           {"伟,王 秀英,李"},
		"big5":                          {"志明,陳 淑芬,林"},
		"euc-kr":                        {"민준,김 서연,이"},
	} {
		for codePage := range strings.FieldsSeq(codePages) {
			for _, list := range lists {
				s := read(t, encode(t, codePage, "First name,Last name\n"+strings.ReplaceAll(list, " ", "\n")))
				var names []string
				for _, a := range s.Accounts {
					names = append(names, a.Value("first_name")+","+a.Value("last_name"))
				}
				assert.Equal(t, list, strings.Join(names, " "), "%s read as %s", codePage, s.Encoding)
				assert.True(t, s.Guessed)
			}
		}
	}
}

func TestAChosenEncodingWinsUnlessTheFileIsMarked(t *testing.T) {
	for _, alias := range []string{"windows-1251", "CP1251", "win-1251", "1251"} {
		s, err := ReadPeople(strings.NewReader("Email,First name\n,Ren\xe9"), sampleDirectory(), Options{Encoding: alias})
		require.NoError(t, err)
		assert.Equal(t, "windows-1251", s.Encoding)
		assert.Equal(t, "Renй", s.Accounts[0].Name())
	}
	s, err := ReadPeople(strings.NewReader("\ufeff"+sampleCSV), sampleDirectory(), Options{Encoding: "latin1"})
	require.NoError(t, err)
	assert.Equal(t, samplePeople(), people(s))
	assert.False(t, s.Guessed)
	assert.Equal(t, []string{"The file says that it is utf-8, so it was not read as windows-1252."}, s.Notes)

	_, err = ReadPeople(strings.NewReader(sampleCSV), sampleDirectory(), Options{Encoding: "klingon"})
	assert.ErrorContains(t, err, `"klingon" is not known`)
}

func TestAStrayByteInUTF8SpoilsOnlyItsCell(t *testing.T) {
	s := read(t, strings.Replace(sampleCSV, "José", "Jos\xe9", 1))
	assert.Equal(t, samplePeople()[0], people(s)[0])
	require.Len(t, s.Problems, 1)
	assert.Contains(t, s.Problems[0].String(), "(A3): Some characters")
}

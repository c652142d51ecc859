package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/joho/godotenv"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/registrar/registrar/internal/request"
)

const maxFileBytes = 1 << 20

// loadFile puts a .env file's values into the environment, except those that are set there already.
func loadFile(path string, required bool) error {
	values, err := readValues(path)
	if errors.Is(err, fs.ErrNotExist) && !required {
		if _, err := os.Stat(path + ".txt"); err == nil {
			return fmt.Errorf("%[1]s.txt was found, but not %[1]s: an editor added .txt to its name, so rename it", path)
		}
		return nil
	}
	if err != nil {
		return err
	}
	for name, value := range values {
		if os.Getenv(name) == "" {
			err = errors.Join(err, os.Setenv(name, value))
		}
	}
	return err
}

// ReadFile returns the settings in a .env file alone. Unlike Read, it neither reads nor changes the
// environment, and fills in no defaults.
func ReadFile(path string) (Env, error) {
	values, err := readValues(path)
	if err != nil {
		return Env{}, err
	}
	var e Env
	e.forEach(func(name, _ string, value *string) { *value = values[name] })
	return e, nil
}

// readValues returns the values of the .env file at path, by name.
func readValues(path string) (map[string]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	values, err := parseFile(data)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be used:\n%w", path, err)
	}
	return values, nil
}

// toUTF8 removes a byte-order mark and decodes UTF-16, both of which Notepad and PowerShell write.
func toUTF8(data []byte) ([]byte, error) {
	// With no mark, a zero byte shows UTF-16. It is the high byte of an ASCII character, so it comes
	// first in big-endian order.
	ifUnmarked := encoding.Nop
	if firstZero := bytes.IndexByte(data, 0); firstZero >= 0 {
		order := unicode.LittleEndian
		if firstZero%2 == 0 {
			order = unicode.BigEndian
		}
		ifUnmarked = unicode.UTF16(order, unicode.IgnoreBOM)
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(ifUnmarked.NewDecoder()), data)
	return data, err
}

// splitLines takes any system's line ends, and drops the Ctrl-Z with which DOS ends a file.
func splitLines(data []byte) []string {
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x1a", "").Replace(string(data))
	return strings.Split(text, "\n")
}

// parseFile returns a .env file's values by name. It reads a line at a time, so that an error can give
// a line's number and never its text, which may be a secret.
func parseFile(data []byte) (map[string]string, error) {
	if len(data) > maxFileBytes {
		return nil, errors.New("  it is larger than 1 MB, so it is not a file of settings")
	}
	data, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	isSetting := map[string]bool{}
	new(Env).forEach(func(name, _ string, _ *string) { isSetting[name] = true })

	values := map[string]string{}
	var problems error
	for i, line := range splitLines(data) {
		if clean := request.Clean(line); clean == "" || clean[0] == '#' {
			continue
		}
		name, value, problem := parseLine(line)
		upper := strings.ToUpper(name)
		if isSetting[upper] {
			name = upper
		} else if strings.HasPrefix(upper, "REGISTRAR_") || strings.HasPrefix(upper, "ISPRING_") {
			// A misspelt name would otherwise leave a rule at its default without a word.
			problem = name + " is not a setting: check its spelling"
		}
		if problem != "" {
			problems = errors.Join(problems, fmt.Errorf("  line %d: %s", i+1, problem))
		}
		values[name] = value
	}
	return values, problems
}

// namePattern matches what is left of the equals sign, with any prefix that a shell would need.
var namePattern = regexp.MustCompile(`^(?i:export |set |\$env:)? *([A-Za-z_][A-Za-z0-9_]*) *$`)

// parseLine reads NAME=value. It returns the name even if the value has a problem.
func parseLine(line string) (name, value, problem string) {
	left, right, found := strings.Cut(line, "=")
	match := namePattern.FindStringSubmatch(request.Clean(left))
	if !found || match == nil {
		return "", "", "write it as NAME=value, or start it with # to make it a comment"
	}
	name = match[1]
	if !utf8.ValidString(right) || strings.ContainsAny(right, "\x00\ufffd") {
		return name, "", "the value of " + name + " is not in UTF-8: save the file as UTF-8"
	}
	value, ok := parseValue(right)
	if !ok {
		return name, "", "the quotation marks around the value of " + name + " do not match"
	}
	return name, value, ""
}

// singleQuoted matches a value in single quotation marks, in which such a mark is doubled. It is the
// one form that can hold any value, and godotenv does not have it.
var singleQuoted = regexp.MustCompile(`^\s*'((?:[^']|'')*)'\s*(?:#.*)?$`)

// godotenv would expand $ and \, which secrets and Windows paths hold. So they are replaced with
// Unicode noncharacters before it runs, and restored afterwards. A no-break space becomes a space.
var (
	protectSpecials = strings.NewReplacer("$", "\ufdd0", `\`, "\ufdd1", "\u00a0", " ")
	restoreSpecials = strings.NewReplacer("\ufdd0", "$", "\ufdd1", `\`)
)

// parseValue reads what is right of the equals sign. It fails if the quotation marks do not match.
func parseValue(text string) (value string, ok bool) {
	if match := singleQuoted.FindStringSubmatch(text); match != nil {
		return strings.ReplaceAll(match[1], "''", "'"), true
	}
	text = protectSpecials.Replace(text)
	trimmed := strings.TrimSpace(text)
	if trimmed == "" {
		return "", true
	}
	if trimmed[0] == '#' {
		// "NAME= # none" has only a comment, but "NAME=#abc" has a value.
		if trimmed != text {
			return "", true
		}
		return restoreSpecials.Replace(text), true
	}
	parsed, err := godotenv.Unmarshal("V=" + text)
	if err != nil || len(parsed) != 1 {
		return "", false
	}
	return restoreSpecials.Replace(parsed["V"]), true
}

package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// CheckValue fails for a value that a line of a .env file cannot hold.
func CheckValue(value string) error {
	isForbidden := func(r rune) bool { return r == utf8.RuneError || (unicode.IsControl(r) && r != '\t') }
	if strings.ContainsFunc(value, isForbidden) {
		return errors.New("it has a control character, or is not in UTF-8: copy it again")
	}
	return nil
}

// CheckSavable checks that Save could write to path, and leaves nothing behind.
func CheckSavable(path string) error {
	file, _, err := createTempBeside(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// Save writes the settings that are set in e to a .env file that only its owner can read. The file's other
// settings and its comments are kept, except the settings named in remove. It is replaced whole, or not at all.
func (e Env) Save(path string, remove ...string) error {
	old, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		old = []byte("# Registrar's settings; docs/settings.md lists the rest. Keep this file private.\n")
	} else if err != nil {
		return err
	}
	text, err := e.mergeInto(old, remove)
	if err != nil {
		return err
	}
	temp, target, err := createTempBeside(path)
	if err != nil {
		return err
	}
	discard := func(cause error) error {
		return errors.Join(fmt.Errorf("cannot write %s: %w", path, cause), os.Remove(temp.Name()))
	}
	if err := writeAndClose(temp, text); err != nil {
		return discard(err)
	}
	if err := os.Rename(temp.Name(), target); err != nil {
		return discard(err)
	}
	return nil
}

// writeAndClose returns once text is on the disk. It closes the file even after an error.
func writeAndClose(file *os.File, text string) error {
	_, err := file.WriteString(text)
	return errors.Join(err, file.Sync(), file.Close())
}

// createTempBeside makes a private temporary file that can be renamed to target. target is path, or
// if that is a symbolic link, the file that it leads to.
func createTempBeside(path string) (temp *os.File, target string, err error) {
	target, err = filepath.EvalSymlinks(path)
	if err != nil {
		target = path // usually because it does not exist yet
	}
	temp, err = os.CreateTemp(filepath.Dir(target), ".env-*")
	if err != nil {
		return nil, "", fmt.Errorf("cannot write %s (%w); its folder must exist and be writable", path, errors.Unwrap(err))
	}
	return temp, target, nil
}

// mergeInto returns the content of a .env file with the settings that are set in e written into it,
// and those named in remove taken out.
func (e Env) mergeInto(file []byte, remove []string) (string, error) {
	file, err := toUTF8(file)
	if err != nil {
		return "", err
	}
	lines := splitLines(file)
	if lines[len(lines)-1] == "" {
		lines = lines[:len(lines)-1]
	}
	for _, name := range remove {
		lines = slices.DeleteFunc(lines, func(line string) bool { return setsName(line, name) })
	}
	for _, pair := range e.Environ() {
		name, value, _ := strings.Cut(pair, "=")
		if err := CheckValue(value); err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
		lines = setValue(lines, name, value)
	}
	return strings.Join(lines, "\n") + "\n", nil
}

// setValue replaces each line that sets name, or adds one at the end if there is none.
func setValue(lines []string, name, value string) []string {
	newLine := name + "=" + quoteForFile(value)
	replaced := false
	for i, line := range lines {
		if setsName(line, name) {
			lines[i] = newLine
			replaced = true
		}
	}
	if !replaced {
		lines = append(lines, newLine)
	}
	return lines
}

func setsName(line, name string) bool {
	lineName, _, _ := parseLine(line)
	return strings.EqualFold(lineName, name)
}

// plainValue matches a value that needs no quotation marks.
var plainValue = regexp.MustCompile(`^[\w.,:/@+=-]*$`)

// quoteForFile writes a value so that parseValue reads it back exactly.
func quoteForFile(value string) string {
	if plainValue.MatchString(value) {
		return value
	}
	// Doubling an apostrophe is the last resort, since Docker's --env-file would pass on both.
	if strings.Contains(value, "'") {
		doubleQuoted := `"` + value + `"`
		if readBack, ok := parseValue(doubleQuoted); ok && readBack == value {
			return doubleQuoted
		}
	}
	return "'" + strings.ReplaceAll(value, "'", "''") + "'"
}

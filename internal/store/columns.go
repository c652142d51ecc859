package store

import (
	"encoding/json"
	"strings"
	"time"
)

// These functions convert Go values to and from the forms in which both databases store them.

// millis is a time as it is stored: in Unix milliseconds, with 0 for the zero time.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// dueMillis is millis rounded up, so that nothing becomes due before its time.
func dueMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.Add(time.Millisecond - 1).UnixMilli()
}

// fromMillis is the reverse of millis.
func fromMillis(ms int64) time.Time {
	if ms == 0 {
		return time.Time{}
	}
	return time.UnixMilli(ms).UTC()
}

// flag is a boolean as it is stored: 1 or 0.
func flag(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

// indexable makes text safe for an indexed column. PostgreSQL refuses invalid UTF-8, NUL, and very long index entries.
// Validated text passes unchanged, but a skipped row is stored with whatever its file held.
func indexable(text string) string {
	const maxBytes = 1024
	text = text[:min(len(text), maxBytes)]
	text = strings.ToValidUTF8(text, "")
	return strings.ReplaceAll(text, "\x00", "")
}

// like is the LIKE pattern that finds text anywhere in a value. Use it with ESCAPE '!'.
func like(text string) string {
	return "%" + strings.NewReplacer("!", "!!", "%", "!%", "_", "!_").Replace(text) + "%"
}

// likeInJSON is like for a column that holds JSON, where some characters of text are escaped.
func likeInJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string never fails
	return like(string(quoted[1 : len(quoted)-1]))
}

// likeWords is like for several words, which must come in order but may have other text between them.
func likeWords(text string) string {
	return strings.ReplaceAll(like(text), " ", "%")
}

// literalList writes constants as a list for an SQL IN, such as ('a', 'b'). It does not escape them.
func literalList[T ~string](constants []T) string {
	literals := make([]string, len(constants))
	for i, constant := range constants {
		literals[i] = "'" + string(constant) + "'"
	}
	return "(" + strings.Join(literals, ", ") + ")"
}

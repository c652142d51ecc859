package roster

import "github.com/registrar/registrar/internal/request"

// AwaitsAnswer is the cause of a row that is skipped only because the file has a question.
const AwaitsAnswer request.Cause = "awaits an answer"

// Question asks the sender about a column, where a wrong guess could give or take someone's access.
// No row is ready until the file is read again with one of the Answers in the Options.
type Question struct {
	Letter, Header string
	// Text names the column, quotes up to three of its values, and asks.
	Text    string
	Answers []Answer
}

// Answer is one way to settle a Question. It is an entry for Options.Columns, or else a DateOrder.
type Answer struct {
	// Label is short enough for a button.
	Label string
	// Letter is the column, and ReadAs is the choice to read it as.
	Letter    string
	ReadAs    request.Ref
	DateOrder DateOrder
}

// Memory is what one sender has answered about files with one set of headers. It holds nothing that
// is in a file, not even a header.
type Memory struct {
	// Columns maps the digest of a header to the ID of a choice.
	Columns   map[string]string `json:"columns,omitempty"`
	DateOrder DateOrder         `json:"date_order,omitempty"`
}

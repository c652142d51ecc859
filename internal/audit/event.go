// Package audit is the audit trail: a chain of events in which a later change can be detected.
//
// Describe makes an Event from something that happened, and Seal numbers it and hashes it together with
// the hash of the event before. Verify computes those hashes again. Someone who can write to the database
// could still rewrite the whole chain, so the bot also posts events' hashes in Slack, and Verify compares
// the chain with such an Anchor.
//
// The package knows nothing of Slack or SQL. docs/audit.md gives the format, which must not change.
package audit

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"time"
)

// TimeLayout is how an event's time is written, always in UTC.
const TimeLayout = "2006-01-02T15:04:05.000Z"

// anchorHashLength is how many hex digits of a hash an anchor shows. With these 64 bits, it is impractical
// to search for a rewritten chain that has the same anchor.
const anchorHashLength = 16

// Personal is the part of an event that can be erased. The event's hash covers only a digest of these
// values, so the chain still verifies without them. The salt is erased too, so that nobody can test a guess
// against the digest.
type Personal struct {
	Name       string `json:"name,omitempty"`
	Login      string `json:"login,omitempty"`
	Email      string `json:"email,omitempty"`
	Department string `json:"department,omitempty"`
	Role       string `json:"role,omitempty"`
	Details    string `json:"details,omitempty"`
	Note       string `json:"note,omitempty"`
	Salt       string `json:"salt,omitempty"`
}

// Event is one entry in the audit trail: who did what, when, and to which account. Once it is sealed, it
// changes in only one way: an erasure empties Personal and sets ErasedBy. Its JSON is a line of the JSONL export.
type Event struct {
	Number  int64  `json:"event"`
	Time    string `json:"time"`
	Request int64  `json:"request,omitempty"`
	// Row is the account's row in its request, or 0 for an event of the whole request.
	Row       int    `json:"row,omitempty"`
	Type      string `json:"type"`
	ActorID   string `json:"actor_id,omitempty"`
	ActorName string `json:"actor_name,omitempty"`
	Outcome   string `json:"outcome"`
	// Erases lists, comma-separated, the events whose personal values this one erased.
	Erases string `json:"erases,omitempty"`
	Personal
	// ErasedBy is the event that erased Personal.
	ErasedBy int64 `json:"erased_by,omitempty"`
	// Digest is the salted hash of Personal, or empty if the event never had personal values.
	Digest string `json:"digest,omitempty"`
	// Previous is the Hash of the event before.
	Previous string `json:"previous"`
	Hash     string `json:"hash"`

	// These repeat as fields what Outcome says in words, so that no code has to read a sentence. They are stored, but
	// neither hashed nor exported. UserID is the account that the event is about, if it is about one that exists.
	UserID string `json:"-"`
	// OutsideChange says what was done to it outside Registrar, as in "deactivated outside Registrar".
	OutsideChange string `json:"-"`
}

// At is Time, parsed.
func (e *Event) At() time.Time {
	at, _ := time.Parse(TimeLayout, e.Time)
	return at
}

// Anchor is the event's number and short hash, as Slack shows it and Verify takes it.
func (e *Event) Anchor() string {
	return strconv.FormatInt(e.Number, 10) + ":" + e.Hash[:min(len(e.Hash), anchorHashLength)]
}

// Seal makes e the successor of last, which is the zero Event for the first.
func (e *Event) Seal(last *Event, at time.Time) {
	for _, text := range []*string{&e.ActorName, &e.Outcome, &e.Name, &e.Login, &e.Email, &e.Department, &e.Role, &e.Details, &e.Note} {
		// What is hashed must survive JSON and PostgreSQL unchanged.
		*text = strings.ReplaceAll(strings.ToValidUTF8(*text, "\uFFFD"), "\x00", "")
	}
	e.Time = at.UTC().Format(TimeLayout)
	e.Number = last.Number + 1
	e.Previous = last.Hash
	if e.Personal != (Personal{}) {
		e.Salt = rand.Text()
		e.Digest = e.digest()
	}
	e.Hash = e.hash()
}

func (p *Personal) digest() string {
	return sum(p.Salt, p.Name, p.Login, p.Email, p.Department, p.Role, p.Details, p.Note)
}

func (e *Event) hash() string {
	return sum(e.Previous, strconv.FormatInt(e.Number, 10), e.Time, strconv.FormatInt(e.Request, 10), strconv.Itoa(e.Row),
		e.Type, e.ActorID, e.ActorName, e.Outcome, e.Erases, e.Digest)
}

// sum hashes the parts as netstrings ("5:hello,"), so that no text can move from one part to the next.
func sum(parts ...string) string {
	buf := make([]byte, 0, 512)
	for _, part := range parts {
		buf = strconv.AppendInt(buf, int64(len(part)), 10)
		buf = append(buf, ':')
		buf = append(buf, part...)
		buf = append(buf, ',')
	}
	hash := sha256.Sum256(buf)
	return hex.EncodeToString(hash[:])
}

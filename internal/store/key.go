package store

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Replicas must share one key, or each would store passwords that the others cannot read. The database therefore keeps
// the fingerprint of the key that is being served with. A process with another key may replace it only while no replica
// is serving, which is also how an operator goes on after the key is lost.

// fingerprintName is the name of the stored value that holds the fingerprint.
const fingerprintName = "key_fingerprint"

// ErrOtherKey means that this process may not serve, because another does so with a different key.
var ErrOtherKey = errors.New("a running replica has another key, and neither could read the other's passwords: give this one the same key. " +
	"If that key is lost or must change, stop every replica, then start them all with the new one")

// fingerprintOf identifies a key without revealing it. It is empty if there is no key.
func fingerprintOf(key []byte) string {
	if key == nil {
		return ""
	}
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte("registrar key fingerprint"))
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

// keyDiffers reports whether the database was last served with a key other than this process's.
func (s *Store) keyDiffers(ctx context.Context, r Reader) (bool, error) {
	stored, err := ValueOrZero[string](ctx, r, fingerprintName)
	return stored != "" && stored != s.fingerprint, err
}

// checkReplicasKey fails with ErrOtherKey if another process is serving with a different key.
func (s *Store) checkReplicasKey(ctx context.Context, r Reader) error {
	differs, err := s.keyDiffers(ctx, r)
	if err != nil || !differs {
		return err
	}
	others, err := s.otherReplicas(ctx, r)
	if len(others) > 0 {
		return ErrOtherKey
	}
	return err
}

// waitForReplicasWithOtherKey pauses if this process is about to replace the fingerprint on PostgreSQL. Just after a
// restart of the database no replica has its presence lock, and one with a mistyped key must not get in ahead of them.
func (s *Store) waitForReplicasWithOtherKey(ctx context.Context) error {
	differs, err := s.keyDiffers(ctx, s.Reader)
	if err != nil || !differs || !s.postgres {
		return err
	}
	select {
	case <-time.After(absentChecks * presenceEvery):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// claimKey stores the fingerprint of this process's key, unless that fails with ErrOtherKey.
func (tx *Tx) claimKey() error {
	s := tx.store
	if err := s.checkReplicasKey(tx.ctx, tx.Reader); err != nil {
		return err
	}
	differs, err := s.keyDiffers(tx.ctx, tx.Reader)
	if err != nil {
		return err
	}
	if differs {
		tx.OnCommit(func() {
			s.log.Warn("the database was last served with another key; every replica now needs this one", "setting", "REGISTRAR_SECRET_KEY, or the key file")
		})
	}
	return tx.SetValue(fingerprintName, s.fingerprint, time.Time{})
}

// stopIfKeyWasReplaced ends Run if a process with another key has joined, as one can while this replica is cut off.
func (s *Store) stopIfKeyWasReplaced(ctx context.Context) error {
	differs, err := s.keyDiffers(ctx, s.Reader)
	if err == nil && differs {
		s.keyReplaced.Store(true)
	}
	return err
}

// UnreadablePasswords is the error for stored passwords that were encrypted under another key. It matches ErrWrongKey.
type UnreadablePasswords struct {
	// Requests are the numbers of the requests that have such a password, in order.
	Requests []int64
}

func (e *UnreadablePasswords) Unwrap() error { return ErrWrongKey }

func (e *UnreadablePasswords) Error() string {
	const maxNamed = 20
	var names []string
	for _, number := range e.Requests[:min(len(e.Requests), maxNamed)] {
		names = append(names, fmt.Sprintf("request #%d", number))
	}
	if len(e.Requests) > maxNamed {
		names = append(names, fmt.Sprintf("%d more", len(e.Requests)-maxNamed))
	}
	return "this key cannot decrypt the passwords of " + strings.Join(names, ", ") + ": restore the key file, or the setting, that they were stored with. " +
		"If that key is lost, keep this one: deny or cancel those that are open and have them asked for again, and set a new password in iSpring for any account that exists"
}

// CheckKey fails with ErrOtherKey if a replica is serving with another key, and otherwise with *UnreadablePasswords
// unless every stored password can be decrypted.
func (s *Store) CheckKey(ctx context.Context) error {
	if err := s.checkReplicasKey(ctx, s.Reader); err != nil {
		return err
	}
	var unreadable []int64
	tryPassword := func(rows *sql.Rows) error {
		var p sealedPassword
		if err := p.scan(rows); err != nil {
			return err
		}
		if _, err := s.decrypt(p); err != nil {
			unreadable = append(unreadable, p.request)
		}
		return nil
	}
	err := s.each(ctx, tryPassword, `SELECT request, row_no, password FROM items WHERE password <> '' ORDER BY request`)
	if err != nil || len(unreadable) == 0 {
		return err
	}
	return &UnreadablePasswords{Requests: slices.Compact(unreadable)}
}

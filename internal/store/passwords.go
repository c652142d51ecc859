package store

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"database/sql"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/registrar/registrar/internal/request"
)

// KeySize is the length in bytes of the key that encrypts passwords.
const KeySize = 32

// ErrWrongKey means that a stored password was encrypted under another key.
var ErrWrongKey = errors.New("a stored password cannot be decrypted: restore the key file, or the REGISTRAR_SECRET_KEY, that this database was used with")

// NewKey makes a key for Options.
func NewKey() []byte {
	key := make([]byte, KeySize)
	_, _ = rand.Read(key) // never fails
	return key
}

func newCipher(key []byte) (cipher.AEAD, error) {
	if key == nil {
		return nil, nil
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// binding ties a sealed password to its account, so that it cannot be moved to another row.
func binding(number int64, row int) []byte { return fmt.Appendf(nil, "%d/%d", number, row) }

func (r Reader) seal(req *request.Request, a *request.Item) (string, error) {
	if a.Password == "" {
		return "", nil
	}
	if r.cipher == nil {
		return "", errors.New("there is no key to encrypt a password with")
	}
	return base64.StdEncoding.EncodeToString(r.cipher.Seal(nil, nil, []byte(a.Password), binding(req.Number, a.Row))), nil
}

func (r Reader) unseal(rows *sql.Rows, password *string) error {
	var number int64
	var row int
	var sealed string
	if err := rows.Scan(&number, &row, &sealed); err != nil {
		return err
	}
	raw, err := base64.StdEncoding.DecodeString(sealed)
	if err != nil || r.cipher == nil {
		return ErrWrongKey
	}
	plain, err := r.cipher.Open(nil, nil, raw, binding(number, row))
	if err != nil {
		return ErrWrongKey
	}
	*password = string(plain)
	return nil
}

// Password decrypts an account's password. It fails with ErrNotFound once that is erased.
func (r Reader) Password(ctx context.Context, req *request.Request, row int) (string, error) {
	return first(ctx, r, r.unseal, `SELECT request, row_no, password FROM items WHERE request = $1 AND row_no = $2 AND password <> ''`, req.Number, row)
}

// WithPasswords loads the created accounts whose passwords are still stored, without those.
func (r Reader) WithPasswords(ctx context.Context, req *request.Request, offset, limit int) ([]request.Item, error) {
	return all(ctx, r, decode[request.Item],
		`SELECT body FROM items WHERE request = $1 AND password <> '' AND user_id <> '' ORDER BY row_no LIMIT $2 OFFSET $3`, req.Number, limit, offset)
}

// CheckKey fails with ErrWrongKey if the newest stored password cannot be decrypted.
func (r Reader) CheckKey(ctx context.Context) error {
	_, err := all(ctx, r, r.unseal, `SELECT request, row_no, password FROM items WHERE password <> '' ORDER BY request DESC LIMIT 1`)
	return err
}

// ErasePasswords drops the passwords that req can no longer send or show.
func (tx *Tx) ErasePasswords(req *request.Request) error {
	var spent []request.Status
	if req.PasswordsUntil.IsZero() {
		spent = append(spent, request.Unverified, request.ItemDone)
	}
	// A request that is Stopping may yet turn out to have made an account, whose password is then needed.
	if req.State.Closed() {
		spent = append(spent, request.Waiting, request.ItemFailed, request.NeedsApprover)
	}
	if len(spent) == 0 {
		return nil
	}
	return tx.exec(`UPDATE items SET password = '' WHERE request = $1 AND password <> ''`+statusIn(spent), req.Number)
}

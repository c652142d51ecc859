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

// newCipher returns AES-GCM with this key, or nil if there is no key.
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

// binding is the additional data with which an item's password is encrypted. A password that is copied to another
// item's row therefore fails to decrypt.
func binding(number int64, row int) []byte { return fmt.Appendf(nil, "%d/%d", number, row) }

// seal encrypts an item's password for storing. It returns "" if the item has none.
func (r Reader) seal(req *request.Request, it *request.Item) (string, error) {
	if it.Password == "" {
		return "", nil
	}
	if r.cipher == nil {
		return "", errors.New("there is no key to encrypt a password with")
	}
	return base64.StdEncoding.EncodeToString(r.cipher.Seal(nil, nil, []byte(it.Password), binding(req.Number, it.Row))), nil
}

// sealedPassword is a password as it is stored.
type sealedPassword struct {
	request int64
	row     int
	text    string
}

// scan reads the columns request, row_no and password.
func (p *sealedPassword) scan(rows *sql.Rows) error { return rows.Scan(&p.request, &p.row, &p.text) }

// decrypt fails only with ErrWrongKey.
func (r Reader) decrypt(p sealedPassword) (string, error) {
	raw, err := base64.StdEncoding.DecodeString(p.text)
	if err != nil || r.cipher == nil {
		return "", ErrWrongKey
	}
	plain, err := r.cipher.Open(nil, nil, raw, binding(p.request, p.row))
	if err != nil {
		return "", ErrWrongKey
	}
	return string(plain), nil
}

// unseal is the scan function that decrypts a password.
func (r Reader) unseal(rows *sql.Rows, password *string) (err error) {
	var p sealedPassword
	if err := p.scan(rows); err != nil {
		return err
	}
	*password, err = r.decrypt(p)
	return err
}

// Password decrypts an account's password. It fails with ErrNotFound once that is erased.
func (r Reader) Password(ctx context.Context, req *request.Request, row int) (string, error) {
	return first(ctx, r, r.unseal, `SELECT request, row_no, password FROM items WHERE request = $1 AND row_no = $2 AND password <> ''`, req.Number, row)
}

// WithPasswords loads the items whose accounts have been created and whose passwords are still stored. It does not
// load the passwords themselves: see Password.
func (r Reader) WithPasswords(ctx context.Context, req *request.Request, offset, limit int) ([]request.Item, error) {
	return all(ctx, r, decode[request.Item],
		`SELECT body FROM items WHERE request = $1 AND password <> '' AND user_id <> '' ORDER BY row_no LIMIT $2 OFFSET $3`, req.Number, limit, offset)
}

// checkNewestPassword fails with ErrWrongKey if the newest stored password cannot be decrypted.
func (r Reader) checkNewestPassword(ctx context.Context) error {
	_, err := all(ctx, r, r.unseal, `SELECT request, row_no, password FROM items WHERE password <> '' ORDER BY request DESC LIMIT 1`)
	return err
}

// ErasePasswords deletes the passwords of req that will never again be sent to iSpring or shown to the requester.
func (tx *Tx) ErasePasswords(req *request.Request) error {
	var unneeded []request.Status
	// Once an account is made, its password is kept only while the requester may still ask to see it.
	if req.PasswordsUntil.IsZero() {
		unneeded = append(unneeded, request.Unverified, request.ItemDone)
	}
	// Other passwords are kept until the request is closed. Even one that is stopping may turn out to have made an account.
	if req.State.Closed() {
		unneeded = append(unneeded, request.Waiting, request.ItemFailed, request.NeedsApprover)
	}
	if len(unneeded) == 0 {
		return nil
	}
	return tx.exec(`UPDATE items SET password = '' WHERE request = $1 AND password <> ''`+statusIn(unneeded), req.Number)
}

package settings

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/registrar/registrar/internal/store"
)

// decodeKey takes either alphabet of base64, with or without padding. It returns nil for anything but a key.
func decodeKey(text string) []byte {
	text = strings.NewReplacer("-", "+", "_", "/").Replace(strings.TrimRight(Unquote(text), "="))
	key, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil || len(key) != store.KeySize {
		return nil
	}
	return key
}

// KeyFile is where the key is kept when REGISTRAR_SECRET_KEY is not set.
func (s *Settings) KeyFile() string { return s.Database + ".key" }

// LoadKey returns the key that encrypts passwords: REGISTRAR_SECRET_KEY, or else the one in KeyFile.
// If there is neither, it makes the file when create is set, and otherwise returns nil.
func (s *Settings) LoadKey(create bool) ([]byte, error) {
	if s.Key != nil {
		return s.Key, nil
	}
	data, err := readTextFile(s.KeyFile())
	if errors.Is(err, fs.ErrNotExist) {
		if !create {
			return nil, nil
		}
		if err := createKeyFile(s.KeyFile()); err != nil {
			return nil, fmt.Errorf("REGISTRAR_DATABASE: cannot make %s (%w); its folder must exist and be writable", s.KeyFile(), errors.Unwrap(err))
		}
		// The key is read back, since another process may have made the file first.
		return s.LoadKey(false)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the key file: %w", err)
	}
	key := decodeKey(string(data))
	if key == nil {
		return nil, fmt.Errorf("%s does not hold 32 bytes in base64: restore it from a backup, or delete it to start with a new key", s.KeyFile())
	}
	return key, nil
}

func readTextFile(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return toUTF8(data)
}

// createKeyFile writes a new key to a temporary file, and then links that into place. A crash thus
// cannot leave half a key, and a second process cannot replace one, since a link fails if path exists.
func createKeyFile(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".key-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name()) //nolint:errcheck // a leftover holds no key that is in use elsewhere
	if err := writeAndClose(file, base64.StdEncoding.EncodeToString(store.NewKey())+"\n"); err != nil {
		return fmt.Errorf("writing: %w", err)
	}
	err = os.Link(file.Name(), path)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	// Some file systems have no links.
	return os.Rename(file.Name(), path)
}

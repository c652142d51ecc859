package review

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/review/findings"
)

// A digest is a hash by which a sign-off says exactly what was reviewed. It goes into an audit event that can never be
// erased, so it knows an account by its userId and not by its name. It leaves out sign-ins, since they change all day.

// updateDigest works out the digest of the whole review.
func (d *Draft) updateDigest() {
	hash := sha256.New()
	fmt.Fprintf(hash, "%x\n", d.access)
	for _, p := range d.Presets {
		// The giver's present rights are left out, since the command line cannot look them up.
		fmt.Fprintln(hash, p.Name, p.Approved.By.ID, p.Approved.At.Unix(), p.Values)
	}
	for _, l := range d.Lists {
		hashList(hash, l)
	}
	d.Digest = hex.EncodeToString(hash.Sum(nil))
}

func departmentDigest(learners *findings.List) string {
	hash := sha256.New()
	hashList(hash, learners)
	return hex.EncodeToString(hash.Sum(nil))
}

// hashList takes the rows in the order of their userIds, because the idle accounts come in that of their sign-ins.
func hashList(hash io.Writer, l *findings.List) {
	rows := slices.SortedFunc(slices.Values(l.Rows), func(a, b *findings.Row) int {
		return cmp.Or(strings.Compare(a.UserID, b.UserID), cmp.Compare(a.Event, b.Event))
	})
	findingHasSignIn := l.Name == findings.Idle || l.Name == findings.Absent
	out := bufio.NewWriter(hash)
	fmt.Fprintln(out, l.Name, l.Figure())
	for _, row := range rows {
		finding := row.Finding
		if findingHasSignIn {
			finding = ""
		}
		for _, part := range [...]string{row.UserID, "\x00", row.Role, "\x00", finding, "\x00", row.KeptText(), "\n"} {
			_, _ = out.WriteString(part) // writing to a hash cannot fail
		}
	}
	_ = out.Flush()
}

// accessDigest covers the userId, department, roles and end date of every active account. It hashes each account
// apart and sorts those hashes, which spares the review's first screen from building a row for each.
func (s *survey) accessDigest() []byte {
	hashes := make([][sha256.Size]byte, 0, s.active)
	var line []byte
	for a := range s.activeAccounts {
		line = appendAccess(line[:0], a, s.endDayOf(a))
		hashes = append(hashes, sha256.Sum256(line))
	}
	slices.SortFunc(hashes, func(a, b [sha256.Size]byte) int { return bytes.Compare(a[:], b[:]) })
	all := sha256.New()
	for i := range hashes {
		all.Write(hashes[i][:])
	}
	return all.Sum(nil)
}

// appendAccess adds what the digest covers of one account to line.
func appendAccess(line []byte, a directory.Account, endDay string) []byte {
	add := func(parts ...string) {
		for _, part := range parts {
			line = append(line, part...)
			line = append(line, 0)
		}
	}
	add(account.Key(a.ID), strings.ToLower(a.DepartmentID), endDay)
	for _, role := range a.Roles {
		add("role", role.Name)
		if len(role.ManagedIDs) > 0 {
			add(slices.Sorted(slices.Values(role.ManagedIDs))...)
		}
	}
	return line
}

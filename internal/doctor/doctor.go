// Package doctor checks a real set-up and says what to mend. It changes nothing, takes no traffic
// from Slack, and prints no secret and no person's name or address.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
)

// report is one run of doctor. Each check is a method that prints a line marked ok, warn or FAIL, and
// a line that is not ok says what to do. A warning is something that the bot can work without.
type report struct {
	mu                 sync.Mutex
	out                io.Writer
	verbose            bool
	failures, warnings int
	// routes are read with Slack's settings, and checked against iSpring's departments too.
	routes []request.Ref
}

func (r *report) line(mark, format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	text := strings.TrimSpace(fmt.Sprintf(format, args...))
	indented := strings.ReplaceAll(text, "\n", "\n        ")
	fmt.Fprintf(r.out, "  %-5s %s\n", mark, indented)
}

func (r *report) ok(format string, args ...any) { r.line("ok", format, args...) }

func (r *report) warn(format string, args ...any) {
	r.warnings++
	r.line("warn", format, args...)
}

func (r *report) fail(format string, args ...any) {
	r.failures++
	r.line("FAIL", format, args...)
}

// Run prints a line for each check, and reports whether none failed. One part's wrong settings do not stop the others' checks.
func Run(ctx context.Context, out io.Writer, env settings.Env, verbose bool) bool {
	r := &report{out: out, verbose: verbose}
	for _, section := range []struct {
		title string
		part  settings.Part
		check func(context.Context, *settings.Settings)
	}{{"Slack", settings.Slack, r.slack}, {"iSpring", settings.ISpring, r.iSpring}, {"Database", settings.Key, r.database}} {
		fmt.Fprintln(out, section.title)
		if s, err := env.Parse(section.part); err != nil {
			r.fail("%v", err)
		} else {
			section.check(ctx, s)
		}
	}
	fmt.Fprintf(out, "\n%s, %s.\n", plural.Of(r.failures, "failure"), plural.Of(r.warnings, "warning"))
	if r.failures == 0 {
		fmt.Fprintln(out, "addUser was not tried, since it would create an account. Make the first request one for a test learner.")
	}
	return r.failures == 0
}

// othersCanRead reports whether a file's permissions let in anyone but its owner. On Windows they do not say.
func othersCanRead(path string) bool {
	info, err := os.Stat(path)
	return err == nil && runtime.GOOS != "windows" && info.Mode()&0o077 != 0
}

// database checks that the database opens, and that the key fits it.
func (r *report) database(ctx context.Context, s *settings.Settings) {
	key, err := s.LoadKey(false)
	if err != nil {
		r.fail("REGISTRAR_SECRET_KEY: %v", err)
		return
	}
	if s.Key == nil && othersCanRead(s.KeyFile()) {
		r.warn("other users can read the key file: run chmod 600 %s", s.KeyFile())
	}
	db, err := store.Open(ctx, store.Options{Database: s.Database, Mode: store.Inspect, Key: key})
	if errors.Is(err, store.ErrNoDatabase) {
		if _, err := os.Stat(filepath.Dir(s.Database)); err != nil && !store.IsPostgres(s.Database) {
			r.fail("REGISTRAR_DATABASE: the folder %s is not there. Make it, or choose another path.", filepath.Dir(s.Database))
		} else {
			r.ok("there is no database yet; serve will make it")
		}
		return
	}
	if err != nil {
		r.fail("REGISTRAR_DATABASE: %v", err)
		return
	}
	defer db.Close() //nolint:errcheck // only read
	if err := db.CheckSessions(ctx); err != nil {
		r.fail("REGISTRAR_DATABASE: %v", err)
		return
	}
	backlog, err := db.Backlog(ctx)
	if err != nil {
		r.fail("REGISTRAR_DATABASE: %v. Restore a backup if it is damaged.", err)
		return
	}
	r.ok("the database opens: %s, %d failed, %s", plural.Of(backlog.Pending, "pending request"), backlog.Failed, plural.Of(backlog.Messages, "undelivered message"))
	switch err := db.CheckKey(ctx); {
	case errors.Is(err, store.ErrOtherKey), errors.Is(err, store.ErrWrongKey):
		r.fail("REGISTRAR_SECRET_KEY: %v", err)
	case err != nil:
		r.fail("REGISTRAR_DATABASE: %v", err)
	case key == nil:
		r.ok("there is no key, and no stored password needs one; serve will make %s", s.KeyFile())
	default:
		r.ok("the key is well formed, and fits every stored password and any running replica")
	}
}

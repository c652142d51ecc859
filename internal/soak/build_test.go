//go:build unix

package soak

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/program"
)

// withoutSymbols makes the linker quicker.
const withoutSymbols = "-ldflags=-s -w"

var (
	// buildDir holds the binaries that the tests share. Each is built when a test first needs it.
	buildDir string

	buildRegistrarOnce  = sync.OnceValues(func() (string, error) { return program.Build(context.Background(), buildDir, withoutSymbols) })
	buildClockserveOnce = sync.OnceValues(func() (string, error) { return buildClockserve(context.Background(), buildDir) })
)

// registrarBinary is the program as it is released.
func registrarBinary(t *testing.T) string {
	path, err := buildRegistrarOnce()
	require.NoError(t, err)
	return path
}

// clockserveBinary is the bot with a clock that can be moved.
func clockserveBinary(t *testing.T) string {
	path, err := buildClockserveOnce()
	require.NoError(t, err)
	return path
}

// buildClockserve compiles clockserve into dir, and returns its path. flags go to go build.
func buildClockserve(ctx context.Context, dir string, flags ...string) (string, error) {
	path := filepath.Join(dir, "clockserve")
	args := append([]string{"build", "-o", path, withoutSymbols}, flags...)
	cmd := exec.CommandContext(ctx, "go", append(args, "./clockserve")...)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
}

// patch replaces a piece of one line, which must occur once in a package below internal.
// It names no file, so the line can move within its package.
type patch struct{ pkg, old, replacement string }

// findFile returns the path of the file that the patch applies to.
func (p patch) findFile() (string, error) {
	dir, err := filepath.Abs(filepath.Join("..", p.pkg))
	if err != nil {
		return "", err
	}
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return "", err
	}
	var matches []string
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		source, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		for range strings.Count(string(source), p.old) {
			matches = append(matches, path)
		}
	}
	if len(matches) != 1 {
		return "", fmt.Errorf("internal/%s has %q %d times: bring the patch in flaws_test.go up to date", p.pkg, p.old, len(matches))
	}
	return matches[0], nil
}

// patchedClockserveBinary builds clockserve from patched copies of the source. The source itself is left as it is.
func patchedClockserveBinary(t *testing.T, patches []patch) string {
	dir := t.TempDir()
	copyOf := map[string]string{} // by the original's path
	for i, p := range patches {
		original, err := p.findFile()
		require.NoError(t, err)
		latest := original
		if copyOf[original] != "" {
			latest = copyOf[original]
		}
		source, err := os.ReadFile(latest)
		require.NoError(t, err)
		patched := strings.Replace(string(source), p.old, p.replacement, 1)
		copyOf[original] = filepath.Join(dir, fmt.Sprintf("patched%d.go", i))
		require.NoError(t, os.WriteFile(copyOf[original], []byte(patched), 0o600))
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{copyOf})
	require.NoError(t, err)
	overlayFile := filepath.Join(dir, "overlay.json")
	require.NoError(t, os.WriteFile(overlayFile, overlay, 0o600))
	path, err := buildClockserve(t.Context(), dir, "-overlay", overlayFile)
	require.NoError(t, err)
	return path
}

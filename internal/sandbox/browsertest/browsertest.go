// Package browsertest drives a loopback page in Chromium, for tests.
package browsertest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/store/storetest"
)

// Browser is Chromium with a page open.
type Browser struct {
	t   *testing.T
	ctx context.Context
}

// Open starts Chromium, which can reach loopback only. It skips the test where there is none.
func Open(t *testing.T, url string) Browser {
	t.Helper()
	path := findChromium()
	if path == "" {
		storetest.Skip(t, "no browser: install Chromium to test the demo page")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium will not run its sandbox as root
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	ctx, stop := chromedp.NewExecAllocator(t.Context(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(1366, 768), chromedp.Navigate(url)))
	return Browser{t: t, ctx: ctx}
}

// findChromium returns the browser's path, or "" if there is none.
func findChromium() string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

// Await waits until a JavaScript expression, as a string, equals want.
func (b Browser) Await(expression, want string) {
	b.t.Helper()
	require.EventuallyWithT(b.t, func(t *assert.CollectT) {
		got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
		require.NoError(t, err)
		assert.Equal(t, want, got, expression)
	}, 30*time.Second, 20*time.Millisecond)
}

// Keys types at whatever has the focus.
func (b Browser) Keys(keys ...string) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, chromedp.KeyEvent(strings.Join(keys, ""))))
}

// Screenshot writes the window, at this size, as a PNG.
func (b Browser) Screenshot(path string, width, height int64) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, height)))
	png, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	require.NoError(b.t, err)
	require.NoError(b.t, os.MkdirAll(filepath.Dir(path), 0o750))
	require.NoError(b.t, os.WriteFile(path, png, 0o600))
}

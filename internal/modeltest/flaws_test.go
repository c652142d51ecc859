package modeltest

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var plantFlaws = flag.Bool("flaws", false, "build the product with each planted flaw, and require that the model finds it")

// flaw replaces one piece of one line of the product. It exists only in an overlay, never in the product's files.
type flaw struct {
	name   string
	breaks promise
	// file is relative to the folder internal.
	file, sound, flawed string
}

var flaws = []flaw{
	{
		"an end date's deactivation is called off", endDates,
		"workflow/deactivate.go", "case !record.AwaitsDeactivation(", "case record.AwaitsDeactivation(",
	},
	{
		"a leaver's administrative account gets no card", leavers,
		"workflow/leavers.go", "DeleteFunc(accounts, leaverAccount.IsOwner)", "DeleteFunc(accounts, leaverAccount.Administrative)",
	},
	{
		"a new administrator needs only a learner's approvals", approvals,
		"request/item.go", "it.Role.Administrative() || wasAdministrative", "wasAdministrative",
	},
	{
		"an advance approval covers values that the preset lacks", approvals,
		"request/advance.go", "case !preset.Matches(&it.Account):", "case false:",
	},
	{
		"a role given by hand keeps the request's credit", credit,
		"account/reading.go", "c.Reactivated || c.Roles.Widens():", "c.Reactivated:",
	},
	{
		"the review names someone who was erased", erasure,
		"review/rows.go", "if record.Forgotten {", "if false {",
	},
	{
		"a sync overlooks the requests that were made while it compared", askedOnce,
		"workflow/syncrequest.go", "ItemsAskedAfter(ctx, draft.LastRequest)", "ItemsAskedAfter(ctx, draft.LastRequest+100)",
	},
	{
		"a course that an account has is sent again", enrolments,
		"request/enrol.go", "e.ToSend = slices.DeleteFunc(e.ToSend, isListed)", "",
	},
}

// patch returns the absolute path of the flaw's file, and its text with the flaw in it.
func (f flaw) patch(t *testing.T) (path, text string) {
	path, err := filepath.Abs(filepath.Join("..", f.file))
	require.NoError(t, err)
	source, err := os.ReadFile(path) //nolint:gosec // the project's own source
	require.NoError(t, err)
	require.Equal(t, 1, strings.Count(string(source), f.sound), "%s must have %q once; if it has moved, update the flaw", f.file, f.sound)
	return path, strings.Replace(string(source), f.sound, f.flawed, 1)
}

// overlay writes a file for go's -overlay flag.
func (f flaw) overlay(t *testing.T) string {
	path, text := f.patch(t)
	patched := filepath.Join(t.TempDir(), "patched.go")
	require.NoError(t, os.WriteFile(patched, []byte(text), 0o600))
	content, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{path: patched}})
	require.NoError(t, err)
	overlay := filepath.Join(t.TempDir(), "overlay.json")
	require.NoError(t, os.WriteFile(overlay, content, 0o600))
	return overlay
}

func TestEachFlawStillApplies(t *testing.T) {
	for _, f := range flaws {
		t.Run(f.name, func(t *testing.T) { f.patch(t) })
	}
}

func TestPlantedFlaws(t *testing.T) {
	if !*plantFlaws {
		t.Skip("this builds the product once for each flaw: run it with -flaws")
	}
	for _, f := range flaws {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			args := []string{"test", "-vet=off", "-overlay", f.overlay(t), "-run", "^TestModel$", ".", "-rapid.checks=500", "-rapid.shrinktime=1ms"}
			output, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput() //nolint:gosec // the test's own arguments
			require.Error(t, err, "the model did not find the flaw")
			var found []string
			for line := range strings.Lines(string(output)) {
				if strings.Contains(line, f.breaks.brokenText()) || strings.Contains(line, "[rapid] failed after") {
					found = append(found, strings.TrimSpace(line))
				}
			}
			if assert.Contains(t, string(output), f.breaks.brokenText()) {
				t.Log(strings.Join(found, "\n"))
			}
		})
	}
}

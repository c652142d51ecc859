package commands_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/commands"
	"github.com/registrar/registrar/internal/app"
)

// A command that no action claims is answered as /adduser, so the manifest must not have one.
func TestEveryCommandOfTheManifestIsInTheTable(t *testing.T) {
	for _, sandbox := range []bool{false, true} {
		var written bytes.Buffer
		require.NoError(t, app.WriteManifest(&written, sandbox))
		var manifest struct {
			Features struct {
				Commands []struct{ Command string } `json:"slash_commands"`
			}
		}
		require.NoError(t, json.Unmarshal(written.Bytes(), &manifest))
		require.NotEmpty(t, manifest.Features.Commands)
		for _, c := range manifest.Features.Commands {
			assert.True(t, commands.HasCommand(c.Command), "%s is the command of no row in actionTable, in commands/action.go", c.Command)
		}
	}
}

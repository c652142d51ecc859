package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/settings"
)

func TestTheVersionFlagPrintsWhatTheSubcommandDoes(t *testing.T) {
	t.Parallel()
	want, _ := registrar(t, settings.Env{}, 0, "version")
	got, _ := registrar(t, settings.Env{}, 0, "--version")
	assert.Equal(t, want, got)
	assert.Regexp(t, `^registrar \S+ \w+/\w+\n$`, got)

	help, _ := registrar(t, settings.Env{}, 0)
	assert.Contains(t, help, "Available Commands:")
}

package commands

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
)

func TestEveryActionIsInTheTable(t *testing.T) {
	h := New(Config{})
	for _, name := range request.Actions() {
		t.Run(string(name), func(t *testing.T) {
			row, found := h.actions[name]
			require.True(t, found, "%s needs a row in actionTable, in commands/action.go", name)
			assert.NotNil(t, row.submitForm, "submitForm")
			assert.Equal(t, row.command != "", row.answerCommand != nil, "command and answerCommand go together")
			if row.file == nil {
				return
			}
			assert.NotNil(t, row.file.open, "file.open")
			assert.NotNil(t, row.file.authorise, "file.authorise")
			assert.NotNil(t, row.file.preview, "file.preview")
			assert.NotNil(t, row.file.submit, "file.submit")
		})
	}
}

func TestNoCommandStartsWithAnother(t *testing.T) {
	table := New(Config{}).actions
	for name, row := range table {
		for otherName, other := range table {
			if name != otherName && other.command != "" {
				assert.False(t, strings.HasPrefix(row.command, other.command), "%s could run as %s", row.command, other.command)
			}
		}
	}
}

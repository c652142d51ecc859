package workflow

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
)

func TestEveryActionIsInTheTable(t *testing.T) {
	for _, name := range request.Actions() {
		t.Run(string(name), func(t *testing.T) {
			build, found := actions[name]
			require.True(t, found, "%s needs a row in actions, in internal/workflow/action.go", name)
			row := build(&Workflow{})
			assert.NotNil(t, row.judge, "judge")
			assert.NotNil(t, row.apply, "apply")
			assert.NotNil(t, row.record, "record")
		})
	}
}

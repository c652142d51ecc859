package request

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The other packages test their tables against Actions, so this one is tested against the constants in the source.
func TestEveryActionIsInTheTable(t *testing.T) {
	assert.ElementsMatch(t, declaredActions(t), Actions(), "each Action constant needs a row in actions, in internal/request/action.go")
	for name, row := range actions {
		assert.NotNil(t, row.asked, "%s has no asked", name)
		assert.NotEmpty(t, row.past, "%s has no past", name)
		assert.NotNil(t, row.facts, "%s has no facts", name)
		assert.NotEmpty(t, row.done, "%s has no done event", name)
		assert.NotEmpty(t, row.failed, "%s has no failed event", name)
	}
}

// declaredActions returns the value of each constant of type Action in the package's source.
func declaredActions(t *testing.T) (declared []Action) {
	names, err := filepath.Glob("*.go")
	require.NoError(t, err)
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.ValueSpec); ok {
				declared = append(declared, actionsIn(t, spec)...)
			}
		}
	}
	return declared
}

func actionsIn(t *testing.T, spec *ast.ValueSpec) (declared []Action) {
	typeName, ok := spec.Type.(*ast.Ident)
	if !ok || typeName.Name != "Action" {
		return nil
	}
	for _, value := range spec.Values {
		literal, ok := value.(*ast.BasicLit)
		require.True(t, ok, "the value of %s must be a string literal", spec.Names[0])
		text, err := strconv.Unquote(literal.Value)
		require.NoError(t, err)
		declared = append(declared, Action(text))
	}
	return declared
}

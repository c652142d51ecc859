package modals

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
)

func TestEveryActionIsInTheTable(t *testing.T) {
	for _, name := range request.Actions() {
		t.Run(string(name), func(t *testing.T) {
			row, found := wordings[name]
			require.True(t, found, "%s needs a row in wordings, in modals/wording.go", name)
			assert.NotEmpty(t, row.asked, "asked")
			assert.Contains(t, row.askedOfSeveral, "%d", "askedOfSeveral")
			assert.NotEmpty(t, row.icon, "icon")
			assert.Regexp(t, "^Approve ", row.approve, "approve")
			assert.NotNil(t, row.afterwards, "afterwards")
			assert.NotEmpty(t, row.past, "past")
			assert.NotEmpty(t, row.doing, "doing")
			assert.NotNil(t, row.done, "done")
			assert.NotNil(t, row.facts, "facts")
			assert.NotEmpty(t, row.unknownOutcomeStep, "unknownOutcomeStep")
			assert.NotNil(t, row.form, "form")
			if row.file == nil {
				return
			}
			assert.NotEmpty(t, row.file.title, "file.title")
			assert.NotNil(t, row.file.inputs, "file.inputs")
			assert.NotEmpty(t, row.file.submit, "file.submit")
			assert.NotEmpty(t, row.file.unneeded, "file.unneeded")
			assert.Contains(t, row.file.unneededNote, "%d", "file.unneededNote")
			assert.NotEmpty(t, row.file.endDate, "file.endDate")
		})
	}
}

func TestTheFormOfAnUnknownActionCannotBeSubmitted(t *testing.T) {
	view := FormFor("from-a-newer-version", "").View(nil)
	assert.Nil(t, view.Submit)
}

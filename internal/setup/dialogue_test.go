package setup

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAMaskShowsTheEndOfALongSecretOnly(t *testing.T) {
	for secret, want := range map[string]string{
		"short":                            "…****",
		"xoxb-sample":                      "xoxb-…****",
		"xapp-sample-sample-sample-1234":   "xapp-…1234",
		"sample-sample-sample-sample-abcd": "…abcd",
	} {
		assert.Equal(t, want, mask(secret))
	}
}

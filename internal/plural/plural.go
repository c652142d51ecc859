// Package plural writes a count with its English noun, for messages that people read.
package plural

import "fmt"

// Of writes "1 account" or "2 accounts". It only adds an s, so noun must have a regular plural.
func Of(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

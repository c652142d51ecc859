//go:build !race

package modeltest

// seededSequences is how many sequences an ordinary run plays.
const seededSequences = 30

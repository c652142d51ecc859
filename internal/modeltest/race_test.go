//go:build race

package modeltest

// seededSequences is low, because the race detector slows SQLite down many times over.
const seededSequences = 2

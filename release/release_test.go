package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestChoosingPlatforms(t *testing.T) {
	all, err := choosePlatforms("")
	require.NoError(t, err)
	assert.Len(t, all, 6)

	one, err := choosePlatforms("darwin/arm64")
	require.NoError(t, err)
	assert.Equal(t, []platform{{goos: "darwin", goarch: "arm64"}}, one)

	_, err = choosePlatforms("linux")
	assert.ErrorContains(t, err, "choose from [linux/amd64 ")
}

// CI builds and unpacks only its own platform's archive, which is a tar.
func TestAZipUnpacksToWhatWasPacked(t *testing.T) {
	files := []file{
		{name: "sample/registrar.exe", mode: 0o755, data: []byte("a program")},
		{name: "sample/docs/setup.md", mode: 0o644, data: []byte("a page")},
	}
	packed, err := packZip(files)
	require.NoError(t, err)
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	require.NoError(t, err)
	require.Len(t, archive.File, len(files))
	for i, want := range files {
		data, err := fs.ReadFile(archive, want.name)
		require.NoError(t, err)
		assert.Equal(t, want.data, data)
		assert.Equal(t, want.mode, archive.File[i].Mode())
	}
}

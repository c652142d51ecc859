// Release builds a static registrar for each platform, packs it with the manual, and writes the checksums.
// Run it from the top of a git checkout, which gives the version.
//
//	go run ./release                    # every platform
//	go run ./release -only linux/amd64  # one
package main

import (
	"context"
	"crypto/sha256"
	"debug/buildinfo"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// platform is a target of the Go compiler.
type platform struct{ goos, goarch string }

func (p platform) String() string { return p.goos + "/" + p.goarch }

var allPlatforms = []platform{
	{"linux", "amd64"}, {"linux", "arm64"},
	{"darwin", "amd64"}, {"darwin", "arm64"},
	{"windows", "amd64"}, {"windows", "arm64"},
}

func main() {
	out := flag.String("out", "dist", "the `folder` for the archives")
	only := flag.String("only", "", "the one `platform` to build for, such as linux/amd64 (default all)")
	flag.Parse()
	if err := release(context.Background(), *out, *only); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// release writes the archives and SHA256SUMS to the folder out.
func release(ctx context.Context, out, only string) error {
	platforms, err := choosePlatforms(only)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, p := range platforms {
		name, archive, err := buildArchive(ctx, p)
		if err != nil {
			return fmt.Errorf("%s: %w", p, err)
		}
		path := filepath.Join(out, name)
		if err := os.WriteFile(path, archive, 0o644); err != nil {
			return err
		}
		fmt.Println(path)
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o644)
}

// choosePlatforms reads the flag -only.
func choosePlatforms(only string) ([]platform, error) {
	if only == "" {
		return allPlatforms, nil
	}
	for _, p := range allPlatforms {
		if p.String() == only {
			return []platform{p}, nil
		}
	}
	return nil, fmt.Errorf("-only: there is no platform %q; choose from %v", only, allPlatforms)
}

// buildArchive returns a platform's archive, and a file name for it that has the version.
func buildArchive(ctx context.Context, p platform) (name string, archive []byte, err error) {
	scratch, err := os.MkdirTemp("", "registrar-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // a temporary folder

	binary := filepath.Join(scratch, "registrar")
	extension, pack := ".tar.gz", packTar
	if p.goos == "windows" {
		binary += ".exe"
		extension, pack = ".zip", packZip
	}
	version, err := compile(ctx, p, binary)
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("registrar_%s_%s_%s", version, p.goos, p.goarch)
	files, err := readContents(folder, binary)
	if err != nil {
		return "", nil, err
	}
	archive, err = pack(files)
	return folder + extension, archive, err
}

// compile builds registrar at the path binary, and returns the version that Go stamped into it from git.
func compile(ctx context.Context, p platform, binary string) (version string, err error) {
	cmd := exec.CommandContext(ctx, "go", "build", "-buildvcs=true", "-trimpath", "-ldflags=-s -w", "-o", binary, "./cmd/registrar")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+p.goos, "GOARCH="+p.goarch)
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("go build: %w; run this from the top of a checkout", err)
	}
	info, err := buildinfo.ReadFile(binary)
	if err != nil {
		return "", err
	}
	if info.Main.Version == "(devel)" {
		return "", fmt.Errorf("the version is not known: build in a git clone of %s", info.Main.Path)
	}
	return info.Main.Version, nil
}

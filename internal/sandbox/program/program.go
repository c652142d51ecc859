// Package program builds the real registrar binary and runs it as a child process, for tests and benchmarks.
package program

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/registrar/registrar/internal/settings"
)

// Build compiles registrar into dir, as a release is built, and returns its path. flags go to go build.
func Build(ctx context.Context, dir string, flags ...string) (string, error) {
	path := filepath.Join(dir, "registrar")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	args := append([]string{"build", "-o", path}, flags...)
	args = append(args, "github.com/registrar/registrar/cmd/registrar")
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
}

// Command prepares a run of the binary that sees env and no other Registrar setting, so that it
// cannot reach a real service. It runs in the binary's folder, away from any .env.
func Command(ctx context.Context, binary string, env settings.Env, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir = filepath.Dir(binary)
	inherited := slices.DeleteFunc(os.Environ(), isRegistrarSetting)
	cmd.Env = append(inherited, env.Environ()...)
	return cmd
}

func isRegistrarSetting(variable string) bool {
	return strings.HasPrefix(variable, "SLACK_") || strings.HasPrefix(variable, "ISPRING_") || strings.HasPrefix(variable, "REGISTRAR_")
}

// Process is a running child. Unlike an exec.Cmd, it can be waited for by several goroutines, and more than once.
type Process struct {
	cmd  *exec.Cmd
	done chan struct{}
	err  error
}

// Start starts cmd with both its outputs going to logs.
func Start(cmd *exec.Cmd, logs io.Writer) (*Process, error) {
	cmd.Stdout, cmd.Stderr = logs, logs
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &Process{cmd: cmd, done: make(chan struct{})}
	go func() {
		p.err = cmd.Wait()
		close(p.done)
	}()
	return p, nil
}

// PID is the process's ID.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Done is closed once the process has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the process to end, and fails unless its status was 0.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Kill ends the process at once, as kill -9 does.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // it may have ended already
	<-p.done
}

// Stop sends SIGTERM, and waits.
func (p *Process) Stop() error {
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // it may have ended already
	return p.Wait()
}

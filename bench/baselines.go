package main

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/settings"
)

//go:embed bolt/app.js bolt/package.json
var boltSource embed.FS

var givenIDPattern = regexp.MustCompile(`"block_id":"auto\d+",`)

// baselines are the programs that Registrar is compared with, and the form that they are to open.
type baselines struct {
	// bare is the path of the program that uses slack-go alone.
	bare string
	// node is empty where Bolt is skipped. boltNote says why, or what was installed.
	node, boltApp, boltNote string
	form                    fakeslack.View
}

// prepareBaselines builds them when a row first needs them.
func (b *bench) prepareBaselines(ctx context.Context) error {
	if b.baselines != nil {
		return nil
	}
	s := &baselines{bare: filepath.Join(b.dir, "bare.exe")} // Windows needs the suffix, and the rest ignore it
	build := exec.CommandContext(ctx, "go", "build", "-o", s.bare, "github.com/registrar/registrar/bench/bare")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the bare baseline: %w\n%s", err, out)
	}
	if err := s.installBolt(ctx); err != nil {
		s.boltNote = fmt.Sprintf("Bolt is skipped, since it needs Node and npm: %v", err)
	}
	r, err := b.registrar(ctx, 1, 1, nil)
	if err != nil {
		return err
	}
	defer r.process.Kill()
	// The baselines are to open the very form that Registrar opens, so take a copy of it.
	_, _, s.form, err = r.openForm(ctx, r.managers[0])
	if err != nil {
		return err
	}
	b.baselines = s
	return nil
}

// installBolt works in the user's cache, so that the checkout stays clean and the next run is quick.
func (s *baselines) installBolt(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	node, err := exec.LookPath("node")
	if err != nil {
		return err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return err
	}
	dir := filepath.Join(cache, "registrar-bench", "bolt")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for _, name := range []string{"app.js", "package.json"} {
		data, err := boltSource.ReadFile("bolt/" + name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			return err
		}
	}
	install := exec.CommandContext(ctx, "npm", "install", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund")
	install.Dir = dir
	if out, err := install.CombinedOutput(); err != nil {
		return fmt.Errorf("npm install: %w\n%s", err, out)
	}
	// Loading Bolt also shows that this Node is new enough for it.
	describe := exec.CommandContext(ctx, node, "-p",
		`require("@slack/bolt"); "Bolt " + require("./node_modules/@slack/bolt/package.json").version + " on Node " + process.version + "."`)
	describe.Dir = dir
	out, err := describe.Output()
	if err != nil {
		return fmt.Errorf("loading Bolt: %w", err)
	}
	s.node = node
	s.boltApp = filepath.Join(dir, "app.js")
	s.boltNote = strings.TrimSpace(string(out))
	return nil
}

// contenders starts Registrar, bare slack-go and, unless it is skipped, Bolt, in that order.
func (b *bench) contenders(ctx context.Context, managers int) ([]*rig, error) {
	if err := b.prepareBaselines(ctx); err != nil {
		return nil, err
	}
	product, err := b.registrar(ctx, managers, 1, nil)
	if err != nil {
		return nil, err
	}
	bare, err := b.baseline(ctx, managers, b.baselines.bare)
	if err != nil {
		return nil, err
	}
	if b.baselines.node == "" {
		return []*rig{product, bare}, nil
	}
	bolt, err := b.baseline(ctx, managers, b.baselines.node, b.baselines.boltApp)
	return []*rig{product, bare, bolt}, err
}

// baseline starts one of the baseline programs on a new rig.
func (b *bench) baseline(ctx context.Context, managers int, binary string, args ...string) (*rig, error) {
	r, err := b.newRig(managers, 1)
	if err != nil {
		return nil, err
	}
	view, err := viewJSON(b.baselines.form)
	if err != nil {
		return nil, err
	}
	cmd := program.Command(ctx, binary, settings.Env{BotToken: r.env.BotToken, AppToken: r.env.AppToken, APIURL: r.env.APIURL}, args...)
	cmd.Env = append(cmd.Env, "BENCH_VIEW="+string(view), "NODE_ENV=production")
	return r, r.start(ctx, cmd)
}

// viewJSON is the argument with which views.open shows v.
func viewJSON(v fakeslack.View) ([]byte, error) {
	plain := func(text string) fakeslack.Text {
		if text == "" {
			return fakeslack.Text{}
		}
		return fakeslack.Text{Type: "plain_text", Text: text}
	}
	return json.Marshal(struct {
		Type       string          `json:"type"`
		Title      fakeslack.Text  `json:"title"`
		Submit     fakeslack.Text  `json:"submit,omitzero"`
		Close      fakeslack.Text  `json:"close,omitzero"`
		CallbackID string          `json:"callback_id"`
		Metadata   string          `json:"private_metadata"`
		Blocks     json.RawMessage `json:"blocks"`
	}{
		Type:       v.Type,
		Title:      plain(v.Title),
		Submit:     plain(v.Submit),
		Close:      plain(v.Close),
		CallbackID: v.CallbackID,
		Metadata:   v.PrivateMetadata,
		Blocks:     blocksAsSent(v),
	})
}

// blocksAsSent drops the IDs that the stand-in gave to blocks that had none.
func blocksAsSent(v fakeslack.View) []byte { return givenIDPattern.ReplaceAll(v.Blocks, nil) }

// checkForm fails if a contender opened anything but Registrar's form. The stand-in sorts keys, so bytes can be compared.
func (s *baselines) checkForm(opened fakeslack.View) error {
	if want, got := blocksAsSent(s.form), blocksAsSent(opened); !bytes.Equal(want, got) {
		return fmt.Errorf("a contender opened another form:\n%s\nin place of:\n%s", got, want)
	}
	return nil
}

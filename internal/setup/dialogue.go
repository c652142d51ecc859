package setup

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"

	"github.com/registrar/registrar/internal/settings"
)

const maxAnswerBytes = 64 << 10

// dialogue prints questions and reads their answers, a line for each. The input is either a terminal,
// where a secret is read without being shown, or a pipe.
type dialogue struct {
	in  *bufio.Reader
	out io.Writer
	// terminal is nil for a pipe.
	terminal *os.File
}

func newDialogue(in io.Reader, out io.Writer) *dialogue {
	d := &dialogue{in: bufio.NewReaderSize(in, maxAnswerBytes), out: out}
	if file, ok := in.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		d.terminal = file
	}
	return d
}

func (d *dialogue) say(format string, args ...any) { fmt.Fprintf(d.out, format+"\n", args...) }

// The marks that start a verdict.
const (
	markOK   = "ok"
	markWarn = "warn"
	markNo   = "no"
)

// verdict prints what was found of an answer, in the layout that registrar doctor uses.
func (d *dialogue) verdict(mark, format string, args ...any) {
	d.say("  %-5s %s", mark, fmt.Sprintf(format, args...))
}

// question is what dialogue.askUntilValid needs to get one answer.
type question struct {
	label  string
	secret bool
	// current is the setting's value so far, if any. An empty answer keeps it.
	current string
	// shownAs is how the prompt shows current, if not as it is. A secret is always masked.
	shownAs string
	// optional lets a pipe end before this question, which then leaves its setting as it is.
	optional bool
	// check stores an answer that is good. If it returns an error, that is shown, and the question
	// is asked again.
	check func(answer string) error
}

// shownCurrent is how the prompt shows the answer that Enter keeps.
func (q question) shownCurrent() string {
	if q.secret {
		return mask(q.current)
	}
	return cmp.Or(q.shownAs, q.current)
}

// mask shows just enough of a secret to tell it from another: which kind of Slack token it is, and the
// last four characters if it is long enough to spare them.
func mask(secret string) string {
	const shownEnd, longEnough = 4, 24
	masked := "…"
	for _, prefix := range []string{"xoxb-", "xapp-"} {
		if strings.HasPrefix(secret, prefix) {
			masked = prefix + masked
		}
	}
	characters := []rune(secret)
	if len(characters) < longEnough {
		return masked + "****"
	}
	return masked + string(characters[len(characters)-shownEnd:])
}

// tryAnswer runs check on an answer that a .env file can hold.
func (q question) tryAnswer(answer string) error {
	if err := settings.CheckValue(answer); err != nil {
		return err
	}
	return q.check(answer)
}

// askUntilValid repeats a question until its answer passes. It fails only if the input or ctx ends.
func (d *dialogue) askUntilValid(ctx context.Context, q question) error {
	prompt := q.label
	if q.secret && d.terminal != nil {
		prompt += " (hidden)"
	}
	if q.current != "" {
		prompt += " [Enter keeps " + q.shownCurrent() + "]"
	}
	mayBeLeftOut := q.optional
	for {
		line, err := d.read(ctx, prompt+": ", q.secret)
		pipeEnded := d.terminal == nil && errors.Is(err, errInputEnded)
		if pipeEnded && mayBeLeftOut {
			return nil
		}
		if err != nil {
			return fmt.Errorf("no answer for %q: %w", q.label, err)
		}
		answer := strings.TrimSpace(line)
		if settings.Unquote(line) == "" {
			answer = q.current
		}
		if answer == "" {
			continue
		}
		err = q.tryAnswer(answer)
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return errInterrupted
		}
		d.verdict(markNo, "%v", err)
		// Whoever gave a wrong answer wanted something other than the default.
		mayBeLeftOut = false
	}
}

// confirm takes anything but a yes for a no.
func (d *dialogue) confirm(ctx context.Context, prompt string) bool {
	line, err := d.read(ctx, prompt+" [y/N]: ", false)
	answer := strings.ToLower(settings.Unquote(line))
	return err == nil && (answer == "y" || answer == "yes")
}

var (
	errInterrupted = errors.New("interrupted")
	errInputEnded  = errors.New("the input ended")
)

// read shows a prompt, and returns the next line. It returns errInterrupted as soon as ctx ends.
func (d *dialogue) read(ctx context.Context, prompt string, secret bool) (string, error) {
	readAnswer := d.readLine
	if secret && d.terminal != nil {
		// Echo goes off before the prompt shows, so that not even the quickest paste is seen.
		state, err := term.MakeRaw(int(d.terminal.Fd()))
		if err != nil {
			return "", err
		}
		defer term.Restore(int(d.terminal.Fd()), state) //nolint:errcheck // the terminal has gone
		readAnswer = d.readHidden
	}
	fmt.Fprint(d.out, prompt)

	// A read cannot be cancelled, so an interrupt leaves this goroutine behind. That is harmless, since
	// nothing is read after an interrupt.
	var line string
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = readAnswer()
		done <- err
	}()
	select {
	case <-ctx.Done():
		fmt.Fprint(d.out, "\r\n")
		return "", errInterrupted
	case err := <-done:
		// End the prompt's line, unless the terminal has echoed an Enter.
		if d.terminal == nil {
			d.say("")
		} else if err != nil || secret {
			fmt.Fprint(d.out, "\r\n")
		}
		return line, err
	}
}

func (d *dialogue) readLine() (string, error) {
	start, err := d.in.Peek(1)
	if err != nil {
		return "", errInputEnded
	}
	// PowerShell saves a file of answers as UTF-16, whose byte-order mark starts with a byte that UTF-8 never has.
	if d.terminal == nil && start[0] >= 0xfe {
		decoder := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
		d.in = bufio.NewReaderSize(decoder.Reader(d.in), maxAnswerBytes)
	}
	line, err := d.in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return "", errors.New("the line is longer than 64 KB")
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	return strings.TrimPrefix(string(line), "\ufeff"), nil
}

// readHidden reads a line from a terminal in raw mode, with the usual editing keys and no echo.
func (d *dialogue) readHidden() (string, error) {
	line, err := term.NewTerminal(silentTerminal{d.in, io.Discard}, "").ReadPassword("")
	if errors.Is(err, io.EOF) {
		return "", errInterrupted // Ctrl-C or Ctrl-D
	}
	return line, err
}

// silentTerminal is what the line editor of readHidden reads and writes. It hands over one byte at a
// time, since the editor would otherwise buffer the start of the next answer and lose it.
type silentTerminal struct {
	in io.Reader
	io.Writer
}

func (t silentTerminal) Read(p []byte) (int, error) { return t.in.Read(p[:min(len(p), 1)]) }

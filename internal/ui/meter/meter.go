// Package meter shows the progress of a long task. It is apart from package cli, so that
// the bidder's program does not link its libraries.
package meter

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"auctioneer/internal/words"
)

// logEvery is the time between two lines of progress in a file or pipe.
const logEvery = 5 * time.Second

// A Meter shows how far a task has got. On a terminal it is a bar that is
// erased at the end. Elsewhere it is a plain line every few seconds, so a quick
// task prints nothing. It is safe for concurrent use.
type Meter struct {
	mu          sync.Mutex
	w           io.Writer
	bar         *progressbar.ProgressBar // nil if w is no terminal
	label       string
	done, total int
	ended       bool
	logged      time.Time
	now         func() time.Time
}

// New starts a task of total steps; 0 if their number is not known.
func New(w io.Writer, label string, total int) *Meter {
	p := &Meter{w: w, label: label, total: total, logged: time.Now(), now: time.Now}
	if isTerminal(w) && os.Getenv("TERM") != "dumb" {
		options := []progressbar.Option{
			progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(words.Safe(label)),
			progressbar.OptionSetWidth(20), progressbar.OptionThrottle(100 * time.Millisecond),
			progressbar.OptionClearOnFinish(), progressbar.OptionSetSpinnerChangeInterval(0),
		}
		if total > 0 {
			p.bar = progressbar.NewOptions(total, append(options, progressbar.OptionShowCount())...)
		} else {
			p.bar = progressbar.NewOptions(-1, options...)
		}
	}
	return p
}

// Add counts n more steps as done.
func (p *Meter) Add(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += n
	if p.bar != nil {
		_ = p.bar.Add(n) // a failed write to a terminal has nowhere to be reported
	}
	p.log()
}

// Describe replaces the label.
func (p *Meter) Describe(label string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.label = label
	if p.bar != nil {
		p.bar.Describe(words.Safe(label))
	}
	p.log()
}

// Aside lets write print a result to out without mixing it into the bar.
func (p *Meter) Aside(out io.Writer, write func() error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil && isTerminal(out) {
		_ = p.bar.Clear() // as in Add
	}
	return write()
}

// Done erases the bar. Call it before printing anything else; twice is harmless.
func (p *Meter) Done() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ended = true
	if p.bar != nil {
		_, _ = p.bar.Finish(), p.bar.Clear() // as in Add
		p.bar = nil
	}
}

func (p *Meter) log() {
	if p.bar != nil || p.ended || p.now().Sub(p.logged) < logEvery {
		return
	}
	p.logged = p.now()
	if p.total > 0 {
		fmt.Fprintf(p.w, "%s: %d of %d\n", words.Safe(p.label), p.done, p.total)
	} else {
		fmt.Fprintln(p.w, words.Safe(p.label))
	}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

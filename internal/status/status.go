// Package status talks to the person watching: notices, and progress as a bar on a
// terminal or as occasional lines in a log.
package status

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Reporter writes to standard error. Any goroutine may use it.
type Reporter struct {
	out      io.Writer
	terminal bool
	quiet    bool
	// interval is the time between lines of progress in a log.
	interval time.Duration

	mutex sync.Mutex
	bar   *progressbar.ProgressBar
}

// IsTerminal reports whether a person is watching out.
func IsTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// New makes a reporter. A quiet one writes only warnings.
func New(out io.Writer, quiet bool) *Reporter {
	return &Reporter{out: out, terminal: IsTerminal(out), quiet: quiet, interval: 30 * time.Second}
}

const warning = "warning: "

// Notice tells the user something worth knowing. It may be a warning, and start as one.
func (r *Reporter) Notice(message string) {
	if !r.quiet || strings.HasPrefix(message, warning) {
		r.print(message)
	}
}

// Warn tells the user that the output may not be what they expect.
func (r *Reporter) Warn(message string) { r.print(warning + message) }

func (r *Reporter) print(message string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.bar != nil {
		_ = r.bar.Clear()
	}
	_, _ = fmt.Fprintln(r.out, "culver:", message)
}

// Measure returns the share of a task that is done, negative if that is unknown, and
// words on its amount and rate.
type Measure func(elapsed time.Duration) (share float64, detail string)

const (
	barSteps   = 1000
	barColumns = 24 // with the percentage
	barRefresh = 200 * time.Millisecond
)

// Watch shows a task's progress until stop is called.
func (r *Reporter) Watch(task string, measure Measure) (stop func()) {
	if r.quiet {
		return func() {}
	}
	interval, show := r.interval, r.logProgress
	if r.terminal {
		interval, show = barRefresh, r.drawProgress
	}
	start, ticker, done := time.Now(), time.NewTicker(interval), make(chan struct{})
	var watching sync.WaitGroup
	watching.Go(func() {
		for {
			select {
			case <-ticker.C:
				elapsed := time.Since(start)
				share, detail := measure(elapsed)
				if share > 0 && share < 1 {
					detail += fmt.Sprintf("%s left", time.Duration(float64(elapsed)*(1-share)/share).Round(time.Second))
				} else {
					detail += fmt.Sprintf("%s so far", elapsed.Round(time.Second))
				}
				show(task, min(share, 1), detail)
			case <-done:
				return
			}
		}
	})
	return sync.OnceFunc(func() {
		ticker.Stop()
		close(done)
		watching.Wait()
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if r.bar != nil {
			_ = r.bar.Clear()
			r.bar = nil
		}
	})
}

func (r *Reporter) logProgress(task string, share float64, detail string) {
	if share >= 0 {
		task += fmt.Sprintf(" %.0f%%", 100*share)
	}
	r.print(task + ": " + detail)
}

func (r *Reporter) drawProgress(task string, share float64, detail string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.bar == nil {
		steps := barSteps
		if share < 0 {
			steps = -1 // a spinner
		}
		r.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(r.out), progressbar.OptionSetWidth(14),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	description := task + ": " + detail
	if file, ok := r.out.(*os.File); ok { // a line that wraps cannot be drawn over
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			description = description[:min(len(description), max(width-barColumns, 0))]
		}
	}
	r.bar.Describe(description)
	_ = r.bar.Set(min(int(max(share, 0)*barSteps), barSteps-1))
}

// Count writes a number with its thousands apart.
func Count[Number int | int64](number Number) string {
	digits := strconv.FormatInt(int64(number), 10)
	for end := len(digits) - 3; end > 0; end -= 3 {
		digits = digits[:end] + "," + digits[end:]
	}
	return digits
}

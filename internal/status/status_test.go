package status

import (
	"bufio"
	"io"
	"strings"
	"testing"
	"time"
)

func TestProgressShowsShareRateAndTimeLeft(t *testing.T) {
	for terminal, want := range map[bool]string{false: "culver: aligning 25%: 9 reads/s, ", true: "25% |███"} {
		watched, out := io.Pipe()
		reporter := New(out, false)
		reporter.terminal, reporter.interval = terminal, time.Millisecond
		stop := reporter.Watch("aligning", func(time.Duration) (float64, string) { return 0.25, "9 reads/s, " })
		var seen string
		for lines := bufio.NewReader(watched); strings.Count(seen, "s left") < 2; {
			more, _ := lines.ReadString('t')
			seen += more
		}
		_ = watched.Close()
		if stop(); !strings.Contains(seen, want) || strings.Contains(seen, "\r") != terminal {
			t.Errorf("terminal %v: got %q", terminal, seen)
		}
	}
}

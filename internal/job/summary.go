package job

import (
	"fmt"
	"time"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/memory"
	"github.com/culver-bio/culver/internal/status"
)

// Summary is the figures of a run, as --stats writes them.
type Summary struct {
	Version string `json:"version"`
	Kernel  string `json:"kernel"`
	Threads int    `json:"threads"`
	// Seconds is the whole run: loading, then aligning.
	Seconds        float64         `json:"seconds"`
	LoadSeconds    float64         `json:"load_seconds"`
	AlignSeconds   float64         `json:"align_seconds"`
	ReadsPerSecond float64         `json:"reads_per_second"`
	PeakMemory     int64           `json:"peak_memory_bytes"`
	Libraries      []align.Library `json:"insert_size"`
	align.Stats
}

func (s *Summary) finish(elapsed time.Duration) {
	s.Kernel, s.Seconds, s.PeakMemory = string(kernel.Current()), elapsed.Seconds(), memory.Peak()
	s.AlignSeconds = s.Seconds - s.LoadSeconds
	s.ReadsPerSecond = float64(s.Reads) / max(s.AlignSeconds, 1e-9)
	if s.Paired == 0 {
		s.Libraries = []align.Library{}
	}
	for _, histogram := range []*[]int64{&s.Histograms.MapQuality, &s.Histograms.Edits, &s.Histograms.InsertSize, &s.Histograms.Radius} {
		*histogram = append([]int64{}, *histogram...) // never null
	}
}

func percent(part, whole int64) float64 { return 100 * float64(part) / float64(max(whole, 1)) }

func share(part, whole int64) string {
	return fmt.Sprintf("%s (%.2f%%)", status.Count(part), percent(part, whole))
}

func (s *Summary) tell(reporter *status.Reporter, options *align.Options) {
	if s.Reads == 0 {
		reporter.Notice("there are no reads, so only a header was written")
		return
	}
	line := func(label, value string) { reporter.Notice(fmt.Sprintf("%-14s %s", label, value)) }
	line("reads", status.Count(s.Reads))
	line("mapped", share(s.Mapped, s.Reads))
	if s.Paired > 0 {
		line("proper pairs", share(s.ProperlyPaired/2, s.Paired/2))
	}
	line("proven unique", share(s.ProvenUnique, s.Reads))
	if s.TooShort > 0 && options.Lossless == nil {
		line("unseeded", share(s.TooShort, s.Reads)+", too short or too ambiguous to seed, and unmapped")
	}
	for _, library := range s.Libraries {
		line("insert size", describeLibrary(library))
	}
	line("speed", fmt.Sprintf("%s reads/s (-t %d, %s); %.1f s in all, %.1f s of it loading",
		status.Count(int64(s.ReadsPerSecond)), s.Threads, s.Kernel, s.Seconds, s.LoadSeconds))
	line("peak memory", memory.Format(s.PeakMemory))
	for _, hint := range s.hints(options) {
		reporter.Notice("hint: " + hint)
	}
	for _, warning := range s.warnings(options) {
		reporter.Warn(warning)
	}
}

func describeLibrary(library align.Library) string {
	proper := fmt.Sprintf("%s, proper from %d to %d", library.Orientation, library.Min, library.Max)
	switch {
	case library.Pairs > 0:
		return fmt.Sprintf("%.0f ± %.0f, %s (learned from %s pairs)", library.Mean, library.Deviation, proper, status.Count(library.Pairs))
	case library.Mean > 0:
		return fmt.Sprintf("%.0f ± %.0f, %s (as given)", library.Mean, library.Deviation, proper)
	}
	return proper + " (assumed: too few pairs to learn from; -I sets it)"
}

// leastForHints is the number of reads below which shares say little.
const leastForHints = 100

func (s *Summary) hints(options *align.Options) (hints []string) {
	if s.Reads < leastForHints {
		return nil
	}
	if percent(s.Mapped, s.Reads-s.TooShort) < 50 && s.Reads-s.TooShort >= leastForHints {
		hint := "under half of the reads mapped; is this the right reference?"
		if options.Lossless != nil {
			hint += " With -e, reads must also be free of adapters."
		}
		hints = append(hints, hint)
	}
	if percent(s.ClippedTails, s.Mapped) > 10 {
		hints = append(hints, fmt.Sprintf("%.0f%% of the mapped reads are clipped at the 3' end; they may hold untrimmed adapters", percent(s.ClippedTails, s.Mapped)))
	}
	return hints
}

func (s *Summary) warnings(options *align.Options) (warnings []string) {
	if s.TooShort > 0 && options.Lossless != nil {
		warnings = append(warnings, fmt.Sprintf("%s reads are too short for -e %d, which may be at most 15%% of the length (20%% with --mismatches-only); they are unmapped and tagged pu:Z:too-short",
			status.Count(s.TooShort), options.Lossless.MaxEdits))
	}
	if s.Capped > 0 {
		warnings = append(warnings, fmt.Sprintf("%s reads have more places than --max-places allows; their pc tag gives the number", status.Count(s.Capped)))
	}
	if s.InvalidComments > 0 {
		warnings = append(warnings, fmt.Sprintf("%s reads have a comment that is not wholly SAM tags (such as BC:Z:ACGT); the rest was left out", status.Count(s.InvalidComments)))
	}
	return warnings
}

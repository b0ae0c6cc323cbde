package align_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/culver-bio/culver/align"
)

// randomOptions may be anything that Validate accepts.
func (f *fixture) randomOptions() align.Options {
	options := align.DefaultOptions()
	sometimes := func() bool { return f.IntN(4) == 0 }
	if s := &options.Scoring; sometimes() {
		s.Match = f.Between(1, 1+19*f.IntN(2))
		for _, penalty := range []*int{&s.DeletionOpen, &s.InsertionOpen, &s.Clip5, &s.Clip3, &s.Unpaired, &s.DeletionExtend, &s.InsertionExtend, &s.Mismatch} {
			*penalty = []int{0, 1, 3, 10, 1000}[f.IntN(5)]
		}
		s.Mismatch, s.DeletionExtend, s.InsertionExtend = min(s.Mismatch, 120), max(s.DeletionExtend, 1), max(s.InsertionExtend, 1)
	}
	if sometimes() {
		options.MinScore = f.IntN(2) * f.IntN(80)
	}
	if sometimes() {
		options.AlternateContigs = []string{"3", "1"}
	}
	if sometimes() {
		options.Insert = &align.InsertSize{Mean: 300, Deviation: float64(f.IntN(50)), Min: f.IntN(300), Max: f.Between(300, 30000)}
	}
	options.SkipRescue, options.SkipPairing, options.Secondaries, options.FivePrimePrimary = sometimes(), sometimes(), sometimes(), sometimes()
	options.ExactCigar, options.SoftClipSplits = sometimes(), sometimes()
	return options
}

// patchwork joins pieces of the reference, noise, runs and N.
func (f *fixture) patchwork() (read []byte) {
	for range f.Between(1, 3) {
		length := f.Between(1, 20<<f.IntN(5))
		piece := [][]byte{f.Bases(length), bytes.Repeat(f.Text(f.Between(1, 3), "ACGTN"), length/2), f.sample(length)}[min(f.IntN(8), 2)]
		read = append(read, f.Edit(piece, f.IntN(2)*f.IntN(length/8+1))...)
	}
	return read
}

// Whatever the reads and options, the records must be valid.
func FuzzAlign(f *testing.F) {
	for seed := range trials(40) {
		f.Add(uint64(seed))
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		f := hardFixture(t, seed, []int{0, 15, 17}[seed%3], 5000)
		var sequences [][]byte
		for range 30 {
			fragment := slices.Concat(f.patchwork(), f.sample(f.Between(1, 300)))
			sequences = append(append(sequences, f.patchwork(), f.patchwork()), facing(fragment, f.Between(1, len(fragment)))...)
		}
		options := f.randomOptions()
		if f.IntN(8) == 0 {
			options.Lossless = &align.Lossless{MaxEdits: f.IntN(12), MismatchesOnly: f.IntN(3) == 0, Report: align.ReportBest}
		}
		f.align(options, singles(sequences[:40]...))
		f.align(options, pairs(sequences...))
	})
}

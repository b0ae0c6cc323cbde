package align_test

import (
	"slices"
	"testing"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/internal/testgen"
	"github.com/culver-bio/culver/seqio"
)

// library simulates pairs of 100 bases, read through into an adapter if the fragment is shorter.
func (f *fixture) library(count int, orientation string, size func() int) []seqio.Read {
	var sequences [][]byte
	for range count {
		length := size()
		fragment := f.eitherStrand(f.contigs[0][f.IntN(len(f.contigs[0])-length):][:length])
		mates := facing(fragment, min(length, 100))
		for i := range mates {
			if orientation == "RF" || orientation == "FF" && i == 1 {
				mates[i] = testgen.ReverseComplement(mates[i])
			}
			mates[i] = slices.Concat(mates[i], f.Bases(100-len(mates[i])))
		}
		sequences = append(sequences, mates...)
	}
	return pairs(sequences...)
}

func TestLibrariesAreLearned(t *testing.T) {
	f := plainFixture(t, 100000)
	normal := func(mean, deviation float64) func() int {
		return func() int { return int(mean + deviation*max(min(f.NormFloat64(), 3), -3)) }
	}
	for name, c := range map[string]struct {
		orientation string
		pairs       int
		size        func() int
	}{
		"ordinary":     {"FR", 400, normal(400, 40)},
		"long":         {"FR", 400, normal(2500, 200)},
		"mate pairs":   {"RF", 400, normal(3000, 300)},
		"same strand":  {"FF", 400, normal(600, 50)},
		"read through": {"FR", 400, func() int { return f.Between(40, 180) }},
		"amplicon":     {"FR", 400, func() int { return 250 }},
		"three peaks":  {"FR", 400, func() int { return []int{150, 150, 150, 150, 150, 150, 150, 150, 420, 1300}[f.IntN(10)] }},
		"too few":      {"FR", 3, normal(500, 100)},
	} {
		reads := f.library(c.pairs, c.orientation, c.size)
		aligner, _ := align.New(f.index, align.DefaultOptions())
		if libraries, err := aligner.Learn(reads); err != nil || len(libraries) != 1 || libraries[0].Orientation != c.orientation {
			t.Errorf("%s: learned %+v, %v", name, libraries, err)
		}
		for _, records := range f.align(align.DefaultOptions(), reads) {
			if r := records[0]; !r.Has(0x2) || r.Quality < 40 || c.orientation == "FR" && (r.TemplateSize < 0) != r.Has(0x10) {
				t.Fatalf("%s: %s", name, r.Line)
			}
		}
	}
}

func TestDiscordantPairsStayDiscordant(t *testing.T) {
	f := plainFixture(t, 50000, 5000)
	contig := f.contigs[0]
	usual := f.library(200, "FR", func() int { return f.Between(350, 450) })
	odd := pairs(slices.Concat(facing(contig[1000:9000], 100), [][]byte{contig[1000:1100], contig[1300:1400]},
		[][]byte{contig[49800:49900], testgen.ReverseComplement(f.contigs[1][:100])})...)
	for i, records := range f.align(align.DefaultOptions(), append(odd, usual...))[:len(odd)] {
		if r := records[0]; r.Has(0x6) || r.Quality != 60 || r.Position != []int{1000, 8900, 1000, 1300, 49800, 0}[i] {
			t.Errorf("%s", r.Line)
		}
	}
	options := align.DefaultOptions()
	options.Insert = &align.InsertSize{Mean: 8000, Deviation: 100, Min: 7000, Max: 9000}
	if records := f.align(options, append(odd, usual...)); !records[0][0].Has(0x2) || records[len(odd)][0].Has(0x2) {
		t.Errorf("the given size must rule:\n%s%s", records[0][0].Line, records[len(odd)][0].Line)
	}
}

func TestTheMatePlacesWhatCannotStandAlone(t *testing.T) {
	source := testgen.New(8)
	unit, contig := source.Bases(100), source.Bases(1000)
	for range 3000 {
		contig = slices.Concat(contig, unit, source.Bases(60))
	}
	anchor := len(contig) + 100
	contig = slices.Concat(contig, source.Bases(400), unit, source.Bases(1000))
	f := newFixture(t, source, 15, contig)
	unseedable := slices.Clone(contig[anchor+500 : anchor+600])
	for at := 12; at < 95; at += 13 {
		unseedable[at] = f.Other(unseedable[at])
	}
	for name, c := range map[string]struct {
		mate     []byte
		position int
		cigar    string
	}{"repeat": {unit, anchor + 300, "100M"}, "no whole seed": {unseedable, anchor + 500, "100M"}, "shorter than a seed": {contig[anchor+200:][:14], anchor + 200, "14M"}} {
		reads, options := pairs(contig[anchor:anchor+100], testgen.ReverseComplement(c.mate)), align.DefaultOptions()
		r := f.align(options, reads)[1][0]
		if f.expect(r, 0, c.position, c.cigar); !r.Has(0x2) || name == "repeat" && r.Quality < 20 {
			t.Errorf("%s: %s", name, r.Line)
		}
		options.SkipRescue = true
		if r = f.align(options, reads)[1][0]; name != "repeat" && !r.Has(0x4) {
			t.Errorf("%s, without rescue: %s", name, r.Line)
		}
	}
}

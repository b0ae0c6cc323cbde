package align_test

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/align/match"
	"github.com/culver-bio/culver/internal/lossless"
	"github.com/culver-bio/culver/internal/samtest"
	"github.com/culver-bio/culver/internal/testgen"
)

// place is named by where the read's last base lies.
type place struct{ contig, strand, end, edits int }

func byPlace(one, other place) int {
	return cmp.Or(one.contig-other.contig, one.strand-other.strand, one.end-other.end)
}

// scan is the oracle: the full edit matrix over every contig and strand.
func (f *fixture) scan(read []byte, limit int, mismatchesOnly bool) (places []place) {
	pattern := bytes.ReplaceAll(read, []byte("N"), []byte("n")) // which matches nothing
	searcher, err := match.New(pattern, match.Options{Algorithm: match.DP, Places: true, MaxEdits: limit})
	if err != nil {
		f.t.Fatal(err)
	}
	for contig, forward := range f.contigs {
		for strand, text := range [][]byte{forward, testgen.ReverseComplement(forward)} {
			hits := slices.Collect(searcher.All(text))
			if mismatchesOnly {
				hits = scanUngapped(pattern, text, limit, strand)
			}
			for _, hit := range hits {
				places = append(places, place{contig, strand, int(hit.End), hit.Edits})
			}
		}
	}
	return places
}

// scanUngapped lets the leftmost best offset on the forward strand stand for a run of them.
func scanUngapped(pattern, text []byte, limit, strand int) (hits []match.Hit) {
	previous := -2
	for start := 0; start+len(pattern) <= len(text); start++ {
		hit := match.Hit{End: int64(start + len(pattern))}
		for i := 0; i < len(pattern) && hit.Edits <= limit; i++ {
			if pattern[i] != text[start+i] {
				hit.Edits++
			}
		}
		switch {
		case hit.Edits > limit:
			continue
		case start != previous+1:
			hits = append(hits, hit)
		case hit.Edits < hits[len(hits)-1].Edits+strand:
			hits[len(hits)-1] = hit
		}
		previous = start
	}
	return hits
}

func (f *fixture) placesOf(records []samtest.Record) (places []place) {
	for _, r := range records {
		if contig, _ := strconv.Atoi(r.Contig); r.Has(0x10) {
			places = append(places, place{contig, 1, len(f.contigs[contig]) - r.Position, r.Int("NM")})
		} else if !r.Has(0x4) {
			places = append(places, place{contig, 0, r.End(), r.Int("NM")})
		}
	}
	slices.SortFunc(places, byPlace)
	return places
}

func best(places []place) []place {
	if len(places) == 0 {
		return nil
	}
	least := slices.MinFunc(places, func(one, other place) int { return one.edits - other.edits }).edits
	return slices.DeleteFunc(slices.Clone(places), func(p place) bool { return p.edits > least })
}

func losslessOptions(limit int, mismatchesOnly bool, report align.Report) align.Options {
	options := align.DefaultOptions()
	options.Lossless = &align.Lossless{MaxEdits: limit, MismatchesOnly: mismatchesOnly, Report: report}
	return options
}

// damaged returns a read with about so many edits: anywhere, or evenly spread to spoil the most seeds.
func (f *fixture) damaged(length, edits int, mismatchesOnly bool) []byte {
	read := f.sample(length)
	switch kind := f.IntN(4); {
	case kind == 0:
		for i := range edits {
			at := min((i+1)*length/(edits+1)+f.Between(-2, 2), length-1)
			read[at] = f.Other(read[at])
		}
	case kind == 1 || mismatchesOnly:
		read = f.Substitute(read, f.Between(0, edits+1))
	default:
		read = f.Edit(slices.Concat(read, f.Bases(edits+1)), f.Between(0, edits+1))[:length]
	}
	if f.IntN(10) == 0 {
		read[f.IntN(length)] = 'N'
	}
	return read
}

func (f *fixture) compareWithScan(length, limit int, mismatchesOnly bool, count int) (found int) {
	f.t.Helper()
	var sequences [][]byte
	for range count {
		sequences = append(sequences, f.damaged(length, limit, mismatchesOnly))
	}
	reads, results := singles(sequences...), map[align.Report][][]samtest.Record{}
	for _, report := range []align.Report{align.ReportAll, align.ReportBest, align.ReportOne} {
		results[report] = f.align(losslessOptions(limit, mismatchesOnly, report), reads)
	}
	for i, read := range reads {
		want := f.scan(read.Bases, limit, mismatchesOnly)
		found += len(want)
		all, bests, one := f.placesOf(results[align.ReportAll][i]), f.placesOf(results[align.ReportBest][i]), f.placesOf(results[align.ReportOne][i])
		if !slices.Equal(all, want) || !slices.Equal(bests, best(want)) || len(one) != min(len(want), 1) || len(one) == 1 && !slices.Contains(bests, one[0]) {
			f.t.Fatalf("read %s within %d:\nscan %v\nall  %v\nbest %v\none  %v", read.Bases, limit, want, all, bests, one)
		}
		if r := results[align.ReportAll][i][0]; r.Int("pr") != limit || r.Int("pn") != len(want) || len(bests) > 1 && r.Quality > 3 {
			f.t.Fatalf("%d places within %d, %d of them best, but: %s", len(want), limit, len(bests), r.Line)
		}
		if r := results[align.ReportOne][i][0]; r.Int("pr") != limit && r.Int("pn") != len(f.scan(read.Bases, r.Int("pr"), mismatchesOnly)) {
			f.t.Fatalf("false pn: %s", r.Line)
		}
	}
	return found
}

func TestLosslessSearchEqualsFullScan(t *testing.T) {
	for seed, k := range []int{0, 9, 15, 17, 21} {
		for _, task := range []struct {
			length, limit  int
			mismatchesOnly bool
		}{
			{7, 1, false}, {12, 0, false}, {20, 3, false}, {20, 4, true}, {22, 1, false}, {36, 2, true}, {50, 3, false}, {50, 7, false},
			{75, 5, false}, {100, 0, false}, {100, 3, false}, {100, 5, false}, {100, 15, false}, {100, 20, true}, {150, 9, true}, {260, 39, false},
		} {
			t.Run(fmt.Sprintf("k%d/%v", k, task), func(t *testing.T) {
				f := hardFixture(t, uint64(100*seed+task.length+task.limit), k, 4000)
				if found := f.compareWithScan(task.length, task.limit, task.mismatchesOnly, max(trials(2400/(task.length+20)), 8)); found == 0 {
					t.Error("no read had a place, so nothing was compared")
				}
			})
		}
	}
}

// With tiny limits every read overflows, is scanned for, or spans sections.
func TestLosslessSearchStreamsTheSamePlaces(t *testing.T) {
	f := hardFixture(t, 7, 15, 6000)
	var sequences [][]byte
	for range trials(40) {
		sequences = append(sequences, facing(f.Edit(f.sample(200), 2), 24)...)
	}
	options := losslessOptions(3, false, align.ReportAll)
	held := f.align(options, pairs(sequences...))

	defer func(limits lossless.Limits) { lossless.DefaultLimits = limits }(lossless.DefaultLimits)
	lossless.DefaultLimits = lossless.Limits{Places: 3, Entries: 2, Keys: 500, Section: 256}
	f.compareWithScan(20, 3, false, trials(40))
	f.compareWithScan(60, 4, false, trials(40))
	f.compareWithScan(30, 5, true, trials(40))
	for i, records := range f.align(options, pairs(sequences...)) {
		if records[0].Line != held[i][0].Line || !slices.Equal(f.placesOf(records), f.placesOf(held[i])) {
			t.Fatalf("streamed %s held %s", records[0].Line, held[i][0].Line)
		}
	}
}

func TestProvenRadiusIsTrue(t *testing.T) {
	for seed, k := range []int{0, 15, 17, 19} {
		f := hardFixture(t, uint64(seed), k, 6000)
		var sequences [][]byte
		for range trials(160) {
			length := []int{30, 50, 100, 150, 250}[f.IntN(5)]
			fragment := f.sample(length + 150)
			for _, mate := range facing(fragment, length) {
				sequences = append(sequences, f.Edit(mate, f.IntN(2)*f.IntN(length/12)))
			}
		}
		proven := 0
		for _, reads := range []bool{false, true} {
			input := singles(sequences[:len(sequences)/2]...)
			if reads {
				input = pairs(sequences...)
			}
			for i, records := range f.align(align.DefaultOptions(), input) {
				r := records[0]
				if r.Int("pr") < 0 {
					continue
				}
				if proven++; r.Int("pn") != len(f.scan(input[i].Bases, r.Int("pr"), false)) {
					t.Fatalf("k=%d: the scan finds %v, but: %s", k, f.scan(input[i].Bases, r.Int("pr"), false), r.Line)
				}
			}
		}
		if 10*proven < 9*len(sequences)*3/2 {
			t.Errorf("k=%d: only %d of %d reads have pr", k, proven, len(sequences)*3/2)
		}
	}
}

func TestLosslessPairsTakeTheConcordantPlace(t *testing.T) {
	source := testgen.New(3)
	contig := source.Bases(30000)
	mates := facing(source.Substitute(contig[5000:5400], 0), 60)
	mates[0] = source.Substitute(mates[0], 2)
	copy(contig[20000:], mates[0]) // a better place, far from the mate
	f := newFixture(t, source, 15, contig)
	records := f.align(losslessOptions(3, false, align.ReportAll), pairs(mates...))
	f.expect(records[0][0], 0, 5000, "60M")
	if len(records[0]) != 2 || !records[0][0].Has(0x2) || records[0][1].Position != 20000 || records[0][1].Has(0x2) {
		t.Errorf("want a proper primary and an improper secondary, got %v", records[0])
	}
	if records = f.align(losslessOptions(1, false, align.ReportAll), pairs(mates...)); records[0][0].Has(0x2) || records[0][0].Position != 20000 {
		t.Errorf("within one edit the pair is discordant, got %s", records[0][0].Line)
	}
}

func TestCapAndShortReadsAreMarked(t *testing.T) {
	source := testgen.New(4)
	unit := source.Bases(40)
	var contig []byte
	for range 30 {
		contig = slices.Concat(contig, unit, source.Bases(50))
	}
	f := newFixture(t, source, 0, contig)
	options := losslessOptions(3, false, align.ReportAll)
	options.Lossless.MaxPlaces = 4
	records := f.align(options, singles(unit, unit[:19], nil, contig[45:85]))
	if len(records[0]) != 4 || records[0][0].Int("pc") != 30 || records[0][3].Int("pc") != 30 || records[3][0].Int("pc") != -1 {
		t.Errorf("want 4 of 30 places, marked, got %v", records[0])
	}
	for _, short := range records[1:3] {
		if !short[0].Has(0x4) || short[0].Tags["pu"] != "too-short" || short[0].Int("pr") != -1 {
			t.Errorf("want an unmapped read tagged too short, got %s", short[0].Line)
		}
	}
}

func TestForecastNamesTheSlowerRoute(t *testing.T) {
	f := plainFixture(t, 5000)
	for _, c := range []struct {
		length, limit int
		want          string
	}{{150, 3, ""}, {60, 4, "segments with edits"}, {20, 3, "a scan of the whole reference"}, {44, 2, "culver index -k 13"}} {
		got := f.aligner(losslessOptions(c.limit, false, align.ReportOne), nil).Forecast(singles(f.sample(c.length)))
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%d bases within %d: want %q, got %q", c.length, c.limit, c.want, got)
		}
	}
}

package align_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/testgen"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// awkwardPairs mixes lengths, edits, adapters, chimeras and nonsense.
func (f *fixture) awkwardPairs(count int) []seqio.Read {
	var sequences [][]byte
	for range count {
		length := []int{0, 1, 14, 25, 36, 50, 100, 150, 150, 150, 250, 700}[f.IntN(12)]
		for _, mate := range facing(f.sample(length+f.IntN(300)), length) {
			switch cut := f.IntN(length + 1); f.IntN(10) {
			case 0:
				mate = slices.Concat(mate[:cut], f.sample(length-cut))
			case 1:
				mate = slices.Concat(mate[:cut], f.Text(length-cut, []string{"ACGT", "N", "A", "AC"}[f.IntN(4)]))
			case 2:
				mate = slices.Concat(mate[:cut], f.Bases(f.IntN(40)), mate[min(cut+f.IntN(40), length):])
			case 3, 4:
				mate = f.Edit(mate, length/12)
			default:
				mate = f.Edit(mate, f.IntN(3))
			}
			sequences = append(sequences, mate)
		}
	}
	return pairs(sequences...)
}

func TestRecordsAgreeWithTheReference(t *testing.T) {
	for seed, change := range []func(*align.Options){
		func(*align.Options) {},
		func(o *align.Options) { o.ExactCigar, o.Secondaries = true, true },
		func(o *align.Options) { o.FivePrimePrimary, o.SkipPairing, o.SkipRescue = true, true, true },
		func(o *align.Options) { o.FivePrimePrimary, o.SoftClipSplits, o.SplitsAsSecondary = true, true, true },
		func(o *align.Options) { o.AlternateContigs = []string{"1", "3"} },
		func(o *align.Options) { o.MinScore = 0 },
		func(o *align.Options) {
			o.Scoring = align.Scoring{Match: 2, Mismatch: 3, DeletionExtend: 1, InsertionOpen: 9, InsertionExtend: 2, Clip3: 30}
		},
		func(o *align.Options) { o.Scoring = align.Scoring{Match: 1, DeletionExtend: 1, InsertionExtend: 1} },
		func(o *align.Options) {
			o.Scoring = align.Scoring{Match: 20, Mismatch: 120, DeletionOpen: 1000, DeletionExtend: 1000, InsertionOpen: 1000, InsertionExtend: 1000, Clip5: 1000, Clip3: 1000, Unpaired: 1000}
		},
		func(o *align.Options) { o.Lossless = &align.Lossless{MaxEdits: 4, Report: align.ReportBest} },
	} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f, options, mapped := hardFixture(t, uint64(seed), []int{0, 15, 17}[seed%3], 30000), align.DefaultOptions(), 0
			change(&options)
			reads := f.awkwardPairs(trials(1500))
			for _, records := range f.align(options, reads) {
				if !records[0].Has(0x4) {
					mapped++
				}
			}
			if 4*mapped < len(reads) {
				t.Errorf("only %d of %d reads are mapped", mapped, len(reads))
			}
		})
	}
}

func TestRecordsDependOnNeitherKernelNorBatch(t *testing.T) {
	f := hardFixture(t, 11, 15, 40000)
	reads := f.awkwardPairs(trials(1200))
	defer func(level kernel.Level) { _ = kernel.Use(level) }(kernel.Current())
	for _, options := range []align.Options{align.DefaultOptions(), losslessOptions(4, false, align.ReportAll)} {
		aligner := f.aligner(options, reads)
		want := f.text(aligner.NewWorker(), reads)
		for _, level := range kernel.Levels() {
			if err := kernel.Use(level); err != nil {
				t.Fatal(err)
			}
			var parts []string
			worker := aligner.NewWorker()
			for _, batch := range slices.Backward(slices.Collect(slices.Chunk(reads, 2*f.Between(1, 40)))) {
				parts = append(parts, f.text(worker, batch))
			}
			slices.Reverse(parts)
			wantLines := strings.Split(want, "\n")
			for i, line := range strings.Split(strings.Join(parts, ""), "\n") {
				if line != wantLines[i] {
					t.Fatalf("kernel %s:\n%s\nwant\n%s", level, line, wantLines[i])
				}
			}
		}
	}
}

// A rival is first ranked by an estimate, which must not hide a tie or invent one.
func TestTiesShowWhateverTheReadHolds(t *testing.T) {
	source := testgen.New(11)
	unit := source.Bases(300)
	tandem := slices.Concat(source.Bases(40), bytes.Repeat([]byte("CA"), 35), source.Bases(40))
	f := newFixture(t, source, 15, slices.Concat(source.Bases(999), unit, source.Bases(999), unit, source.Bases(999), tandem, source.Bases(999)))
	withN, atEnd := slices.Clone(unit[:150]), slices.Concat(unit[:148], []byte{source.Other(unit[148]), source.Other(unit[149])})
	withN[70] = 'N'
	gapped := slices.Concat(unit[:70], unit[95:175])
	records := f.align(align.DefaultOptions(), singles(withN, atEnd, gapped, source.Substitute(tandem, 1), slices.Concat(tandem[:20], tandem[30:])))
	for i, want := range []int{0, 0, 0, 60, 60} {
		if records[i][0].Quality != want {
			t.Errorf("want MAPQ %d: %s", want, records[i][0].Line)
		}
	}
}

func TestEveryPartOfARearrangedReadIsWritten(t *testing.T) {
	f := plainFixture(t, 9000)
	g := f.contigs[0]
	for name, read := range map[string][]byte{
		"short inversion": slices.Concat(g[1000:1055], testgen.ReverseComplement(g[1055:1125]), g[1125:1180]),
		"long inversion":  slices.Concat(g[1000:1200], testgen.ReverseComplement(g[1200:1300]), g[1300:1500]),
		"three pieces":    slices.Concat(g[1000:1100], g[5000:5080], g[1300:1370]),
	} {
		records, aligned := f.align(align.DefaultOptions(), singles(read))[0], 0
		for _, r := range records {
			if aligned += r.Sum("M"); r.Sum("ID") > 0 || r.Quality < 30 {
				t.Errorf("%s: %s", name, r.Line)
			}
		}
		if len(records) != 3 || aligned < len(read) || aligned > len(read)+16 {
			t.Errorf("%s: %d parts align %d of %d bases", name, len(records), aligned, len(read))
		}
	}
	records := f.align(align.DefaultOptions(), singles(slices.Concat(g[1000:1200], g[1280:1480], g[1560:1760])))[0]
	if r := records[0]; len(records) != 1 || r.Sum("M") != 600 || r.Sum("D") != 160 || r.Quality != 60 {
		t.Errorf("want one record with two deletions, got %v", records)
	}
}

func TestLosslessSearchWritesAnIndelAsOneGap(t *testing.T) {
	f := plainFixture(t, 20000)
	var reads [][]byte
	for i := range 200 {
		at, size := 90*i, 1+i%5
		reads = append(reads, f.eitherStrand(slices.Concat(f.contigs[0][at:at+50], f.Bases(size*(i&1)), f.contigs[0][at+50+size*(1-i&1):][:50])))
	}
	for _, records := range f.align(losslessOptions(5, false, align.ReportOne), singles(reads...)) {
		if strings.Count(records[0].Cigar, "M") != 2 {
			t.Errorf("want one gap: %s", records[0].Line)
		}
	}
}

func TestAReadIsClippedRatherThanLeftUnmapped(t *testing.T) {
	f := plainFixture(t, 3000)
	read := slices.Concat(f.Bases(30), f.contigs[0][1000:1032], []byte{f.Other(f.contigs[0][1032])})
	read[29] = f.Other(f.contigs[0][999])
	f.expect(f.align(align.DefaultOptions(), singles(read))[0][0], 0, 1000, "30S32M1S")
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	f := hardFixture(t, 12, 15, 20000)
	reads := f.awkwardPairs(200)
	for _, options := range []align.Options{align.DefaultOptions(), losslessOptions(2, false, align.ReportBest)} {
		worker, header := f.aligner(options, reads).NewWorker(), sam.Header{Contigs: f.index.Contigs()}
		var out []byte
		emit := func(r *sam.Record) error { out = header.AppendBAM(header.AppendSAM(out[:0], r), r); return nil }
		if count := testing.AllocsPerRun(3, func() { _ = worker.Align(reads, emit) }); count > 0 {
			t.Errorf("%v allocations for %d reads", count, len(reads))
		}
	}
}

func TestReadsOfEveryLength(t *testing.T) {
	f := plainFixture(t, 60000)
	var sequences [][]byte
	lengths := []int{30, 36, 50, 75, 150, 500, 2000, 10000, 30000}
	for _, length := range lengths {
		source := f.contigs[0][1000 : 1000+length]
		sequences = append(sequences, f.eitherStrand(slices.Concat(source[:15], f.Edit(source[15:length-15], length/70), source[length-15:]))[:min(length+99, 29900, length-length/70)])
	}
	for i, records := range f.align(align.DefaultOptions(), singles(sequences...)) {
		if r := records[0]; len(records) != 1 || r.Sum("S") > 10 || r.Position < 1000 || r.End() > 1000+lengths[i] || r.Quality < 20 {
			t.Errorf("%d bases: %d records, POS %d, MAPQ %d, %.200s", lengths[i], len(records), r.Position+1, r.Quality, r.Cigar)
		}
	}
	tooLong := singles(f.Bases(30001))
	if err := f.aligner(align.DefaultOptions(), nil).NewWorker().Align(tooLong, nil); err == nil || !strings.Contains(err.Error(), "30000") {
		t.Errorf("want the length limit, got %v", err)
	}
}

func TestAnIndelIsOneLeftAlignedGap(t *testing.T) {
	f := plainFixture(t, 20000)
	contig := f.contigs[0]
	for size := 1; size <= 50; size++ {
		start := 300 * size
		at := start + f.Between(size+15, 185-size)
		inserted := f.Bases(size)
		deletion, insertion := slices.Concat(contig[start:at], contig[at+size:start+200+size]), slices.Concat(contig[start:at], inserted, contig[at:start+200])
		records := f.align(align.DefaultOptions(), singles(f.eitherStrand(deletion), f.eitherStrand(insertion)))
		left := at - start
		for contig[start+left-1] == contig[start+left-1+size] {
			left--
		}
		f.expect(records[0][0], 0, start, fmt.Sprintf("%dM%dD%dM", left, size, 200-left))
		for left = at - start; insertion[left-1] == insertion[left-1+size]; {
			left--
		}
		f.expect(records[1][0], 0, start, fmt.Sprintf("%dM%dI%dM", left, size, 200-left))
	}
}

// unlike returns bases that match nowhere along the given ones.
func (f *fixture) unlike(bases []byte) []byte { return f.Substitute(bases, len(bases)) }

func TestAdaptersAndContigEdgesAreClipped(t *testing.T) {
	f := plainFixture(t, 5000, 80)
	contig := f.contigs[0]
	adapter := slices.Concat(contig[1000:1060], f.unlike(contig[1060:1100]))
	records := f.align(align.DefaultOptions(), singles(adapter, testgen.ReverseComplement(adapter),
		slices.Concat(f.Bases(30), contig[:70]), slices.Concat(contig[4930:], f.contigs[1][:20]), slices.Concat(f.Bases(10), f.contigs[1], f.Bases(60))))
	f.expect(records[0][0], 0, 1000, "60M40S")
	f.expect(records[1][0], 0, 1000, "60M40S")
	f.expect(records[2][0], 0, 0, "30S70M")
	f.expect(records[3][0], 0, 4930, "70M20S")
	f.expect(records[4][0], 1, 0, "10S80M60S")
	if score := records[0][0].Int("AS"); score != 60 {
		t.Errorf("AS is %d, want 60", score)
	}
}

func TestBreakpointsGiveSplitRecords(t *testing.T) {
	f := plainFixture(t, 20000, 9000)
	first := f.contigs[0]
	for name, c := range map[string]struct {
		contig, start int
		reverse       bool
	}{"deletion": {0, 9000, false}, "inversion": {0, 6000, true}, "translocation": {1, 4000, false}} {
		tail := f.contigs[c.contig][c.start : c.start+60]
		if c.reverse {
			tail = testgen.ReverseComplement(tail)
		}
		reads, options := singles(slices.Concat(first[2000:2090], tail)), align.DefaultOptions()
		records := f.align(options, reads)[0]
		if len(records) != 2 {
			t.Fatalf("%s: %v", name, records)
		}
		near := func(got, want int) bool { return got >= want-4 && got <= want+4 } // bases may match across by chance
		primary, split := records[0], records[1]
		if primary.Position != 2000 || !near(primary.End(), 2090) || split.Flags&^0x10 != 0x800 || split.Has(0x10) != c.reverse ||
			split.Contig != fmt.Sprint(c.contig) || !near(split.Position, c.start) || !near(split.End(), c.start+60) || !near(split.Sum("H"), 90) || split.Quality < 30 {
			t.Errorf("%s:\n%s%s", name, primary.Line, split.Line)
		}
		if want := fmt.Sprintf("0,2001,+,%s,%d,%d;", primary.Cigar, primary.Quality, primary.Int("NM")); split.Tags["SA"] != want || primary.Tags["SA"] == "" {
			t.Errorf("%s: SA is %q, want %q", name, split.Tags["SA"], want)
		}
		options.SoftClipSplits, options.SplitsAsSecondary, options.FivePrimePrimary = true, true, true
		records = f.align(options, singles(testgen.ReverseComplement(reads[0].Bases)))[0]
		if len(records) != 2 || records[1].Position != 2000 || records[1].Flags != 0x110 || records[1].Sum("H") > 0 {
			t.Errorf("%s with -Y -M -5: %v", name, records)
		}
	}
}

func TestMappingQualityFollowsTheRival(t *testing.T) {
	source := testgen.New(5)
	contig := source.Bases(20000)
	copy(contig[10000:], contig[1000:1100])
	copy(contig[12000:], source.Substitute(contig[2000:2100], 0))
	contig[12050] = source.Other(contig[12050])
	f := newFixture(t, source, 15, contig)
	records := f.align(align.DefaultOptions(), singles(contig[1000:1100], contig[2000:2100], contig[3000:3100]))
	tied, close, unique := records[0][0], records[1][0], records[2][0]
	if tied.Quality > 3 || tied.Int("XS") != 100 || tied.Int("pn") != 2 || tied.Tags["XA"] != fmt.Sprintf("0,+%d,100M,0;", 11001-tied.Position) {
		t.Errorf("tied: %s", tied.Line)
	}
	if close.Position != 2000 || close.Quality < 10 || close.Quality >= 30 || close.Int("XS") != 95 || close.Tags["XA"] != "0,+12001,100M,1;" {
		t.Errorf("one mismatch ahead: %s", close.Line)
	}
	if unique.Quality != 60 || unique.Int("pn") != 1 || unique.Int("pr") < 2 || unique.Tags["XA"] != "" {
		t.Errorf("unique: %s", unique.Line)
	}
	first := 0
	for _, records := range f.align(align.DefaultOptions(), singles(slices.Repeat([][]byte{contig[1000:1100]}, 400)...)) {
		if records[0].Position == 1000 {
			first++
		}
	}
	if first < 160 || first > 240 {
		t.Errorf("%d of 400 tied reads went to the first copy", first)
	}
}

func TestDivergentShortReadsAreFound(t *testing.T) {
	f := plainFixture(t, 50000)
	var sequences [][]byte
	for i := range 300 {
		sequences = append(sequences, f.eitherStrand(f.Substitute(f.contigs[0][100*i:][:72], 5)))
	}
	for i, records := range f.align(align.DefaultOptions(), singles(sequences...)) {
		if r := records[0]; r.Position < 100*i || r.End() > 100*i+72 {
			t.Errorf("want POS %d: %s", 100*i+1, r.Line)
		}
	}
}

func TestAlternateContigsDoNotLowerQuality(t *testing.T) {
	source := testgen.New(6)
	primary := source.Bases(9000)
	alternate := slices.Concat(primary[2000:4000], source.Bases(500))
	alternate[1050] = source.Other(alternate[1050])
	f, options := newFixture(t, source, 15, primary, alternate), align.DefaultOptions()
	reads := singles(primary[2100:2200], alternate[1000:1100], alternate[2200:2300])
	if r := f.align(options, reads)[0][0]; r.Quality > 3 {
		t.Errorf("without the list the copies tie: %s", r.Line)
	}
	options.AlternateContigs = []string{"1"}
	records := f.align(options, reads)
	f.expect(records[0][0], 0, 2100, "100M")
	f.expect(records[1][0], 0, 3000, "100M")
	f.expect(records[2][0], 1, 2200, "100M")
	if records[0][0].Quality != 60 || records[1][0].Quality != 60 || len(records[1]) != 2 || records[1][1].Contig != "1" {
		t.Errorf("%v", records[:2])
	}
}

func TestOddReadsLeaveTheMateAlone(t *testing.T) {
	f := plainFixture(t, 3000)
	for _, odd := range [][]byte{nil, []byte("A"), bytes.Repeat([]byte("N"), 100), f.Bases(9), f.Bases(5000)} {
		records := f.align(align.DefaultOptions(), pairs(odd, f.contigs[0][500:600]))
		if f.expect(records[1][0], 0, 500, "100M"); len(records[0]) != 1 || !records[0][0].Has(0x4) || records[1][0].Quality != 60 {
			t.Errorf("%v", records)
		}
	}
}

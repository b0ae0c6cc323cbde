package align_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/index"
	"github.com/culver-bio/culver/internal/samtest"
	"github.com/culver-bio/culver/internal/testgen"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// fixture is an indexed reference whose contigs are named by their numbers.
type fixture struct {
	testgen.Source
	t       testing.TB
	contigs [][]byte
	index   *index.Index
}

func newFixture(t testing.TB, source testgen.Source, k int, contigs ...[]byte) *fixture {
	t.Helper()
	var text []byte
	for i, contig := range contigs {
		text = fmt.Appendf(text, ">%d\n%s\n", i, contig)
	}
	path := filepath.Join(t.TempDir(), "ref.fa")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	x, err := index.Build(t.Context(), path, index.Options{K: k})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return &fixture{source, t, contigs, x}
}

// plainFixture has no repeats, so every read has one right answer.
func plainFixture(t testing.TB, lengths ...int) *fixture {
	source := testgen.New(uint64(lengths[0]))
	var contigs [][]byte
	for _, length := range lengths {
		contigs = append(contigs, source.Bases(length))
	}
	return newFixture(t, source, 15, contigs...)
}

// hardFixture has repeats of every kind, ambiguity codes and tiny contigs.
func hardFixture(t testing.TB, seed uint64, k, length int) *fixture {
	source := testgen.New(seed)
	repeat := source.Bases(source.Between(60, 300))
	return newFixture(t, source, k, source.Contig(length, repeat), repeat[:50], source.Bases(7), source.Contig(length/3, repeat), []byte("NNNN"))
}

// trials is smaller under -short, which CI uses for the build without assembly.
func trials(count int) int {
	if testing.Short() {
		return max(count/8, 1)
	}
	return count
}

func normalized(bases []byte) []byte {
	return testgen.ReverseComplement(testgen.ReverseComplement(bases))
}

// sample takes a stretch from anywhere, often over a contig's edge, on either strand.
func (f *fixture) sample(length int) []byte {
	contig := f.contigs[0]
	if f.IntN(3) == 0 {
		contig = f.contigs[f.IntN(len(f.contigs))]
	}
	padded := slices.Concat(f.Bases(2), contig, f.Bases(max(length-len(contig), 2)))
	start := f.IntN(len(padded) - length + 1)
	if f.IntN(8) == 0 {
		start = []int{0, len(padded) - length}[f.IntN(2)]
	}
	return f.eitherStrand(padded[start : start+length])
}

func (f *fixture) eitherStrand(bases []byte) []byte {
	if f.IntN(2) == 0 {
		return testgen.ReverseComplement(bases)
	}
	return normalized(bases)
}

func singles(sequences ...[]byte) (reads []seqio.Read) {
	for i, bases := range sequences {
		qualities := make([]byte, len(bases))
		for j := range qualities {
			qualities[j] = byte('5' + j%20)
		}
		reads = append(reads, seqio.Read{Name: fmt.Appendf(nil, "r%d", i), Bases: normalized(bases), Qualities: qualities})
	}
	return reads
}

func pairs(sequences ...[]byte) []seqio.Read {
	reads := singles(sequences...)
	for i := range reads {
		reads[i].Name, reads[i].Mate = fmt.Appendf(nil, "p%d", i/2), seqio.First+seqio.Mate(i%2)
	}
	return reads
}

// facing returns the two ends of a fragment.
func facing(fragment []byte, length int) [][]byte {
	return [][]byte{fragment[:length], testgen.ReverseComplement(fragment[len(fragment)-length:])}
}

func (f *fixture) aligner(options align.Options, reads []seqio.Read) *align.Aligner {
	f.t.Helper()
	aligner, err := align.New(f.index, options)
	if err == nil {
		_, err = aligner.Learn(reads)
	}
	if err != nil {
		f.t.Fatal(err)
	}
	return aligner
}

func (f *fixture) text(worker *align.Worker, reads []seqio.Read) string {
	f.t.Helper()
	header := sam.Header{Contigs: f.index.Contigs()}
	var text []byte
	if err := worker.Align(reads, func(r *sam.Record) error { text = header.AppendSAM(text, r); return nil }); err != nil {
		f.t.Fatal(err)
	}
	return string(text)
}

// align returns each read's records, primary first, having checked all that holds for any record.
func (f *fixture) align(options align.Options, reads []seqio.Read) (byRead [][]samtest.Record) {
	f.t.Helper()
	for _, r := range samtest.Parse(f.t, f.text(f.aligner(options, reads).NewWorker(), reads)) {
		if !r.Has(0x900) {
			byRead = append(byRead, nil)
		}
		byRead[len(byRead)-1] = append(byRead[len(byRead)-1], r)
	}
	if len(byRead) != len(reads) {
		f.t.Fatalf("%d primary records for %d reads", len(byRead), len(reads))
	}
	for i, records := range byRead {
		for _, r := range records {
			f.check(&reads[i], &r)
		}
		if reads[i].Mate != seqio.Single {
			if err := records[0].CheckMates(&byRead[i+3-2*int(reads[i].Mate)][0]); err != nil {
				f.t.Fatal(err)
			}
		}
	}
	return byRead
}

func (f *fixture) check(read *seqio.Read, r *samtest.Record) {
	f.t.Helper()
	bases, qualities := read.Bases, slices.Clone(read.Qualities)
	if r.Has(0x10) {
		bases = testgen.ReverseComplement(bases)
		slices.Reverse(qualities)
	}
	if clipped := r.Sum("H"); clipped > 0 {
		start := 0
		if end := bytes.IndexAny([]byte(r.Cigar), "HMI=X"); r.Cigar[end] == 'H' {
			start, _ = strconv.Atoi(r.Cigar[:end])
		}
		bases, qualities = bases[start:][:len(bases)-clipped], qualities[start:][:len(bases)-clipped]
	}
	if hasSequence := len(bases) > 0; r.Name != string(read.Name) ||
		hasSequence && (r.Bases != string(bases) || r.Qualities != string(qualities)) || r.Quality > 60 {
		f.t.Fatalf("not the record of %s %s: %s", read.Name, read.Bases, r.Line)
	}
	if r.Has(0x4) {
		if r.Quality != 0 || r.Cigar != "*" {
			f.t.Fatalf("unmapped, but: %s", r.Line)
		}
		return
	}
	contig, _ := strconv.Atoi(r.Contig)
	if err := r.CheckAlignment(f.contigs[contig], string(bases)); err != nil {
		f.t.Fatalf("read %s: %v", read.Bases, err)
	}
}

func (f *fixture) expect(r samtest.Record, contig, position int, cigar string) {
	f.t.Helper()
	if r.Contig != strconv.Itoa(contig) || r.Position != position || r.Cigar != cigar {
		f.t.Errorf("want contig %d, POS %d and %s, got %s", contig, position+1, cigar, r.Line)
	}
}

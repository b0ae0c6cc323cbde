package index

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/culver-bio/culver/internal/dna"
)

// testdata/format-N.culver.gz is the index of testdata/small.fa as format N has it.
// These files are never regenerated: every later release must open them.
func releasedIndex(t testing.TB) []byte {
	file, err := os.Open("testdata/format-1.culver.gz")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	content, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	image, err := io.ReadAll(content)
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func openImage(t testing.TB, image []byte) (*Index, error) {
	path := filepath.Join(t.TempDir(), "ref.culver")
	if err := os.WriteFile(path, image, 0o600); err != nil {
		t.Fatal(err)
	}
	return Open(path, Options{})
}

func TestBuildWritesTheReleasedFormat(t *testing.T) {
	x, err := Build(t.Context(), "testdata/small.fa", Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer x.Close()
	if !bytes.Equal(x.image, releasedIndex(t)) {
		t.Error("the bytes differ from format 1: a change of format needs a new version, and a way to open the old one")
	}
}

func TestTheReleasedFormatOpensWhole(t *testing.T) {
	x, err := openImage(t, releasedIndex(t))
	if err != nil {
		t.Fatal(err)
	}
	defer x.Close()
	var text []byte
	for _, contig := range x.genome.Contigs {
		text = append(text, ">"+contig.Name+"\n"...)
		for position := contig.Start; position < contig.End; position++ {
			text = append(text, x.genome.Letter(position))
		}
		text = append(text, '\n')
	}
	if want, _ := os.ReadFile("testdata/small.fa"); !bytes.Equal(text, want) {
		t.Errorf("the sequence is\n%s", text)
	}
	// Every window of the first contig holds a k-mer that the table lists at its place.
	var contig dna.Duplex
	bounds, last := x.genome.Contigs[0], -1
	x.genome.Window(&contig[dna.Forward], bounds.Start, bounds.End)
	contig[dna.Reverse].SetReverseComplement(&contig[dna.Forward])
	for offset := range bounds.End - bounds.Start - x.table.K + 1 {
		probe := x.table.Probe(&contig, offset)
		if slices.ContainsFunc(x.table.Bucket(probe), func(entry uint64) bool {
			position, strand := x.table.Locate(entry, probe)
			return x.table.SameKmer(entry, probe) && position == bounds.Start+offset && strand == dna.Forward
		}) {
			last = offset
		}
		if offset-last > x.table.Window()-x.table.K {
			t.Fatalf("no k-mer is listed from %d to %d", last+1, offset)
		}
	}
}

func TestAnyDamageIsFound(t *testing.T) {
	whole := releasedIndex(t)
	for at := 0; at < len(whole); at += 1 + min(at, len(whole)-at)/40 {
		changed := slices.Clone(whole)
		changed[at] ^= 1 << (at % 8)
		for _, image := range [][]byte{changed, whole[:at]} {
			if _, err := openImage(t, image); err == nil {
				t.Fatalf("damage at byte %d of %d went unnoticed", at, len(whole))
			}
		}
	}
}

// The checksums are made right, so that the fuzzer reaches what lies behind them.
func FuzzOpen(f *testing.F) {
	whole := releasedIndex(f)
	for _, at := range []int{0, 8, 12, 32, 40, 56, 128, 192, 200, 256, 264} {
		f.Add(at, []byte{0xff, 1})
	}
	f.Fuzz(func(t *testing.T, at int, change []byte) {
		image := slices.Clone(whole)
		copy(image[uint(at)%uint(len(image)):], change)
		copy(image[headerSize-4:], headerSum(image))
		copy(image[len(image)-trailerSize:], trailerOf(image, 1))
		x, err := openImage(t, image)
		if err != nil {
			return
		}
		defer x.Close()
		for _, contig := range x.genome.Contigs {
			if x.genome.Letter(contig.Start) == 0 || x.genome.Letter(contig.End-1) == 0 {
				t.Errorf("%+v has a base with no letter", contig)
			}
		}
	})
}

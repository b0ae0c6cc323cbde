package stream

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"

	hts "github.com/biogo/hts/bgzf"
	klauspost "github.com/klauspost/compress/gzip"
	"github.com/klauspost/pgzip"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/inflate"
	"github.com/culver-bio/culver/internal/testgen"
)

func gunzipped(packed []byte, threads int) ([]byte, error) {
	content := New("test", bytes.NewReader(packed), Options{}).startGunzip(threads)
	defer content.stop()
	return io.ReadAll(content)
}

// mixture has reads, runs, short periods, noise and rare symbols, which make every kind of block and code.
func mixture(source testgen.Source, size int) (text []byte) {
	for len(text) < size {
		switch length := source.Between(1, 1<<source.Between(2, 17)); source.IntN(12) {
		case 0:
			text = append(text, bytes.Repeat(source.Bases(source.Between(1, 20)), length/20)...)
		case 1:
			for range length {
				text = append(text, byte(source.Uint32()))
			}
		case 2:
			for range length {
				text = append(text, byte(source.ExpFloat64()*3))
			}
		default:
			for i := range length / 200 {
				text = fmt.Appendf(text, "@read.%d\n%s\n+\n%s\n", i, source.Bases(100), source.Text(100, "FFFFFFFF:,#"))
			}
		}
	}
	return text[:size]
}

var writers = []func(io.Writer, int) (io.WriteCloser, error){
	func(out io.Writer, level int) (io.WriteCloser, error) { return gzip.NewWriterLevel(out, level) },
	func(out io.Writer, level int) (io.WriteCloser, error) { return klauspost.NewWriterLevel(out, level) },
	func(out io.Writer, level int) (io.WriteCloser, error) { return pgzip.NewWriterLevel(out, level) },
}

func member(text []byte, kind, level int) []byte {
	var packed bytes.Buffer
	writer, _ := writers[kind](&packed, level)
	_, _ = writer.Write(text)
	_ = writer.Close()
	return packed.Bytes()
}

func TestGunzipRestoresWhatLibrariesPack(t *testing.T) {
	source := testgen.New(1)
	packer, _ := bgzf.NewPacker(4)
	for range 150 {
		var text, packed []byte
		for range source.Between(1, 3) {
			part := mixture(source, source.IntN(1<<source.Between(1, 19)))
			if text = append(text, part...); source.IntN(4) == 0 {
				packed = append(packer.Append(packed, part), bgzf.End...)
			} else {
				packed = append(packed, member(part, source.IntN(len(writers)), source.Between(gzip.HuffmanOnly, 7))...)
			}
		}
		if got, err := gunzipped(packed, 2); err != nil || !bytes.Equal(got, text) {
			t.Fatalf("%v after %d of %d bytes", err, len(got), len(text))
		}
	}
}

func TestBGZFFromAnotherWriter(t *testing.T) {
	text := mixture(testgen.New(5), 200_000)
	var packed bytes.Buffer
	writer := hts.NewWriter(&packed, 1) // its blocks end with an empty stored one
	_, _ = writer.Write(text)
	_ = writer.Close()
	if got, err := gunzipped(packed.Bytes(), 2); err != nil || !bytes.Equal(got, text) {
		t.Errorf("%v after %d bytes", err, len(got))
	}
}

func TestTheEndOfAFile(t *testing.T) {
	packer, _ := bgzf.NewPacker(1)
	blocks := func(sizes ...int) (packed []byte) {
		for _, size := range sizes {
			packed = packer.Append(packed, make([]byte, size))
		}
		return packed
	}
	one := member([]byte("text"), 0, 6)
	for i, c := range []struct {
		packed []byte
		whole  bool
	}{
		{slices.Concat(one, make([]byte, 1<<18)), true}, {slices.Concat(one, make([]byte, 1<<18), one), false}, {append(one, 'x'), false},
		{blocks(bgzf.FullBlock, 64000), true}, {blocks(65100, 500), true}, {blocks(65100, 65000), false}, {blocks(bgzf.FullBlock, bgzf.FullBlock), false},
	} {
		warned := false
		content := New("test", bytes.NewReader(c.packed), Options{Notice: func(string) { warned = true }}).Content()
		if _, err := io.ReadAll(content); (err == nil) != c.whole || warned != c.whole {
			t.Errorf("case %d: %v, warned %v", i, err, warned)
		}
	}
}

func TestThreadsShareAMember(t *testing.T) {
	source := testgen.New(2)
	size, levels, threadCounts := 12<<20, []int{1, 5, 2}, []int{16, 25, 64}
	if testing.Short() {
		size, levels, threadCounts = 7<<20, levels[:1], threadCounts[:1]
	}
	text := mixture(source, size)
	for kind, level := range levels {
		packed := member(text, kind, level)
		for _, threads := range threadCounts {
			if got, err := gunzipped(slices.Concat(packed, packed), threads); err != nil || !bytes.Equal(got, slices.Concat(text, text)) {
				t.Fatalf("writer %d, %d threads: %v after %d bytes", kind, threads, err, len(got))
			}
			at := source.Between(pieceSize, len(packed)-1)
			damaged := slices.Clone(packed)
			damaged[at] ^= 0x55
			for _, bad := range [][]byte{packed[:at], damaged} {
				if got, err := gunzipped(bad, threads); err == nil && !bytes.Equal(got, text) {
					t.Fatalf("writer %d, %d threads: damage at %d went unnoticed", kind, threads, at)
				}
			}
		}
	}
}

func TestAGuessStartsAtARealBlock(t *testing.T) {
	source := testgen.New(3)
	text := source.Text(1<<20, "ACGTF:")
	packed := slices.Grow(member(text, 0, 6), inflate.InputSlack)
	var guess inflate.Guess
	guess.Make(packed, 4*len(packed), 8*len(packed))
	var decoder inflate.Decoder
	decoder.Start(80)
	before, err := inflate.Decode(&decoder, make([]byte, inflate.Window, 2<<20), inflate.Window, packed, guess.Start)
	if err != nil || !decoder.BetweenBlocks() || decoder.Bit != guess.Start || !guess.Decoder.Ended() {
		t.Fatalf("the guess starts at %d, the decoder stops at %d: %v", guess.Start, decoder.Bit, err)
	}
	rest := make([]byte, guess.Length())
	guess.Settle(slices.Clone(before[len(before)-inflate.Window:]))
	if guess.Bytes(rest); !bytes.Equal(append(before[inflate.Window:], rest...), text) {
		t.Error("the guess has the wrong bytes")
	}
}

// What the standard library refuses is refused, and what both accept is the same.
func FuzzGunzip(f *testing.F) {
	source := testgen.New(4)
	for level := range 7 {
		f.Add(member(mixture(source, 30<<level), level%len(writers), level))
	}
	f.Add([]byte(bgzf.End))
	f.Add([]byte("\x1f\x8b\x08\x1e\x00\x00\x00\x00\x00\x03\x01\x00xname\x00comment\x00\x00\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, packed []byte) {
		var want []byte
		reader, wantErr := gzip.NewReader(bytes.NewReader(packed))
		if wantErr == nil {
			want, wantErr = io.ReadAll(reader)
		}
		got, err := gunzipped(packed, 1)
		// The library limits a header's texts, and does not look at its reserved flags or at BGZF's sizes.
		// It refuses zeros at the end.
		if err == nil && len(packed) > 0 && (wantErr == nil && !bytes.Equal(got, want) || wantErr != nil && len(packed) < 512 && packed[len(packed)-1] != 0) {
			t.Errorf("got %d bytes; the library %d and %v", len(got), len(want), wantErr)
		}
	})
}

// BenchmarkGunzip reads the file that CULVER_BENCH_READS names.
func BenchmarkGunzip(b *testing.B) {
	path := os.Getenv("CULVER_BENCH_READS")
	if path == "" {
		path = "../../testdata/lane1_1.fq.gz"
	}
	packed, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	ours := func(threads int) func() io.Reader {
		return func() io.Reader { return New(path, bytes.NewReader(packed), Options{}).startGunzip(threads) }
	}
	for _, c := range []struct {
		name string
		open func() io.Reader
	}{
		{"pgzip", func() io.Reader { reader, _ := pgzip.NewReader(bytes.NewReader(packed)); return reader }},
		{"alone", ours(1)}, {"guessing", ours(threadsPerGuess * maxGuesses)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				size, err := io.Copy(io.Discard, c.open())
				if b.SetBytes(size); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

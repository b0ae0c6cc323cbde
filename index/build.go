package index

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"runtime/debug"
	"sync"

	"github.com/culver-bio/culver/internal/checksum"
	"github.com/culver-bio/culver/internal/fasta"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/memory"
	"github.com/culver-bio/culver/internal/stream"
)

// readingShare is the part of a build's time that goes on the FASTA file.
const readingShare = 0.15

// Build indexes a FASTA file, compressed or not, in memory. "-" is standard input.
// The result does not depend on the number of threads.
func Build(ctx context.Context, path string, options Options) (*Index, error) {
	options = options.withDefaults()
	if k := options.K; k != 0 && (k < kmer.MinK || k > kmer.MaxK || k%2 == 0) {
		return nil, fmt.Errorf("the k-mer length must be odd and from %d to %d, not %d", kmer.MinK, kmer.MaxK, k)
	}
	var source checksum.Writer
	file, err := stream.Open(path, stream.Options{Raw: &source, Notice: options.Notice})
	if err != nil {
		return nil, err
	}
	defer file.Close()
	g, err := readGenome(ctx, file, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	x, err := buildImage(ctx, g, source.Sum(), options)
	if err != nil {
		return nil, fmt.Errorf("indexing %s: %w", file.Name, err)
	}
	return x, nil
}

func buildImage(ctx context.Context, g *genome.Genome, source checksum.Sum, options Options) (*Index, error) {
	var mutex sync.Mutex
	done := readingShare
	builder := kmer.Builder{
		Genome: g, Shape: kmer.ChooseShape(g.Length(), g.KnownBases(), options.K), Threads: options.Threads,
		Progress: func(share float64) {
			mutex.Lock()
			defer mutex.Unlock()
			done += share * (1 - readingShare)
			options.Progress(done)
		},
	}
	need := func(entries int) error {
		return memory.Require(int64(newHeader(g, builder.Shape, entries, source).fileSize() + kmer.ScratchBytes(entries)))
	}
	if err := need(builder.Shape.ExpectedEntries(g.KnownBases()) * 19 / 20); err != nil {
		return nil, err
	}
	entries, err := builder.Count(ctx)
	if err == nil {
		err = need(entries)
	}
	if err != nil {
		return nil, err
	}
	h := newHeader(g, builder.Shape, entries, source)
	image, err := memory.Allocate(h.fileSize())
	if err != nil {
		return nil, err
	}
	h.putGenome(image, g)
	x, err := fromImage(h, image)
	if err != nil {
		return nil, err
	}
	// The image has the genome now: give the first copy back before the table grows.
	builder.Genome, g.Planes = x.genome, nil
	if len(image) > 1<<28 {
		debug.FreeOSMemory()
	}
	if err := builder.Fill(ctx, x.table); err != nil {
		return nil, errors.Join(err, x.Close())
	}
	copy(h.part(image, trailerPart), trailerOf(image, options.Threads))
	return x, nil
}

func readGenome(ctx context.Context, file *stream.Stream, options Options) (*genome.Genome, error) {
	text := stream.Text(file.Content())
	switch format, err := stream.Identify(text); {
	case err != nil:
		return nil, err
	case format == stream.FASTQ:
		return nil, errors.New("this looks like FASTQ reads, not a FASTA reference; the reference comes first, then the reads")
	}
	reader := genomeReader{numbers: map[string]int{}, tick: func() error {
		if file.Size > 0 {
			options.Progress(readingShare * float64(file.Consumed()) / float64(file.Size))
		}
		return context.Cause(ctx)
	}}
	if err := fasta.Scan(text, &reader); err != nil {
		return nil, err
	}
	if reader.filled == 0 {
		return nil, errors.New("the reference holds no sequence; check that it is the right file and whole")
	}
	if empty := len(reader.numbers) - reader.filled; empty > 0 {
		options.Notice(fmt.Sprintf("%s: %d empty contigs are left out, since SAM cannot list them", file.Name, empty))
	}
	return reader.builder.Finish(), nil
}

// validContigName is the rule of SAMv1 section 1.2.1.
var validContigName = regexp.MustCompile(`^[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$`)

// genomeReader packs contigs and enforces SAM's rules on them.
type genomeReader struct {
	builder genome.Builder
	numbers map[string]int
	name    string
	length  int
	filled  int // contigs with a base
	tick    func() error
}

func (r *genomeReader) StartContig(name string) error {
	number := len(r.numbers) + 1
	if earlier, ok := r.numbers[name]; ok {
		return fmt.Errorf("contig %d (%.60s): duplicate name, also that of contig %d; give each contig its own name", number, name, earlier)
	}
	if !validContigName.MatchString(name) {
		return fmt.Errorf("contig %d (%.60q): SAM forbids this name: it must be ASCII, hold none of \\ , \" ' ` ( ) [ ] { } < >, and not start with * or =; rename the contig", number, name)
	}
	r.numbers[name], r.name, r.length = number, name, 0
	return nil
}

func (r *genomeReader) Bases(letters []byte) error {
	if r.length == 0 {
		r.builder.StartContig(r.name)
		r.filled++
	}
	if r.length += len(letters); r.length > math.MaxInt32 {
		return fmt.Errorf("contig %d (%.60s): longer than the %d bases that SAM allows; split it", len(r.numbers), r.name, math.MaxInt32)
	}
	r.builder.Append(letters)
	return r.tick()
}

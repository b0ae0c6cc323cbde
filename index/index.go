// Package index builds, saves and opens the index of a reference: its packed
// sequence and the table of its sampled k-mers, in one file. An index is
// read-only and may be shared between goroutines, and its file between processes.
package index

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/culver-bio/culver/internal/atomicfile"
	"github.com/culver-bio/culver/internal/checksum"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/memory"
	"github.com/culver-bio/culver/internal/reference"
	"github.com/culver-bio/culver/internal/stream"
	"github.com/culver-bio/culver/seqio/sam"
)

// Extension is added to a FASTA file's name to name its index.
const Extension = reference.Extension

// Index is an open index.
type Index struct {
	header *header
	image  []byte
	genome *genome.Genome
	table  *kmer.Table
}

func init() {
	reference.PartsOf = func(index any) (*genome.Genome, *kmer.Table) { return index.(*Index).genome, index.(*Index).table }
}

// Options are the optional parts of building and opening. The zero value is valid.
type Options struct {
	// Threads is 0 for as many as the process may use.
	Threads int
	// K is the length of the k-mers of a new index: odd, from 9 to 21, or 0 to
	// choose it from the size of the reference.
	K int
	// Progress is told the share of a build that is done, from any goroutine.
	Progress func(share float64)
	// Notice receives what the user should know.
	Notice func(message string)
}

func (o Options) withDefaults() Options {
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	if o.Notice == nil {
		o.Notice = func(string) {}
	}
	return o
}

// Open maps an index file and verifies its checksum. That reads it from front to
// back, which is also the quickest way to bring it in from a cold disk.
func Open(path string, options Options) (*Index, error) {
	if err := stream.Check(path); err != nil {
		return nil, err
	}
	x, err := open(path, options.withDefaults())
	if _, ok := errors.AsType[*memory.Shortage](err); ok {
		return nil, fmt.Errorf("%s: %w", path, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w; rebuild it with 'culver index' on the FASTA file", path, err)
	}
	return x, nil
}

func open(path string, options Options) (*Index, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(file, int64(headerSize)))
	if err != nil {
		return nil, err
	}
	h, err := decodeHeader(start, info.Size())
	if err != nil {
		return nil, err
	}
	if err := memory.Require(info.Size()); err != nil {
		return nil, err
	}
	image, err := memory.MapFile(file, int(info.Size()))
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(h.part(image, trailerPart), trailerOf(image, options.Threads)) {
		_ = memory.Release(image)
		return nil, fmt.Errorf("%w: its checksum is wrong", errCorrupt)
	}
	return fromImage(h, image)
}

// fromImage takes over the image, also if it fails.
func fromImage(h *header, image []byte) (*Index, error) {
	g, err := h.genome(image)
	if err != nil {
		_ = memory.Release(image)
		return nil, err
	}
	return &Index{header: h, image: image, genome: g, table: h.table(image)}, nil
}

// Save writes the index to a file, which appears under its name only when whole.
func (x *Index) Save(path string) error {
	return atomicfile.Write(path, func(file *atomicfile.File) error {
		if _, err := file.Write(x.image); err != nil {
			return err
		}
		return file.Sync()
	})
}

// matches reports whether a file has the size and content of the FASTA file that
// the index was built from.
func (x *Index) matches(fastaPath string, options Options) (bool, error) {
	file, err := os.Open(fastaPath)
	if err != nil {
		return false, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || uint64(info.Size()) != x.header.Source.Size {
		return false, err
	}
	sum, err := checksum.File(file, info.Size(), options.withDefaults().Threads)
	return sum == x.header.Source, err
}

// Contigs lists the reference's sequences, in the order of its file.
func (x *Index) Contigs() []sam.Contig {
	contigs := make([]sam.Contig, len(x.genome.Contigs))
	for i, contig := range x.genome.Contigs {
		contigs[i] = sam.Contig{Name: contig.Name, Length: contig.End - contig.Start}
	}
	return contigs
}

// Description is the facts about an index.
type Description struct {
	Format     int
	Bytes      int64
	Contigs    int
	Bases      int64
	KnownBases int64 // A, C, G and T
	K, S       int
	Window     int // every stretch this long holds a sampled k-mer
	Flank      int
	Entries    int64
	FASTABytes int64
}

// Describe returns the facts about the index.
func (x *Index) Describe() Description {
	d := Description{
		Format: int(x.header.Version), Bytes: int64(len(x.image)), Contigs: len(x.genome.Contigs),
		KnownBases: int64(x.genome.KnownBases()), K: x.table.K, S: x.table.S, Window: x.table.Window(),
		Flank: x.table.Flank, Entries: int64(len(x.table.Entries)), FASTABytes: int64(x.header.Source.Size),
	}
	for _, contig := range x.genome.Contigs {
		d.Bases += int64(contig.End - contig.Start)
	}
	return d
}

// Close releases the index. Nothing may use it afterwards.
func (x *Index) Close() error {
	image := x.image
	if *x = (Index{}); image == nil {
		return nil
	}
	return memory.Release(image)
}

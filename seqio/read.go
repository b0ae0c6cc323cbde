// Package seqio reads sequencing reads from FASTQ, FASTA and unaligned BAM, in
// batches. Compression and format are told from the content, and a source is
// never rewound, so it may be a pipe.
package seqio

import (
	"encoding/binary"
	"fmt"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/stream"
)

// maxNameLength is the longest read name that SAM allows.
const maxNameLength = 254

// Mate is a read's place in its fragment.
type Mate uint8

// A First read is directly followed by its Second.
const (
	Single Mate = iota
	First
	Second
)

// Read is one sequenced read. Its slices belong to its batch.
type Read struct {
	// Name is the same for two mates.
	Name []byte
	// Comment is the rest of the header line.
	Comment []byte
	// Bases holds only A, C, G, T and N once the batch is normalized.
	Bases []byte
	// Qualities is Phred+33 once the batch is normalized, and nil if the file has none.
	Qualities []byte
	// Tags is optional fields to carry over, in BAM's encoding.
	Tags []byte
	Mate Mate
	// FailedFilter is BAM's flag 0x200.
	FailedFilter bool

	record int
	source *source
}

// Errorf makes an error that names the read's file, record and name.
func (r *Read) Errorf(format string, arguments ...any) error {
	err := fmt.Errorf(format, arguments...)
	switch {
	case r.source == nil:
		return fmt.Errorf("read %.60s: %w", r.Name, err)
	case len(r.Name) == 0:
		return fmt.Errorf("%s: record %d: %w", r.source.stream.Name, r.record, err)
	}
	return fmt.Errorf("%s: record %d (%.60s): %w", r.source.stream.Name, r.record, printable(r.Name), err)
}

func printable(text []byte) []byte {
	quoted := fmt.Appendf(nil, "%q", text)
	return quoted[1 : len(quoted)-1]
}

// Batch is consecutive reads. Reusing one keeps its memory.
type Batch struct {
	Reads []Read
	arena []byte
	bases int
}

// maxBatchBases bounds the memory of a batch of long reads.
const maxBatchBases = 1 << 20

func (b *Batch) full(count int) bool { return len(b.Reads) >= count || b.bases >= maxBatchBases }

// keep copies data into the batch. Slices of an outgrown arena stay valid.
func (b *Batch) keep(data []byte) []byte {
	start := len(b.arena)
	b.arena = append(b.arena, data...)
	return b.since(start)
}

func (b *Batch) since(start int) []byte { return b.arena[start:len(b.arena):len(b.arena)] }

func (b *Batch) reset() { b.Reads, b.arena, b.bases = b.Reads[:0], b.arena[:0], 0 }

// add appends a copy of a read of another batch.
func (b *Batch) add(read Read) {
	read.Name, read.Comment, read.Tags = b.keep(read.Name), b.keep(read.Comment), b.keep(read.Tags)
	if read.Bases = b.keep(read.Bases); read.Qualities != nil {
		read.Qualities = b.keep(read.Qualities)
	}
	b.Reads, b.bases = append(b.Reads, read), b.bases+len(read.Bases)
}

// Normalize checks every name, base and quality, and converts them to the form
// that Read describes. It is apart from reading so that it can run in parallel.
// Call it once for each batch read.
func (b *Batch) Normalize() error {
	for i := range b.Reads {
		if err := b.Reads[i].normalize(); err != nil {
			return err
		}
	}
	return nil
}

func (r *Read) normalize() error {
	if len(r.Name) > maxNameLength {
		return r.Errorf("the name has %d bytes and SAM allows %d; shorten the names", len(r.Name), maxNameLength)
	}
	for i, value := range r.Name {
		if value < '!' || value > '~' || value == '@' { // SAM forbids these
			r.Name[i] = '_'
		}
	}
	if !dna.AllACGT(r.Bases) {
		for i, value := range r.Bases {
			if r.Bases[i] = dna.Plain[value]; r.Bases[i] == 0 {
				return r.Errorf("base %d: %w", i+1, stream.NotABase(value))
			}
		}
	}
	if r.source != nil && r.source.phred64 {
		return r.convertPhred64()
	}
	if !inQualityRange(r.Qualities) {
		return r.Errorf("the qualities hold a byte outside '!' to '~'; the file is damaged")
	}
	return nil
}

// lowestPhred64 is Solexa's -5, which is taken as 0.
const lowestPhred64 = ';'

func (r *Read) convertPhred64() error {
	for i, value := range r.Qualities {
		if value < lowestPhred64 || value > '~' {
			return r.Errorf("the quality %q cannot be Phred+64; if the file is Phred+33, say so with --phred 33", []byte{value})
		}
		r.Qualities[i] = max(value, 64) - 31
	}
	return nil
}

func inQualityRange(qualities []byte) bool {
	const eachByte = 0x0101010101010101
	var outside uint64
	for ; len(qualities) >= 8; qualities = qualities[8:] {
		eight := binary.LittleEndian.Uint64(qualities)
		outside |= eight | (eight - '!'*eachByte) | (eight + eachByte)
	}
	for _, value := range qualities {
		outside |= uint64(value | (value - '!') | (value + 1))
	}
	return outside&(0x80*eachByte) == 0
}

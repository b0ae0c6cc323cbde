package genome

import (
	"bytes"
	"slices"

	"github.com/culver-bio/culver/internal/dna"
)

// chunkWords sizes the pieces in which a growing genome is held, so that growth
// copies nothing.
const chunkWords = 1 << 16

// Builder packs contigs as they are read. The zero value is ready.
type Builder struct {
	contigs []Contig
	runs    []Run
	chunks  [][]uint64
	length  int
	pending [64]byte // the letters of the unfinished word
}

// StartContig ends the current contig and starts another.
func (b *Builder) StartContig(name string) {
	if len(b.contigs) == 0 {
		b.pad(Margin)
	} else {
		b.pad(contigGap)
	}
	b.contigs = append(b.contigs, Contig{Name: name, Start: b.length, End: b.length})
}

// Append adds upper-case IUPAC letters to the current contig.
func (b *Builder) Append(letters []byte) {
	b.add(letters)
	b.contigs[len(b.contigs)-1].End = b.length
}

// Finish returns the genome. At least one contig must have been started.
func (b *Builder) Finish() *Genome {
	b.pad(Margin)
	return New(b.contigs, b.runs, slices.Concat(b.chunks...))
}

// pad adds at least count unknown bases, up to the end of a word.
func (b *Builder) pad(count int) {
	for end := (b.length + count + 63) &^ 63; b.length < end; {
		b.add([]byte{'N'})
	}
}

func (b *Builder) add(letters []byte) {
	for len(letters) > 0 {
		part := b.pending[b.length&63:]
		part = part[:copy(part, letters)]
		if !dna.AllACGT(part) {
			b.setAside(part)
		}
		letters = letters[len(part):]
		if b.length += len(part); b.length&63 == 0 {
			b.flushWord()
		}
	}
}

// setAside records the ambiguity codes of part and turns them into N.
func (b *Builder) setAside(part []byte) {
	if last := len(b.runs) - 1; last >= 0 && b.runs[last] == (Run{b.runs[last].Start, b.length, 'N'}) && bytes.Count(part, []byte{'N'}) == len(part) {
		b.runs[last].End += len(part)
		return
	}
	for i, letter := range part {
		if dna.Plain[letter] != 'N' {
			continue
		}
		part[i] = 'N'
		position, last := b.length+i, len(b.runs)-1
		if last >= 0 && b.runs[last].End == position && b.runs[last].Letter == letter {
			b.runs[last].End++
		} else {
			b.runs = append(b.runs, Run{Start: position, End: position + 1, Letter: letter})
		}
	}
}

// flushWord stores noise for unknown bases: a constant would look like a
// homopolymer to the kernels, which do not know about runs.
func (b *Builder) flushWord() {
	if len(b.chunks) == 0 || len(b.chunks[len(b.chunks)-1]) == chunkWords {
		b.chunks = append(b.chunks, make([]uint64, 0, chunkWords))
	}
	low, high, unknown := dna.PackWord(&b.pending)
	chunk := &b.chunks[len(b.chunks)-1]
	*chunk = append(*chunk, low^unknown&dna.Mix(uint64(b.length)), high^unknown&dna.Mix(uint64(b.length)+1))
}

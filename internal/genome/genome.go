// Package genome is the packed reference: all contigs on one axis, two bits per
// base, with the ambiguity codes kept aside.
//
// Unknown bases separate the contigs and pad both ends of the axis, so that a
// window around any candidate may be read without a bounds test. In the planes
// an unknown base holds an arbitrary known one; Window restores the truth.
package genome

import (
	"sort"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/memory"
)

const (
	// Margin is the padding at each end of the axis: more than the longest read
	// and the widest band together.
	Margin = 1 << 16
	// contigGap is the least padding between contigs.
	contigGap = 64
	// blockShift sizes the blocks whose flag says "may hold an unknown base".
	blockShift = 12
)

// Contig is one reference sequence and where it lies on the axis.
type Contig struct {
	Name       string
	Start, End int
}

// Run is a stretch of one ambiguity code. Padding is a run of N.
type Run struct {
	Start, End int
	Letter     byte
}

// Genome is read-only once made.
type Genome struct {
	Contigs []Contig
	Runs    []Run    // in order
	Planes  []uint64 // the low and the high word of each 64 bases
	flagged []uint64
}

// New assembles a genome from its parts.
func New(contigs []Contig, runs []Run, planes []uint64) *Genome {
	g := &Genome{Contigs: contigs, Runs: runs, Planes: planes}
	g.flagged = make([]uint64, g.Length()>>blockShift>>6+1)
	for _, run := range runs {
		for block := run.Start >> blockShift; block <= (run.End-1)>>blockShift; block++ {
			g.flagged[block>>6] |= 1 << (block & 63)
		}
	}
	return g
}

// Length is the length of the axis, padding included.
func (g *Genome) Length() int { return len(g.Planes) * 32 }

// KnownBases counts the A, C, G and T.
func (g *Genome) KnownBases() int {
	known := g.Length()
	for _, run := range g.Runs {
		known -= run.End - run.Start
	}
	return known
}

// ContigAt returns the first contig that ends after position, or the last one.
func (g *Genome) ContigAt(position int) int {
	low, high := 0, len(g.Contigs)-1
	for low < high {
		if middle := (low + high) >> 1; g.Contigs[middle].End > position {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

// NearestContig returns the contig that holds position, or else the closest one.
func (g *Genome) NearestContig(position int) int {
	contig := g.ContigAt(position)
	if contig > 0 && position-g.Contigs[contig-1].End < g.Contigs[contig].Start-position {
		contig--
	}
	return contig
}

// Known reports whether [start, end) holds only A, C, G and T, and so lies in one contig.
func (g *Genome) Known(start, end int) bool {
	limit := (end-1)>>blockShift + 1
	if dna.NextBit(g.flagged, start>>blockShift, limit) == limit {
		return true
	}
	runs := g.runsFrom(start)
	return len(runs) == 0 || runs[0].Start >= end
}

// Blank reports whether [start, end) lies within one run of unknown bases.
func (g *Genome) Blank(start, end int) bool {
	runs := g.runsFrom(start)
	return len(runs) > 0 && runs[0].Start <= start && runs[0].End >= end
}

func (g *Genome) runsFrom(position int) []Run {
	return g.Runs[sort.Search(len(g.Runs), func(i int) bool { return g.Runs[i].End > position }):]
}

// Bits returns 64 bases from position, unknown ones as stored.
func (g *Genome) Bits(position int) (low, high uint64) {
	words, shift := g.Planes[position>>6*2:][:4], uint(position)&63
	return words[0]>>shift | words[2]<<1<<(63-shift), words[1]>>shift | words[3]<<1<<(63-shift)
}

// Want asks for the memory of [start, end), or of its first few cache lines.
func (g *Genome) Want(prefetch *kernel.Prefetcher, start, end int) {
	first := start >> 6 * 2
	last := min(end>>6*2+3, first+32)
	for word := first; word < last&^7; word += 8 {
		prefetch.Add(memory.Address(&g.Planes[word]))
	}
	prefetch.Add(memory.Address(&g.Planes[last]))
}

// Window copies [start, end) into out.
func (g *Genome) Window(out *dna.Strand, start, end int) {
	out.Resize(end - start)
	for word := range dna.Words(end - start) {
		out.Low[word], out.High[word] = g.Bits(start + 64*word)
		out.Unknown[word] = 0
	}
	if end > start && !g.Known(start, end) {
		for _, run := range g.runsFrom(start) {
			if run.Start >= end {
				break
			}
			setBits(out.Unknown, max(run.Start, start)-start, min(run.End, end)-start)
		}
	}
	out.Seal()
}

// ContigWindow is Window with every base outside the contig unknown.
func (g *Genome) ContigWindow(out *dna.Strand, contig, start, end int) {
	g.Window(out, start, end)
	bounds := &g.Contigs[contig]
	setBits(out.Unknown, 0, min(bounds.Start, end)-start)
	setBits(out.Unknown, max(bounds.End-start, 0), end-start)
}

func setBits(plane []uint64, from, to int) {
	for from < to {
		next := min(from|63+1, to)
		plane[from>>6] |= dna.Mask(next-from) << (from & 63)
		from = next
	}
}

// Letter returns the upper-case IUPAC letter at position.
func (g *Genome) Letter(position int) byte {
	if !g.Known(position, position+1) {
		return g.runsFrom(position)[0].Letter
	}
	words, shift := g.Planes[position>>6*2:][:2], uint(position)&63
	return dna.Letters[words[0]>>shift&1|words[1]>>shift&1<<1]
}

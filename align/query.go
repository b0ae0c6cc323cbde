package align

import (
	"encoding/binary"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/polish"
	"github.com/culver-bio/culver/internal/seeding"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// query is all that is known of one read while it is aligned.
type query struct {
	seeding.Read
	hitSet
	read     *seqio.Read
	segments []seeding.Segment // of the first round
	// alignments belong to hits, and their CIGARs lie in operations.
	alignments []polish.Alignment
	operations sam.Cigar
	parts      []part // what is written; the primary is first
	progress
}

// progress is the part of a query that starts at zero.
type progress struct {
	hash    uint64 // of the read: breaks ties the same way in any batch
	perfect int    // the rank of an exact match
	// cellScale maps a position of the read to one of the 64 cells of a cover, times 2^16.
	cellScale int

	// proven is a number of disjoint segments whose every occurrence is a hit, so
	// every place with fewer edits is among the hits. tried is the most attempted.
	proven, tried int
	depth         depth
	// repetitive is set once a seed has been passed over for its many occurrences.
	repetitive bool
	// skipped is set if the last round, of all seeds, passed some over.
	skipped bool
	// hasPrimary is set by a good hit outside the alternate contigs.
	hasPrimary bool

	verified int // hits before this one have a rank
	// The hits before revised have been held against the alignment revisedFor.
	revised    int
	revisedFor int32
	polishes   int
	rescues    int
	best       int // the chosen hit, or none
	lead       int // of that hit over the next, as a weight
	// radius and count are the pr and pn tags; the radius is negative if nothing is proven.
	radius, count int
}

// depth is the last kind of seeding that a read has had.
type depth uint8

const (
	disjointSeeds depth = iota
	allSeeds
	variantSeeds
)

func (w *Worker) startQuery(q *query, read *seqio.Read) {
	w.seeder.Prepare(&q.Read, read.Bases)
	q.read, q.alignments, q.operations, q.parts = read, q.alignments[:0], q.operations[:0], q.parts[:0]
	q.progress = progress{hash: hashRead(read), perfect: w.polisher.Perfect(q.Length), cellScale: 64 << 16 / max(q.Length, 1), best: none}
	q.clearHits()
}

// hashRead mixes in the name, so that duplicate reads spread over a repeat's copies.
func hashRead(read *seqio.Read) uint64 {
	hash := uint64(len(read.Name))
	for _, text := range [2][]byte{read.Name, read.Bases[:min(len(read.Bases), 16)]} {
		for ; len(text) >= 8; text = text[8:] {
			hash = dna.Mix(hash ^ binary.LittleEndian.Uint64(text))
		}
		for _, value := range text {
			hash = hash<<8 | hash>>56 ^ uint64(value)
		}
	}
	return dna.Mix(hash)
}

// cover marks the cells of the read's forward strand from start to end.
func (q *query) cover(start, end int) uint64 {
	first, last := (start*q.cellScale+1<<15)>>16, (end*q.cellScale+1<<15)>>16
	return dna.Mask(max(last-first, 1)) << min(first, 63)
}

func (q *query) strand(h *hit) *dna.Strand { return &q.Planes[h.strand&1] }

// keep stores an alignment with a CIGAR of its own, and returns its index.
func (q *query) keep(alignment polish.Alignment) int32 {
	start := len(q.operations)
	q.operations = append(q.operations, alignment.Cigar...)
	alignment.Cigar = q.operations[start:len(q.operations):len(q.operations)]
	q.alignments = append(q.alignments, alignment)
	return int32(len(q.alignments) - 1)
}

// chosen returns the chosen hit, or nil.
func (q *query) chosen() *hit {
	if q.best == none {
		return nil
	}
	return &q.hits[q.best]
}

// competes reports whether a hit can be the primary or one of its rivals.
func (q *query) competes(h *hit) bool { return h.state != merged && (!h.alternate || !q.hasPrimary) }

// tieBreak orders hits of equal worth.
func (q *query) tieBreak(h *hit) uint64 { return hashPlace(q.hash, h.diagonal, h.strand) }

func hashPlace(readHash uint64, diagonal int, strand uint8) uint64 {
	return dna.Mix(readHash ^ uint64(diagonal)<<1 ^ uint64(strand))
}

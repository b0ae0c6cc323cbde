package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/culver-bio/culver/internal/dna"
)

// part is one record of a read that is not secondary.
type part struct {
	hit        int
	quality    int
	rivalScore int
}

const (
	// maxPartHits bounds the hits tried for one stretch that the parts so far leave out.
	maxPartHits = 64
	// maxShared is how far a part may reach into its neighbour, where a breakpoint's two sides are alike.
	maxShared = 20
)

// splitRead lists the parts of a read: the chosen hit, then the best alignments for
// the stretches that it clips, then a better hit on an alternate contig.
func (w *Worker) splitRead(q *query) {
	if q.best == none {
		return
	}
	if q.parts = append(q.parts, part{hit: q.best}); w.isClipped(q, q.chosen()) {
		start, end := w.span(q, q.chosen())
		w.coverStretch(q, 0, start)
		w.coverStretch(q, end, q.Length)
		slices.SortStableFunc(q.parts[1:], func(one, other part) int { return cmp.Compare(q.hits[other.hit].rank, q.hits[one.hit].rank) })
	}
	if w.shared.options.FivePrimePrimary {
		for i := range q.parts {
			start, _ := w.span(q, &q.hits[q.parts[i].hit])
			if first, _ := w.span(q, &q.hits[q.parts[0].hit]); start < first {
				q.parts[0], q.parts[i] = q.parts[i], q.parts[0]
			}
		}
	}
	if q.hasPrimary {
		w.addAlternate(q)
	}
}

// polishAside polishes a hit once the parts are chosen. If the result would take
// over the diagonal of a part, the part stands and the newcomer goes.
func (w *Worker) polishAside(q *query, index int) {
	w.kept = w.kept[:0]
	for _, p := range q.parts {
		w.kept = append(w.kept, q.hits[p.hit])
	}
	known := len(q.alignments)
	w.polish(q, index)
	for i, p := range q.parts {
		if h := &q.hits[p.hit]; h.state == merged || h.alignment != w.kept[i].alignment {
			for j := range q.hits {
				if int(q.hits[j].alignment) >= known {
					q.hits[j].state = merged
				}
			}
			w.kept[i].next = h.next
			*h = w.kept[i]
		}
	}
}

// coverStretch adds parts for a stretch of the read as sequenced: the best, then those beside it.
func (w *Worker) coverStretch(q *query, start, end int) {
	shared := min((end-start)/2, maxShared)
	if end-start < leastPairedMatches || (end-start+shared)*w.scale.match < w.minScore(q) {
		return
	}
	source := w.bestWithin(q, start, end)
	if source == none {
		return
	}
	h := q.hits[source]
	read := w.only(q, max(start-shared, 0), min(end+shared, q.Length), h.strand)
	found := w.polisher.Ungapped(read, int(h.strand), h.diagonal)
	if unaligned := (end-start)*w.scale.match - found.Score; unaligned > w.polisher.LeastGapPenalty(1, 1) {
		h.edits = 0 // which were those of the whole read
		if gapped, better := w.withGaps(q, read, &h, &found); better {
			found = gapped
		}
	}
	if found.Rank == 0 {
		return
	}
	if read.Code(found.ReadStart) == dna.Unknown || read.Code(found.ReadEnd-1) == dna.Unknown { // it ran through the mask to a bonus
		found = w.polisher.BestPart(read, int(h.strand), &found, math.MaxInt)
	}
	h.rank, h.state, h.next, h.alignment = int32(found.Rank), exact, none, q.keep(found)
	from, to := w.span(q, &h)
	if found.Score < max(w.minScore(q), 1) || 2*(min(to, end)-max(from, start)) <= to-from {
		return
	}
	// The part is a hit of its own, since its diagonal may serve another part too.
	q.parts, q.hits = append(q.parts, part{hit: len(q.hits)}), append(q.hits, h)
	w.coverStretch(q, start, from)
	w.coverStretch(q, to, end)
}

// bestWithin returns the hit that matches best in a stretch of the read, or none.
func (w *Worker) bestWithin(q *query, start, end int) int {
	// A hit may still gain by a gap.
	best, most, tries := none, 2*w.minScore(q)/3-1, maxPartHits+q.Length/10
	strands, cells := [2]*dna.Strand{w.only(q, start, end, dna.Forward), w.only(q, start, end, dna.Reverse)}, q.cover(start, end)
	for i := 0; i < len(q.hits) && tries > 0; i++ {
		h := &q.hits[i]
		if int(h.ungapped) < most || h.seeded != 0 && h.seeded&cells == 0 && h.state != exact || h.alternate && q.hasPrimary {
			continue
		}
		tries--
		rank := w.polisher.Ungapped(strands[h.strand], int(h.strand), h.diagonal).Rank
		if rank > most || rank == most && best != none && q.tieBreak(h) < q.tieBreak(&q.hits[best]) {
			best, most = i, rank
		}
	}
	return best
}

// only returns a strand of the read in which all but a stretch is N, until the next call for that strand.
func (w *Worker) only(q *query, start, end int, strand uint8) *dna.Strand {
	if strand == dna.Reverse {
		start, end = q.Length-end, q.Length-start
	}
	w.masked[strand].SetMasked(&q.Planes[strand], start, end)
	return &w.masked[strand]
}

// sameLocus reports whether a hit lies on a diagonal of another's alignment, and so is no other place.
func (w *Worker) sameLocus(q *query, own, h *hit) (same bool) {
	if h.strand != own.strand || max(h.diagonal-own.diagonal, own.diagonal-h.diagonal) > 2*q.Length {
		return false
	}
	onOwn := func(diagonal, _ int) {
		same = same || diagonal == own.diagonal
		eachDiagonal(w.alignmentOf(q, own), func(other, _ int) { same = same || diagonal == other })
	}
	if onOwn(h.diagonal, 0); h.alignment != none {
		eachDiagonal(&q.alignments[h.alignment], onOwn)
	}
	return same
}

func (w *Worker) addAlternate(q *query) {
	best := none
	for i := range q.hits {
		if h := &q.hits[i]; h.alternate && h.state != merged && (best == none || h.rank > q.hits[best].rank) {
			best = i
		}
	}
	switch {
	case best == none:
	case q.hits[best].state == rough:
		w.polishAside(q, best)
		w.addAlternate(q)
	case q.hits[best].rank > q.chosen().rank:
		q.parts = append(q.parts, part{hit: best})
	}
}

// span is the stretch that a hit aligns, on the read as sequenced.
func (w *Worker) span(q *query, h *hit) (start, end int) {
	alignment := w.alignmentOf(q, h)
	if h.strand != 0 {
		return q.Length - alignment.ReadEnd, q.Length - alignment.ReadStart
	}
	return alignment.ReadStart, alignment.ReadEnd
}

// overlap reports whether two hits share at least half of the shorter one's stretch of the read.
func (w *Worker) overlap(q *query, one, other *hit) bool {
	start, end := w.span(q, one)
	otherStart, otherEnd := w.span(q, other)
	return 2*(min(end, otherEnd)-max(start, otherStart)) >= min(end-start, otherEnd-otherStart)
}

package align

import (
	"math"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/polish"
	"github.com/culver-bio/culver/seqio/sam"
)

const (
	// maxReach is how far from its diagonal an alignment is sought: the longest
	// gap that is found with no seed beyond it.
	maxReach = 55
	// maxGap is the longest gap that is found with a seed on each side.
	maxGap = 100
	// maxDrift bounds the band, and so the memory, of a long read.
	maxDrift = 1000
	// maxDrop is how many mismatches' worth the score may fall within one alignment.
	maxDrop = 12
	// maxPolishes bounds the matrices filled for a read's rivals.
	// One that finds no gap counts as several.
	maxPolishes     = 8
	fruitlessPolish = 3
)

// polish makes a rough hit's rank final. It may add a hit.
func (w *Worker) polish(q *query, index int) {
	h := &q.hits[index]
	strand, diagonal := int(h.strand), h.diagonal
	ungapped := w.polisher.Ungapped(q.strand(h), strand, diagonal)
	h.rank, h.ungapped, h.state = int32(ungapped.Rank), int32(ungapped.Rank), exact
	h.alignment, q.alignments = int32(len(q.alignments)), append(q.alignments, ungapped)
	if ungapped.Rank == 0 || w.polisher.Unbeatable(q.strand(h), strand, diagonal, &ungapped, int(h.edits)) {
		return
	}
	q.polishes++
	if found, better := w.withGaps(q, q.strand(h), h, &ungapped); better {
		w.adopt(q, h.strand, found)
	} else {
		q.polishes += fruitlessPolish - 1
	}
}

// withGaps returns the best alignment near a hit, if it beats the ungapped one. One
// that forces its way through unrelated bases, such as an inversion, is cut there.
func (w *Worker) withGaps(q *query, read *dna.Strand, h *hit, ungapped *polish.Alignment) (polish.Alignment, bool) {
	w.stats.Work.Polished++
	found, better := w.polisher.Gapped(w.cigar, read, int(h.strand), w.bandFor(q, h, ungapped), ungapped.Rank)
	if found.Cigar != nil {
		w.cigar = found.Cigar
	}
	if drop := maxDrop * w.scale.mismatch; better && len(found.Cigar) > 3 && (found.ReadEnd-found.ReadStart)*w.scale.match-found.Score > drop {
		// The best part of an alignment with no such drop lacks only what earned the bonuses.
		if part := w.polisher.BestPart(read, int(h.strand), &found, drop); part.Score < found.Score {
			return part, part.Rank > ungapped.Rank
		}
	}
	return found, better
}

// bandFor covers every diagonal that a better alignment through the hit can afford
// to visit, up to maxReach, and those of hits that it might join.
func (w *Worker) bandFor(q *query, h *hit, ungapped *polish.Alignment) polish.Band {
	penalty := q.perfect - ungapped.Rank
	if edits := int(h.edits); edits > 0 && edits <= kernel.ScreenReach && w.genome.Known(h.diagonal-edits, h.diagonal+q.Length+edits) {
		penalty = min(penalty, edits*w.scale.worstEdit+1)
	}
	reach := min(w.polisher.Reach(penalty), maxReach)
	band := polish.Band{Contig: w.genome.ContigAt(ungapped.Start), Low: h.diagonal - reach, High: h.diagonal + reach, Preferred: h.diagonal}
	// A long read drifts further, one gap after another.
	low, high, limit := h.diagonal, h.diagonal, min(max(maxGap, q.Length/3)+q.Length/32, maxDrift)
	for grew := reach == maxReach; grew; {
		grew = false
		q.within(h.strand, max(low-maxGap, h.diagonal-limit), min(high+maxGap, h.diagonal+limit), func(_ int, other *hit) {
			if other.seeded != 0 && other.seeded&^h.seeded != 0 && (other.diagonal < low || other.diagonal > high) {
				low, high, grew = min(low, other.diagonal), max(high, other.diagonal), true
			}
		})
	}
	spare := min(maxReach, 8+q.Length/32)
	if low < h.diagonal {
		band.Low = min(band.Low, low-spare)
	}
	if high > h.diagonal {
		band.High = max(band.High, high+spare)
	}
	return band
}

// adopt gives a gapped alignment to the hit on its longest diagonal, unless a hit
// on its path already has one as good, and merges the other hits on its path.
func (w *Worker) adopt(q *query, strand uint8, found polish.Alignment) {
	var seeded uint64
	main, longest, known := 0, 0, false
	eachDiagonal(&found, func(diagonal, length int) {
		if length > longest {
			main, longest = diagonal, length
		}
		q.within(strand, diagonal, diagonal, func(_ int, h *hit) {
			known = known || h.state == exact && int(h.rank) >= found.Rank && h.alignment != none && len(q.alignments[h.alignment].Cigar) > 0
		})
	})
	if known {
		w.mergeUnder(q, strand, &found)
		return
	}
	index, _ := q.addHit(main, int(strand))
	q.verified = len(q.hits)
	owner := &q.hits[index]
	eachDiagonal(&found, func(diagonal, _ int) {
		q.within(strand, diagonal-kernel.ScreenReach, diagonal+kernel.ScreenReach, func(_ int, h *hit) {
			if h.diagonal != diagonal {
				if h.state == rough { // its estimate may be that of this alignment
					h.rank = h.ungapped
				}
				return
			}
			if h.state != merged && h.support > owner.support {
				owner.support, owner.partner = h.support, h.partner
			}
			seeded, h.state, owner.rescued, owner.alternate = seeded|h.seeded, merged, owner.rescued || h.rescued, owner.alternate || h.alternate
		})
	})
	owner.rank, owner.state, owner.seeded, owner.alignment = int32(found.Rank), exact, seeded, q.keep(found)
	if owner.drift = int16(found.Start - found.ReadStart - main); strand != 0 {
		owner.drift = int16(found.End - found.ReadEnd - main)
	}
}

// mergeUnder merges the ungapped hits on the path of an alignment that is already known.
func (w *Worker) mergeUnder(q *query, strand uint8, found *polish.Alignment) {
	eachDiagonal(found, func(diagonal, _ int) {
		q.within(strand, diagonal, diagonal, func(_ int, h *hit) {
			if int(h.rank) < found.Rank {
				h.state = merged
			}
		})
	})
}

// eachDiagonal visits the ungapped stretches of an alignment.
func eachDiagonal(alignment *polish.Alignment, visit func(diagonal, length int)) {
	diagonal := alignment.Start - alignment.ReadStart
	for _, operation := range alignment.Cigar {
		switch operation.Kind() {
		case sam.Insertion:
			diagonal -= operation.Length()
		case sam.Deletion:
			diagonal += operation.Length()
		default:
			visit(diagonal, operation.Length())
		}
	}
}

// alignmentOf returns a hit's alignment: the ungapped one unless polishing found
// a better. It is valid until the query gains another.
func (w *Worker) alignmentOf(q *query, h *hit) *polish.Alignment {
	if h.alignment == none {
		alignment := polish.Alignment{Start: h.diagonal, End: h.diagonal + q.Length, ReadEnd: q.Length, Rank: q.perfect}
		if alignment.Score = q.perfect - w.polisher.Perfect(0); h.state != exact {
			alignment = w.polisher.Ungapped(q.strand(h), int(h.strand), h.diagonal)
		}
		h.alignment, q.alignments = int32(len(q.alignments)), append(q.alignments, alignment)
	}
	return &q.alignments[h.alignment]
}

// clipToReach returns an exact hit's alignment. If that scores under least only because
// it runs through errors to an end of the read, it is clipped first.
func (w *Worker) clipToReach(q *query, h *hit, least int) *polish.Alignment {
	alignment := w.alignmentOf(q, h)
	if alignment.Score < least && alignment.Rank > least {
		if clipped := w.polisher.BestPart(q.strand(h), int(h.strand), alignment, math.MaxInt); clipped.Score >= least {
			clipped.Cigar = append(alignment.Cigar[:0], clipped.Cigar...)
			*alignment = clipped
		}
	}
	return alignment
}

// polishLeaders polishes until the hit of greatest worth is exact, and no rough
// hit that might beat it is left within the budget. It reports whether a rank changed.
func (w *Worker) polishLeaders(q *query) (changed bool) {
	for {
		if q.best, q.lead = w.leader(q); q.best == none {
			return changed
		}
		next := q.best
		if q.hits[next].state == exact {
			if len(q.hits) > 1 && w.reviseRivals(q, q.chosen()) {
				changed = true
				continue
			}
			if next = w.challenger(q); next == none {
				return changed
			}
		}
		before := q.hits[next].rank
		w.polish(q, next)
		changed = changed || q.hits[next].rank != before || q.hits[next].state == merged || len(q.hits) > 1
	}
}

// worth is what hits are chosen by: their own rank and their mate's support.
func (w *Worker) worth(h *hit) int { return int(h.rank)*w.scale.point + int(h.support) }

// leader returns the hit of greatest worth, and its lead over the next.
func (w *Worker) leader(q *query) (best, lead int) {
	best, most, second := none, math.MinInt32, math.MinInt32
	for i := range q.hits {
		h := &q.hits[i]
		if worth := w.worth(h); worth >= second && q.competes(h) {
			if worth > most || worth == most && q.tieBreak(h) < q.tieBreak(&q.hits[best]) {
				best = i
			}
			most, second = max(most, worth), min(most, worth)
		}
	}
	return best, most - second
}

// challenger returns the most promising rough hit whose rank with gaps could come
// close to the leader's, or none.
func (w *Worker) challenger(q *query) int {
	if len(q.hits) == 1 || q.polishes >= maxPolishes {
		return none
	}
	leader := q.chosen()
	target, best, most := w.worth(leader)-w.scale.mismatch*w.scale.point, none, 0
	if leader.support == 0 && (q.perfect-w.polisher.LeastGapPenalty(1, 1))*w.scale.point < target {
		return none // a single read that no gap could rival
	}
	for i := range q.hits {
		h := &q.hits[i]
		if h.state != rough || best != none && w.worth(h) <= most || !q.competes(h) {
			continue
		}
		hoped := w.hopedRank(q, h)
		if hoped > int(h.ungapped) && hoped*w.scale.point+int(h.support) >= target {
			best, most = i, w.worth(h)
		}
	}
	return best
}

// hopedRank is an optimistic rank for a rough hit: that of a single gap as long
// as its edits, but no more than its best ungapped stretch three times over.
func (w *Worker) hopedRank(q *query, h *hit) int {
	return min(q.perfect-w.polisher.LeastGapPenalty(1, max(int(h.edits), 1)), 3*int(h.ungapped))
}

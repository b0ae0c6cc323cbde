package align

import (
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/places"
)

// fewMismatches is the most for which a hit skips the banded screen: polishing can
// then tell cheaply whether a gap would do better.
const fewMismatches = 2

// verify gives each new hit a rank, in rising cost: mismatches on the diagonal,
// then the vector screen for the ungapped score and the banded edit distance.
func (w *Worker) verify(q *query) {
	if q.verified == len(q.hits) {
		return
	}
	var waiting [kernel.ScreenLanes]int
	lanes, prepared := 0, false
	// Among many hits few are near-exact, and a lane of a full vector costs little.
	countFirst := len(q.hits)-q.verified <= kernel.ScreenLanes/2
	w.stats.Work.Candidates += int64(len(q.hits) - q.verified)
	for i := q.verified; i < len(q.hits); i++ {
		h := &q.hits[i]
		if w.shared.alternate != nil {
			h.alternate = w.shared.alternate[w.genome.NearestContig(h.diagonal+q.Length/2)]
		}
		if countFirst && w.rankNearExact(q, h) {
			continue
		}
		if !prepared {
			w.screen.SetRead(&q.Planes)
			prepared = true
		}
		w.screen.SetLane(lanes, w.genome.Planes, h.diagonal, int(h.strand))
		if waiting[lanes], lanes = i, lanes+1; lanes == kernel.ScreenLanes {
			w.runScreen(q, waiting[:lanes])
			lanes = 0
		}
	}
	if lanes > 0 {
		w.runScreen(q, waiting[:lanes])
	}
	if w.shared.alternate != nil {
		for i := q.verified; i < len(q.hits); i++ {
			h := &q.hits[i]
			q.hasPrimary = q.hasPrimary || !h.alternate && int(h.rank) >= w.minScore(q)+w.polisher.Perfect(0)
		}
	}
	q.verified = len(q.hits)
}

func (w *Worker) rankNearExact(q *query, h *hit) bool {
	mismatches := places.Hamming(w.genome, q.strand(h), h.diagonal)
	if mismatches > fewMismatches {
		return false
	}
	if mismatches == 0 && w.genome.Known(h.diagonal, h.diagonal+q.Length) {
		h.rank, h.state = int32(q.perfect), exact
	} else if len(q.hits) == 1 && q.Unknown == 0 && mismatches < 2 {
		h.rank = int32(q.perfect - mismatches*w.scale.mismatch)
	} else { // an N, or clipping, may cost less than a mismatch, and a tie must show
		h.rank = w.ungappedRank(q, h)
	}
	h.ungapped = h.rank
	return true
}

func (w *Worker) ungappedRank(q *query, h *hit) int32 {
	return int32(w.polisher.Ungapped(q.strand(h), int(h.strand), h.diagonal).Rank)
}

func (w *Worker) runScreen(q *query, waiting []int) {
	w.screen.Run()
	w.stats.Work.Screened += int64(len(waiting))
	// A guess at the rank with gaps: one short gap, and mismatches for the other edits.
	withGap := int32(q.perfect - w.polisher.LeastGapPenalty(1, 1) + w.scale.mismatch - q.Unknown*w.scale.unknown)
	for lane, index := range waiting {
		h, edits := &q.hits[index], w.screen.Edits[lane]
		h.edits, h.ungapped = int16(edits), w.screen.Ungapped[lane]
		if q.Unknown > 0 { // the screen takes an N for a mismatch
			h.ungapped, edits = w.ungappedRank(q, h), edits-int32(q.Unknown)
		}
		h.rank = max(h.ungapped, withGap-max(edits, 1)*int32(w.scale.mismatch))
	}
}

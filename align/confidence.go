package align

import "math/bits"

// Weights are log odds in tenths of a Phred unit. They are integers, so that every
// processor makes the same choices.
const (
	phred = 10
	// mismatchWeight is the evidence of one mismatch against a place, at the rates
	// of errors and variants that real reads have.
	mismatchWeight = 22 * phred
	// settled is the lead over every unseen place at which the search stops.
	settled = 60 * phred
	// hopeless is the confidence of a read with no hit.
	hopeless = -200 * phred
)

// scale converts between scores and weights.
type scale struct {
	point    int // the weight of one point of score
	unpaired int // as a weight
	// These are in points: a match, the swings of a mismatch and of an N, and the most that one edit can cost.
	match, mismatch, unknown, worstEdit int
}

func newScale(s *Scoring) scale {
	mismatch := s.Match + s.Mismatch
	point := max(mismatchWeight/mismatch, 1)
	return scale{
		point: point, unpaired: s.Unpaired * point, match: s.Match, mismatch: mismatch, unknown: s.Match + unknownPenalty,
		worstEdit: max(mismatch, s.DeletionOpen+s.DeletionExtend, s.InsertionOpen+s.InsertionExtend+s.Match),
	}
}

// confidence is the lead of a hit over the best place that the read's seeds could have missed.
func (w *Worker) confidence(q *query, h *hit) int {
	if h == nil {
		return hopeless
	}
	penalty := q.perfect - int(h.rank) - q.Unknown*w.scale.match // an N earns nothing anywhere
	// An unseen place spoils every proven segment, at no less than a mismatch each.
	proof := (q.proven*w.scale.mismatch - penalty) * w.scale.point
	if proof >= settled || q.depth == disjointSeeds && (q.repetitive || w.isClipped(q, h)) {
		return proof
	}
	return max(proof, w.seedEvidence(q, h))
}

// seedEvidence is the lead that follows from seeds that match at the hit and were
// searched in full. An unseen place differs from the read in each of those, so to be
// the true one, it needs the read's errors to have turned it into this hit by chance.
func (w *Worker) seedEvidence(q *query, h *hit) int {
	seeded := bits.OnesCount64(h.seeded) * q.Length / 64
	if q.Length > 1000 { // a cell is wider than a seed
		seeded = bits.OnesCount64(h.seeded) * w.seeder.Table.K
	}
	evidence := seeded*mismatchWeight/w.seeder.Table.K - mismatchWeight/2
	if q.depth != disjointSeeds && !q.skipped {
		evidence += mismatchWeight * int(q.depth)
	}
	return evidence
}

// isClipped reports whether so much of the read is clipped that it may belong elsewhere.
func (w *Worker) isClipped(q *query, h *hit) bool { return w.clipped(q, h) >= leastPairedMatches }

// clipped is the longer of a hit's clipped ends, or 0 if neither can matter.
func (w *Worker) clipped(q *query, h *hit) int {
	if q.perfect-int(h.rank) < leastPairedMatches*w.scale.match {
		return 0
	}
	alignment := w.alignmentOf(q, h)
	return max(alignment.ReadStart, q.Length-alignment.ReadEnd)
}

// strayMargin is how much of the unpaired penalty must be left over a place where a
// read would fit better but stray from its mate.
const strayMargin = 30 * phred

// rivalMargin is how much less likely than a seen rival an unseen one must be to hardly matter.
const rivalMargin = 10 * phred

// target is the lead over unseen placements beyond which no mapping quality would change.
func (w *Worker) target(q *query) int {
	if h := q.chosen(); h == nil || q.lead >= settled || w.isClipped(q, h) {
		return settled
	}
	return min(q.lead+rivalMargin, settled)
}

// confidenceWanted is what a read needs for the fragment's placement to be settled, and
// how sure that placement would be without it. A proper pair is displaced only by one
// of which both mates are unseen, so their confidences add up, or by one mate straying.
func (w *Worker) confidenceWanted(fragment []query, index int, proper bool) (wanted, spare int) {
	q := &fragment[index]
	if !proper {
		return w.target(q), 0
	}
	mate := &fragment[1-index]
	spare = min(w.confidence(mate, mate.chosen()), w.scale.unpaired+settled-strayMargin)
	if q.depth == disjointSeeds && w.clipped(q, q.chosen())*w.scale.match >= w.minScore(q) {
		return settled, spare // the clipped part may be a split
	}
	return min(max(w.target(q), w.target(mate))-spare, settled), spare
}

// seedsToReach is the number of disjoint segments that would give the read's best
// hit the confidence needed. With no hit yet, it hopes for an exact one.
func (w *Worker) seedsToReach(q *query, need int) int {
	if h := q.chosen(); h != nil {
		need += (q.perfect - int(h.rank)) * w.scale.point
	}
	perSeed := w.scale.mismatch * w.scale.point
	return (need + perSeed - 1) / perSeed
}

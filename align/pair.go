package align

import "math"

// choose sets each read's best hit, and reports whether the two are a proper pair.
func (w *Worker) choose(fragment []query) (proper bool) {
	if len(fragment) == 1 || w.shared.options.SkipPairing {
		for i := range fragment {
			w.polishLeaders(&fragment[i])
		}
		return false
	}
	first, second := &fragment[0], &fragment[1]
	for {
		w.pairUp(first, second)
		if changed := w.polishLeaders(first); !w.polishLeaders(second) && !changed {
			break
		}
	}
	// Among tied pairs, the first read's choice decides for both.
	if h := first.chosen(); h != nil && h.partner != none {
		if second.best = int(h.partner); second.chosen().state == rough {
			w.polish(second, second.best)
			return w.choose(fragment)
		}
		return true
	}
	return false
}

// pairUp gives every hit its support: the best of a concordant hit of the mate, less
// the cost of their distance, and the mate's best hit anywhere, less the unpaired penalty.
func (w *Worker) pairUp(first, second *query) {
	floors := [2]int32{w.resetSupport(first, second), w.resetSupport(second, first)}
	few, many, fewIsFirst := first, second, true
	if len(second.hits) < len(first.hits) {
		few, many, fewIsFirst, floors[0], floors[1] = second, first, false, floors[1], floors[0]
	}
	inserts := &w.shared.inserts
	for i := range few.hits {
		anchor := &few.hits[i]
		if anchor.rank < floors[0] || !few.competes(anchor) {
			continue
		}
		outer := anchor.outer(few.Length)
		for o := range inserts.orientations {
			orientation := &inserts.orientations[o]
			window := orientation.window(outer, anchor.strand, fewIsFirst)
			low, high := window.diagonals(many.Length)
			many.within(window.strand, low-maxGap, high+maxGap, func(j int, h *hit) {
				cost, ok := window.cost(h.outer(many.Length))
				if ok && h.rank >= floors[1] && many.competes(h) && w.sameContig(anchor.diagonal+few.Length/2, h.diagonal+many.Length/2) {
					w.offer(anchor, many, j, cost)
					w.offer(h, few, i, cost)
				}
			})
		}
	}
}

// leastPairedMatches is the shortest alignment that a mate's support makes credible.
const leastPairedMatches = 19

// resetSupport leaves the hits of q unpaired. It returns the least rank of one that may pair.
func (w *Worker) resetSupport(q, mate *query) int32 {
	best := int32(w.minScore(mate) + w.polisher.Perfect(0)/2) // the worth of being unmapped
	for i := range mate.hits {
		if h := &mate.hits[i]; h.rank > best && mate.competes(h) {
			best = h.rank
		}
	}
	support := int32(int(min(best, int32(mate.perfect)))*w.scale.point - w.scale.unpaired)
	for i := range q.hits {
		q.hits[i].support, q.hits[i].partner = support, none
	}
	return int32(w.minPairedScore(q))
}

func (w *Worker) minPairedScore(q *query) int {
	return min(leastPairedMatches*w.scale.match, w.minScore(q), max(q.Length, shortestMate)*w.scale.match)
}

// offer makes a hit of the mate the partner of h, if it is the best so far.
func (w *Worker) offer(h *hit, mate *query, index, cost int) {
	partner := &mate.hits[index]
	support := int32(int(partner.rank)*w.scale.point - cost)
	if support > h.support || support == h.support && (h.partner == none || mate.tieBreak(partner) < mate.tieBreak(&mate.hits[h.partner])) {
		h.support, h.partner = support, int32(index)
	}
}

func (w *Worker) sameContig(one, other int) bool {
	return w.genome.Known(min(one, other), max(one, other)+1) || w.genome.NearestContig(one) == w.genome.NearestContig(other)
}

// minScore is the least score of an alignment that no mate supports.
func (w *Worker) minScore(q *query) int {
	if score := w.shared.options.MinScore; score >= 0 {
		return score
	}
	return min(max(q.Length-10, 20), 30) * w.scale.match
}

// accept drops chosen hits that score too little, and reports whether a proper pair is left.
func (w *Worker) accept(fragment []query, proper bool) bool {
	scores, enough := [2]int{math.MinInt, math.MinInt}, false
	for i := range fragment {
		if q := &fragment[i]; q.best != none {
			least := w.minScore(q)
			if proper {
				least = w.minPairedScore(q)
			}
			if alignment := w.clipToReach(q, q.chosen(), least); alignment.End > alignment.Start {
				scores[i] = alignment.Score
			}
			proper, enough = proper && scores[i] >= w.minPairedScore(q), enough || scores[i] >= w.minScore(q)
		}
	}
	// Two weak mates vouch for each other, as long as together they reach the minimum.
	proper = proper && (enough || scores[0]+scores[1] >= w.minScore(&fragment[0])) &&
		w.genome.ContigAt(w.alignmentOf(&fragment[0], fragment[0].chosen()).Start) == w.genome.ContigAt(w.alignmentOf(&fragment[1], fragment[1].chosen()).Start)
	for i := range fragment {
		if q := &fragment[i]; !proper && scores[i] < w.minScore(q) && (scores[i] < 0 || w.clipToReach(q, q.chosen(), w.minScore(q)).Score < w.minScore(q)) {
			q.best = none
		}
	}
	return proper
}

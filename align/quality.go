package align

import (
	"math"
	"math/bits"
)

const (
	maxQuality = 60
	// negligible is the lead beyond which a rival does not count.
	negligible = 90 * phred
	// certain is the odds of a lead of 0.
	certain = 1 << 36
	// chanceMatches is the length of an alignment that a large genome offers by chance.
	chanceMatches = 19
)

// oddsOf maps a lead to the odds that the rival is the true place, times certain.
var oddsOf = func() (table [negligible]uint64) {
	for lead := range table {
		table[lead] = uint64(math.Round(certain * math.Pow(10, -float64(lead)/(10*phred))))
	}
	return table
}()

// doubt sums the odds of all the ways in which a placement may be wrong.
type doubt struct {
	odds uint64
	tied bool
}

func (d *doubt) add(lead int) {
	if lead < negligible {
		d.odds += oddsOf[max(lead, 0)]
	}
}

// addRival is add for a place that was seen.
func (d *doubt) addRival(lead int) {
	d.tied = d.tied || lead <= 0
	d.add(lead)
}

// qualityLimits[q] is the most odds that still round to quality q.
var qualityLimits = func() (table [maxQuality + 1]uint64) {
	for quality := 1; quality <= maxQuality; quality++ {
		wrong := math.Pow(10, -(float64(quality)-0.5)/10)
		table[quality] = uint64(certain * wrong / (1 - wrong))
	}
	return table
}()

func (d *doubt) quality() int {
	if d.tied {
		return 0
	}
	quality := min(maxQuality, 3*(38-bits.Len64(d.odds))+4)
	for quality > 0 && d.odds > qualityLimits[quality] {
		quality--
	}
	return max(quality, 0)
}

// rate sets the mapping quality and the best rival's score of each part of a read.
func (w *Worker) rate(fragment []query, index int, proper bool) {
	q := &fragment[index]
	for i := range q.parts {
		p := &q.parts[i]
		h := &q.hits[p.hit]
		paired := proper && p.hit == q.best
		d := w.weighRivals(q, p, p.hit == q.best, w.sharpness(fragment))
		lead := w.significance(w.alignmentOf(q, h).Score)
		if len(q.parts) > 1 && q.depth != disjointSeeds {
			lead = min(lead, w.seedEvidence(q, h))
		} else {
			lead = min(lead, w.confidence(q, h))
		}
		if paired {
			w.weighUnseenPairs(&d, q, &fragment[1-index], lead)
		} else {
			d.add(lead)
		}
		if p.quality = d.quality(); i > 0 && !w.shared.options.KeepSplitQuality && !h.alternate {
			p.quality = min(p.quality, q.parts[0].quality)
		}
	}
}

// sharpness is the weight of a mismatch for this fragment: the fewer it has at its
// own place, the more one counts against a rival. As on bwa's scale, a single read
// gains nothing from having few.
func (w *Worker) sharpness(fragment []query) int {
	// As if it had another priorBases with one mismatch.
	const priorBases = 100
	bases, penalty := priorBases, w.scale.mismatch
	for i := range fragment {
		if q := &fragment[i]; q.best != none {
			bases, penalty = bases+q.Length, penalty+q.perfect-int(q.chosen().rank)
		}
	}
	weight := int(weightOfRate[min(bases*w.scale.mismatch/max(penalty, 1), len(weightOfRate)-1)])
	if len(fragment) == 1 {
		return min(weight, mismatchWeight)
	}
	return weight
}

// weightOfRate[n] is the evidence of a mismatch where one base in n has one.
var weightOfRate = func() (table [200]int16) {
	for bases := range table {
		table[bases] = int16(math.Round(10 * phred * math.Log10(3*float64(max(bases, 10)))))
	}
	return table
}()

// significance is the lead of a score over what chance would offer.
func (w *Worker) significance(score int) int {
	return (score - (chanceMatches-2)*w.scale.match) * w.scale.point
}

// weighRivals counts the other hits for the same stretch of the read, and sets the part's rivalScore.
func (w *Worker) weighRivals(q *query, p *part, withSupport bool, sharpness int) (d doubt) {
	own, rival := &q.hits[p.hit], none
	if len(q.hits) == 1 {
		return d
	}
	clipped := w.isClipped(q, own)
	for i := range q.hits {
		h := &q.hits[i]
		lead := int(own.rank-h.rank) * w.scale.point
		if withSupport {
			lead += int(own.support - h.support)
		}
		better := rival == none || h.rank > q.hits[rival].rank
		if i == p.hit || lead >= negligible && !better || h.state == merged || h.alternate && !own.alternate ||
			clipped && !w.overlap(q, own, h) || w.sameLocus(q, own, h) {
			continue
		}
		if d.addRival(lead * sharpness / mismatchWeight); better {
			rival = i
		}
	}
	if rival != none {
		p.rivalScore = w.estimatedScore(q, &q.hits[rival])
	}
	return d
}

// estimatedScore is a hit's score, or for a rough one that promises a gap, a guess at it.
func (w *Worker) estimatedScore(q *query, h *hit) int {
	score := w.alignmentOf(q, h).Score
	if h.state == rough && h.rank > h.ungapped {
		score = max(score, int(h.rank)-w.polisher.Perfect(0))
	}
	if score < chanceMatches*w.scale.match {
		return 0
	}
	return score
}

// weighUnseenPairs adds the pairs that could displace a read of a proper pair but
// were not seen, given the read's own lead over unseen places.
func (w *Worker) weighUnseenPairs(d *doubt, q, mate *query, lead int) {
	own, partner := q.chosen(), mate.chosen()
	mateLead := min(w.confidence(mate, partner), w.significance(w.alignmentOf(mate, partner).Score))
	d.add(lead + mateLead)
	d.add(max(lead, 0) + w.scale.unpaired)
	if lead >= negligible && mateLead >= negligible {
		return
	}
	// One mate at a hit where the other was not searched for.
	for i := range mate.hits {
		if h := &mate.hits[i]; !h.rescued && h.partner == none && mate.competes(h) {
			d.add(int(partner.rank-h.rank)*w.scale.point + max(lead, 0))
		}
	}
	for i := range q.hits {
		if h := &q.hits[i]; !h.rescued && h.partner == none && q.competes(h) {
			d.add(int(own.rank-h.rank)*w.scale.point + max(mateLead, 0))
		}
	}
}

package align

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/culver-bio/culver/internal/places"
	"github.com/culver-bio/culver/internal/polish"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// choice is what a pass over a read's places yields.
type choice struct {
	count   int
	primary places.Place
	costCounts
	tieBreak uint64
	hash     uint64
	// partners holds, for each held place of a read whose mate is streamed, the
	// fewest edits of a concordant place of that mate.
	partners []int16
}

const (
	// A place costs its edits, plus its best concordant partner's, or else noPartner.
	noPartner = math.MaxInt16
	// unseenPrior is the odds against a further place lying just beyond the radius.
	unseenPrior = 16 * phred
)

// writePlaces chooses the primary records of a fragment and writes what the report asks for.
func (w *Worker) writePlaces(fragment []losslessQuery) {
	paired := len(fragment) == 2 && !w.shared.options.SkipPairing
	for i := range fragment {
		q := &fragment[i]
		q.choice = choice{costCounts: costCounts{least: math.MaxInt32}, hash: hashRead(q.read), partners: q.partners[:0]}
		slices.SortFunc(q.Places, byPosition)
	}
	if paired {
		w.holdOneMate(fragment)
	}
	for i := range fragment {
		q := &fragment[i]
		w.eachCost(fragment, i, paired, func(place places.Place, cost int) bool { q.weigh(place, cost); return true })
	}
	proper := paired && fragment[0].least < noPartner
	if proper {
		w.choosePair(fragment)
	}
	for i := range fragment {
		q, l := &fragment[i], &w.writer.primaries[i]
		if l.setUnmapped(); q.count > 0 {
			w.setPlaceLine(l, q, q.primary)
			l.quality = w.placeQuality(fragment, i, proper)
		}
	}
	for i := range fragment {
		w.writeReadPlaces(fragment, i, paired, proper)
	}
}

func byPosition(one, other places.Place) int {
	return cmp.Or(cmp.Compare(one.Strand, other.Strand), cmp.Compare(one.Diagonal, other.Diagonal), cmp.Compare(one.Contig, other.Contig))
}

func (q *losslessQuery) placeHash(place places.Place) uint64 {
	return hashPlace(q.hash, place.Diagonal, place.Strand)
}

func (q *losslessQuery) weigh(place places.Place, cost int) {
	if q.count++; cost < q.least || cost == q.least && q.placeHash(place) < q.tieBreak {
		q.primary, q.tieBreak = place, q.placeHash(place)
	}
	q.add(cost)
}

// holdOneMate makes sure that a mate's places are held, so that they can be searched,
// and if the other's are not, finds each held place's best partner in one pass.
func (w *Worker) holdOneMate(fragment []losslessQuery) {
	streamed, held := &fragment[0], &fragment[1]
	if !streamed.Overflow {
		streamed, held = held, streamed
	}
	if !streamed.Overflow {
		return
	}
	if held.Overflow {
		w.lossless.searcher.Each(&held.Query, func(place places.Place) bool { held.Places = append(held.Places, place); return true })
		slices.SortFunc(held.Places, byPosition)
		held.Overflow = false
	}
	held.partners = slices.Repeat([]int16{noPartner}, len(held.Places))
	w.lossless.searcher.Each(&streamed.Query, func(place places.Place) bool {
		w.eachPartner(streamed, place, held, func(index, _ int) { held.partners[index] = min(held.partners[index], place.Edits) })
		return true
	})
}

// eachPartner visits the held places of the mate that are concordant with a place, with the cost of their distance.
func (w *Worker) eachPartner(q *losslessQuery, place places.Place, mate *losslessQuery, visit func(index, cost int)) {
	for i := range w.shared.inserts.orientations {
		window := w.shared.inserts.orientations[i].window(place.Diagonal+q.Length&-int(place.Strand), place.Strand, q.read.Mate == seqio.First)
		low, high := window.diagonals(mate.Length)
		first := sort.Search(len(mate.Places), func(j int) bool {
			return byPosition(mate.Places[j], places.Place{Diagonal: low, Strand: window.strand}) >= 0
		})
		for j := first; j < len(mate.Places) && mate.Places[j].Strand == window.strand && mate.Places[j].Diagonal <= high; j++ {
			if other := mate.Places[j]; other.Contig == place.Contig {
				cost, _ := window.cost(other.Diagonal + mate.Length&-int(other.Strand))
				visit(j, cost)
			}
		}
	}
}

// eachCost visits the places of one read of a fragment with their costs.
func (w *Worker) eachCost(fragment []losslessQuery, index int, paired bool, visit func(place places.Place, cost int) bool) {
	q, mate, next := &fragment[index], &fragment[len(fragment)-1-index], 0
	w.lossless.searcher.Each(&q.Query, func(place places.Place) bool {
		partner := noPartner
		if paired && mate.Overflow {
			partner, next = int(q.partners[next]), next+1
		} else if paired {
			w.eachPartner(q, place, mate, func(j, _ int) { partner = min(partner, int(mate.Places[j].Edits)) })
		}
		return visit(place, int(place.Edits)+partner)
	})
}

// choosePair makes the primaries the concordant combination with the fewest edits,
// then the likeliest distance.
func (w *Worker) choosePair(fragment []losslessQuery) {
	q, mate := &fragment[0], &fragment[1]
	if mate.Overflow {
		q, mate = mate, q
	}
	leastCost, leastHash := math.MaxInt, uint64(0)
	w.lossless.searcher.Each(&q.Query, func(place places.Place) bool {
		if int(place.Edits) <= q.least {
			w.eachPartner(q, place, mate, func(j, cost int) {
				other := mate.Places[j]
				hash := q.placeHash(place) + mate.placeHash(other)
				if int(place.Edits+other.Edits) == q.least && (cost < leastCost || cost == leastCost && hash < leastHash) {
					q.primary, mate.primary, leastCost, leastHash = place, other, cost, hash
				}
			})
		}
		return true
	})
}

func (w *Worker) placeQuality(fragment []losslessQuery, index int, proper bool) int {
	q := &fragment[index]
	d := doubt{tied: q.counts[0] > 1}
	for step := 1; step < len(q.counts); step++ {
		d.odds += uint64(min(q.counts[step], 1<<20)) * oddsOf[step*mismatchWeight]
	}
	lead := (q.Radius+1-int(q.primary.Edits))*mismatchWeight + unseenPrior
	lead = min(lead, w.significance(q.Length*w.scale.match-int(q.primary.Edits)*w.scale.mismatch))
	if proper { // an unseen place would need a partner too
		lead += mismatchWeight
	}
	d.add(lead)
	return d.quality()
}

// costCounts counts the places at the least cost and the next few.
type costCounts struct {
	least  int
	counts [4]int
}

func (c *costCounts) add(cost int) {
	if cost < c.least {
		shift := min(c.least-cost, len(c.counts))
		copy(c.counts[shift:], c.counts[:])
		clear(c.counts[:shift])
		c.least = cost
	}
	if step := cost - c.least; step < len(c.counts) {
		c.counts[step]++
	}
}

func (w *Worker) setPlaceLine(l *line, q *losslessQuery, place places.Place) {
	alignment := polish.Alignment{Start: place.Diagonal, End: place.Diagonal + q.Length, ReadEnd: q.Length}
	if !w.shared.options.Lossless.MismatchesOnly {
		alignment.Start, w.cigar = w.finder.Trace(w.cigar, &q.Planes, place)
		alignment.Cigar, alignment.End = w.cigar, alignment.Start+w.cigar.ReferenceLength()
	}
	w.setLine(l, &q.Planes, int(place.Strand), &alignment)
}

func (w *Worker) writeReadPlaces(fragment []losslessQuery, index int, paired, proper bool) {
	q, options, l := &fragment[index], w.shared.options.Lossless, &w.lossless
	wanted := min(q.count, 1)
	switch options.Report {
	case ReportBest:
		wanted = q.counts[0]
	case ReportAll:
		wanted = q.count
	}
	if l.tags = l.tags[:0]; options.MaxPlaces > 0 && wanted > options.MaxPlaces {
		l.tags, wanted = l.tags.AddInt("pc", wanted), options.MaxPlaces
		w.stats.Capped++
	}
	mate := w.mateLine(q.read)
	r := w.startRecord(q.read, &w.writer.primaries[index], mate, flagIf(proper, sam.ProperPair))
	if q.tooShort {
		r.Tags = append(r.Tags, "puZtoo-short\x00"...)
		w.stats.TooShort++
	} else {
		r.Tags = append(r.Tags.AddInt("pr", q.Radius).AddInt("pn", q.count), l.tags...)
	}
	w.stats.countPrimary(r, &w.writer.primaries[index], q.Radius, q.count)
	w.finishRecord(r, q.read)

	// Under a cap the best places go first; the others fill what is left.
	left := wanted - 1
	write := func(best, others bool) {
		w.eachCost(fragment, index, paired, func(place places.Place, cost int) bool {
			if place != q.primary && (cost == q.least && best || cost > q.least && others) {
				w.setPlaceLine(&w.writer.other, q, place)
				w.writeSecondary(q.read, &w.writer.other, mate, flagIf(cost < noPartner, sam.ProperPair), l.tags)
				w.stats.Secondary, left = w.stats.Secondary+1, left-1
			}
			return left > 0 && w.writer.err == nil
		})
	}
	if left > 0 && q.counts[0] > 1 {
		write(true, false)
	}
	if left > 0 {
		write(false, true)
	}
}

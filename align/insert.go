package align

import (
	"math"
	"slices"

	"github.com/culver-bio/culver/seqio"
)

// Library describes the pairs of one orientation.
type Library struct {
	// Orientation is FR (facing), RF (facing away), FF or RR (on one strand, with
	// the first or the second mate upstream).
	Orientation string `json:"orientation"`
	// Pairs is the number that the figures were learned from, or 0 if they were given or assumed.
	Pairs     int     `json:"pairs"`
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
	// Min and Max bound the distance between the 5' ends of a proper pair.
	Min int `json:"min"`
	Max int `json:"max"`
}

// Orientations, numbered so that the low bit says that the size counts backwards.
const (
	facing = iota
	facingAway
	firstLeading
	secondLeading
)

var orientationNames = [...]string{"FR", "RF", "FF", "RR"}

// insertModel says which placements of two mates are proper, and how likely each is.
type insertModel struct {
	orientations []orientation
}

type orientation struct {
	Library
	kind  int
	costs []int32 // weights below the likeliest size, from Min to Max
}

// classify returns the orientation and size of a pair, given its 5' ends.
func classify(firstOuter int, firstStrand uint8, secondOuter int, secondStrand uint8) (kind, size int) {
	if size = secondOuter - firstOuter; firstStrand != 0 {
		size = -size
	}
	if firstStrand == secondStrand {
		kind = firstLeading
	}
	if size <= 0 {
		return kind + 1, -size
	}
	return kind, size
}

// mateWindow is where a mate's 5' end may lie, given its partner's.
type mateWindow struct {
	*orientation
	strand       uint8
	anchor, step int // the mate is at anchor + step*size
}

func (o *orientation) window(outer int, strand uint8, isFirst bool) mateWindow {
	backwards, mateStrand := int(strand)^o.kind&1, strand^1
	if o.kind >= firstLeading {
		if mateStrand = strand; !isFirst {
			backwards ^= 1
		}
	}
	return mateWindow{o, mateStrand, outer, 1 - 2*backwards}
}

// diagonals is the range of a mate of the given length.
func (m mateWindow) diagonals(length int) (low, high int) {
	origin := m.anchor - length&-int(m.strand)
	near, far := origin+m.step*m.Min, origin+m.step*m.Max
	return min(near, far), max(near, far)
}

func (m mateWindow) cost(outer int) (cost int, proper bool) {
	index := (outer-m.anchor)*m.step - m.Min
	if uint(index) >= uint(len(m.costs)) {
		return 0, false
	}
	return int(m.costs[index]), true
}

// newOrientation turns a density over the library's range into costs. A proper pair
// always costs less than an improper one.
func newOrientation(kind int, library Library, share float64, s scale, density func(size int) float64) orientation {
	library.Orientation = orientationNames[kind]
	densities := make([]float64, library.Max-library.Min+1)
	for i := range densities {
		densities[i] = density(library.Min + i)
	}
	o, peak := orientation{Library: library, kind: kind}, max(slices.Max(densities), math.SmallestNonzeroFloat64)
	for _, value := range densities {
		o.costs = append(o.costs, int32(min(math.Round(-10*phred*math.Log10(share*value/peak)), float64(s.unpaired*2/3))))
	}
	return o
}

// assumedMax is the longest proper insert when there are too few pairs to learn from.
const assumedMax = 1000

func defaultInserts(s scale) insertModel {
	return insertModel{[]orientation{newOrientation(facing, Library{Min: 1, Max: assumedMax}, 1, s, func(int) float64 { return 1 })}}
}

func bell(distance, width float64) float64 {
	return math.Exp(-distance*distance/(2*width*width)) / width
}

func givenInserts(size *InsertSize, s scale) insertModel {
	library := Library{Mean: size.Mean, Deviation: size.Deviation, Min: max(size.Min, 1), Max: size.Max}
	return insertModel{[]orientation{newOrientation(facing, library, 1, s, func(value int) float64 {
		return bell(float64(value)-size.Mean, max(size.Deviation, 1))
	})}}
}

const (
	// enoughPairs ends the learning early; fewer than leastPairs teach nothing.
	enoughPairs = 3000
	leastPairs  = 20
	// An orientation with less than this share of the commonest one's pairs is noise.
	leastOrientationShare = 0.05
	// insertSlack widens the proper range, so that a library with no spread still allows an indel.
	insertSlack = 60
)

// Learn estimates the library's orientations and insert sizes from the pairs among
// the given normalized reads, unless the options fix them. Call it before NewWorker,
// with the same reads in every shard of a run. Without it, or with too few pairs,
// mates that face each other within 1,000 bases are proper.
func (a *Aligner) Learn(reads []seqio.Read) ([]Library, error) {
	if err := a.checkReads(reads); err != nil {
		return nil, err
	}
	if a.options.Insert == nil {
		sizes, most := a.NewWorker().measureInserts(reads), 0
		for kind := range sizes {
			most = max(most, len(sizes[kind]))
		}
		if most >= leastPairs {
			a.inserts.orientations = nil
		}
		for kind := range sizes {
			if share := float64(len(sizes[kind])) / float64(most); len(sizes[kind]) >= leastPairs && share >= leastOrientationShare {
				a.inserts.orientations = append(a.inserts.orientations, fitOrientation(kind, sizes[kind], share, a.scale))
			}
		}
	}
	var libraries []Library
	for _, o := range a.inserts.orientations {
		libraries = append(libraries, o.Library)
	}
	return libraries, nil
}

// measureInserts gathers the sizes of pairs whose mates are each sure of their place alone.
func (w *Worker) measureInserts(reads []seqio.Read) (sizes [len(orientationNames)][]int) {
	for pairs := 0; len(reads) > 0 && pairs < enoughPairs; {
		size := fragmentLength(&reads[0])
		if size == 2 {
			if fragment := w.seedGroup(reads[:2]); w.sureAlone(fragment[:1]) && w.sureAlone(fragment[1:]) {
				first, second := fragment[0].chosen(), fragment[1].chosen()
				kind, insert := classify(first.outer(fragment[0].Length), first.strand, second.outer(fragment[1].Length), second.strand)
				if insert > 0 && insert <= maxInsertSize/2 && w.sameContig(first.diagonal+fragment[0].Length/2, second.diagonal+fragment[1].Length/2) {
					sizes[kind], pairs = append(sizes[kind], insert), pairs+1
				}
			}
		}
		reads = reads[size:]
	}
	return sizes
}

func (w *Worker) sureAlone(single []query) bool {
	q := &single[0]
	// The first round's seeds settle enough reads, and no repeat can hold up this serial step.
	if w.verify(q); len(q.hits) == 0 {
		return false
	}
	if w.polishLeaders(q); q.best == none || w.alignmentOf(q, q.chosen()).Score < w.minScore(q) {
		return false
	}
	q.parts = append(q.parts, part{hit: q.best})
	w.rate(single, 0, false)
	return q.parts[0].quality >= 10
}

// fitOrientation smooths the sizes seen, so it suits one peak, several, or a single
// value. The proper range covers the bulk generously, and every further peak.
func fitOrientation(kind int, sizes []int, share float64, s scale) orientation {
	slices.Sort(sizes)
	lower, upper := sizes[len(sizes)/4], sizes[len(sizes)*3/4]
	spread := upper - lower
	low, high := lower-3*spread, upper+3*spread
	// A peak is a run of half a percent of the pairs, and at least five, in a narrow range.
	// Those beyond the bulk must add up to more than the pairs across a deletion would.
	run, lowest, highest, beyond := max(len(sizes)/200, 5), low, high, 0
	for i := run; i <= len(sizes); i++ {
		if sizes[i-1]-sizes[i-run] <= max(insertSlack, spread) && (sizes[i-run] < low || sizes[i-1] > high) {
			lowest, highest, beyond = min(lowest, sizes[i-run]), max(highest, sizes[i-1]), beyond+1
		}
	}
	if beyond+run > len(sizes)/40 || highest-high <= spread {
		low, high = lowest, highest
	}
	library := Library{Min: max(low-insertSlack, 1), Max: min(high+insertSlack, maxInsertSize)}
	if kind == facing {
		library.Min = 1 // mates that overlap or read through into the adapter
	}
	counts := make([]float64, library.Max+1)
	var sum, squares int
	for _, size := range sizes {
		if size >= library.Min && size <= library.Max {
			counts[size]++
			library.Pairs, sum, squares = library.Pairs+1, sum+size, squares+size*size
		}
	}
	library.Mean = float64(sum) / float64(library.Pairs)
	library.Deviation = math.Sqrt(float64(squares*library.Pairs-sum*sum)) / float64(library.Pairs)
	// Silverman's rule, widened, with a broad faint part for the tails.
	width := max(1.5*float64(spread)/1.35*math.Pow(float64(library.Pairs), -0.2), 4)
	kernel := make([]float64, int(16*width))
	for distance := range kernel {
		kernel[distance] = bell(float64(distance), width) + 0.02*bell(float64(distance), 4*width)
	}
	densities := make([]float64, len(counts))
	for size, count := range counts {
		for other := max(size-len(kernel)+1, 0); count > 0 && other < min(size+len(kernel), len(counts)); other++ {
			densities[other] += count * kernel[max(other-size, size-other)]
		}
	}
	return newOrientation(kind, library, share, s, func(size int) float64 { return densities[size] })
}

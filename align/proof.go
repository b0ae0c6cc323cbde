package align

import (
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/places"
)

const (
	// maxRadius is the most edits that the screen's band can rule on.
	maxRadius = kernel.ScreenReach
	// countedHits is how many hits are resolved into places before the radius is
	// lowered instead. Exact matches are cheap, so radius 0 is always counted.
	countedHits = 16
)

// countPlaces sets what the pr and pn tags claim. Every place within the radius has
// a hit, because it has fewer edits than there are proven segments; the hits that
// the screen could not rule out are resolved exactly.
func (w *Worker) countPlaces(q *query) {
	if q.radius = min(q.proven-1, maxRadius); q.radius < 0 {
		return
	}
	if len(q.hits) > countedHits {
		var withEdits [maxRadius + 1]int
		for i := range q.hits {
			if edits := int(q.hits[i].edits); edits <= q.radius {
				withEdits[edits]++
			}
		}
		for radius, total := 1, withEdits[0]; radius <= q.radius; radius++ {
			if total += withEdits[radius]; total > countedHits {
				q.radius = radius - 1
			}
		}
	}
	w.candidates = w.candidates[:0]
	for i := range q.hits {
		if h := &q.hits[i]; int(h.edits) <= q.radius {
			w.candidates = append(w.candidates, places.NewCandidate(h.diagonal, int(h.strand)))
		}
	}
	w.places = w.finder.Resolve(w.places[:0], &q.Planes, w.candidates, q.radius)
	q.count = len(w.places)
}

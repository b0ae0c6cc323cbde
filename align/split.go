package align

// part is one record of a read that is not secondary.
type part struct {
	hit        int
	quality    int
	rivalScore int
}

// splitTries bounds the hits polished in the search for further parts, beyond
// one for every hundred bases of the read.
const splitTries = 8

// maxSpans bounds the hits that are aligned just to see which stretch they cover.
const maxSpans = 64

// splitRead lists the parts of a read: the chosen hit, then the best hits for the
// stretches that it clips, then a better hit on an alternate contig.
func (w *Worker) splitRead(q *query) {
	if q.best == none {
		return
	}
	q.parts = append(q.parts, part{hit: q.best})
	if 2*w.clipped(q, q.chosen())*w.scale.match > w.minScore(q) {
		for range splitTries + q.Length/100 {
			next := w.bestUncovered(q)
			if next == none {
				break
			}
			if q.hits[next].state == rough {
				w.polishAside(q, next)
			} else {
				q.parts = append(q.parts, part{hit: next})
			}
		}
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

// bestUncovered returns the best hit that scores enough and overlaps no part, or none.
func (w *Worker) bestUncovered(q *query) int {
	best, least := none, w.minScore(q)
	// Half of such a hit lies in what the first part clips.
	most, taken := int32(w.polisher.Perfect(2*w.clipped(q, q.chosen()))), q.cover(w.span(q, q.chosen()))
	for i := range q.hits {
		h := &q.hits[i]
		// A rough hit may still gain by a gap.
		if !q.competes(h) || h.ungapped > most || 3*int(h.rank) < 2*least || best != none && (h.rank < q.hits[best].rank ||
			h.rank == q.hits[best].rank && q.tieBreak(h) > q.tieBreak(&q.hits[best])) {
			continue
		}
		if h.alignment == none {
			if h.seeded != 0 && h.seeded&^taken == 0 || q.spans >= maxSpans+q.Length/10 {
				continue
			}
			q.spans++
		}
		alignment := w.alignmentOf(q, h)
		free := alignment.End > alignment.Start && (h.state == rough || alignment.Score >= least)
		for _, p := range q.parts {
			free = free && !w.overlap(q, &q.hits[p.hit], h)
		}
		if free {
			best = i
		}
	}
	return best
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

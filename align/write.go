package align

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/culver-bio/culver/seqio/sam"
)

const (
	// XA lists the places within nearMismatches of the primary, if there are at most maxNear.
	nearMismatches = 3
	maxNear        = 5
	// Hits on alternate contigs are listed beyond that, for tools that weigh them afterwards.
	maxNearAlternate = 200
)

// writeFragment writes each read's primary record, then its supplementary and secondary ones.
func (w *Worker) writeFragment(fragment []query, proper bool) {
	writer := &w.writer
	for i := range fragment {
		q := &fragment[i]
		writer.primaries[i].setUnmapped()
		for len(writer.splits[i]) < len(q.parts) {
			writer.splits[i] = append(writer.splits[i], line{})
		}
		for j, p := range q.parts {
			h := &q.hits[p.hit]
			w.setLine(w.partLine(i, j), &q.Planes, int(h.strand), w.alignmentOf(q, h))
			w.partLine(i, j).quality = p.quality
		}
		proper = proper && q.parts[0].hit == q.best
	}
	for i := range fragment {
		w.writeRead(&fragment[i], i, flagIf(proper, sam.ProperPair))
	}
}

func (w *Worker) partLine(mate, part int) *line {
	if part == 0 {
		return &w.writer.primaries[mate]
	}
	return &w.writer.splits[mate][part]
}

func (w *Worker) writeRead(q *query, index int, flags sam.Flags) {
	options, mate := &w.shared.options, w.mateLine(q.read)
	for j := range max(len(q.parts), 1) {
		l := w.partLine(index, j)
		r := w.startRecord(q.read, l, mate, flags)
		if l.mapped() {
			r.Tags = r.Tags.AddInt("XS", q.parts[j].rivalScore)
			w.addSplitTag(r, q, index, j)
		}
		if j == 0 {
			if l.mapped() && !options.Secondaries {
				w.addNearTag(r, q)
			}
			if q.radius >= 0 {
				r.Tags = r.Tags.AddInt("pr", q.radius).AddInt("pn", q.count)
			}
			w.stats.countPrimary(r, l, q.radius, q.count)
			w.stats.countSeeding(q)
		} else {
			r.Flags |= flagIf(options.SplitsAsSecondary, sam.Secondary) | flagIf(!options.SplitsAsSecondary, sam.Supplementary)
			if w.stats.Supplementary++; !options.SoftClipSplits && !q.hits[q.parts[j].hit].alternate {
				w.hardClip(r, l)
			}
		}
		w.finishRecord(r, q.read)
	}
	if options.Secondaries && len(q.parts) > 0 {
		for _, other := range w.nearHits(q, int(q.hits[q.parts[0].hit].rank)/2, len(q.hits)) {
			w.stats.Secondary++
			w.writeSecondary(q.read, w.otherLine(q, other), mate, 0, nil)
		}
	}
}

func (w *Worker) otherLine(q *query, index uint64) *line {
	h := &q.hits[index]
	w.setLine(&w.writer.other, &q.Planes, int(h.strand), w.alignmentOf(q, h))
	return &w.writer.other
}

func strandSign(l *line) byte {
	if l.reverse {
		return '-'
	}
	return '+'
}

// addSplitTag lists the read's other parts in SA.
func (w *Worker) addSplitTag(r *sam.Record, q *query, index, own int) {
	if len(q.parts) < 2 {
		return
	}
	text := w.writer.text[:0]
	for j := range q.parts {
		if l := w.partLine(index, j); j != own {
			text = strconv.AppendInt(append(append(text, w.genome.Contigs[l.contig].Name...), ','), int64(l.position+1), 10)
			text = append(l.cigar.AppendTo(append(text, ',', strandSign(l), ',')), ',')
			text = append(strconv.AppendInt(append(strconv.AppendInt(text, int64(l.quality), 10), ','), int64(l.edits), 10), ';')
		}
	}
	w.writer.text, r.Tags = text, r.Tags.AddText("SA", text)
}

// addNearTag lists the near-equal places in XA.
func (w *Worker) addNearTag(r *sam.Record, q *query) {
	least := int(q.hits[q.parts[0].hit].rank) - nearMismatches*w.scale.mismatch
	if len(q.hits) == 1 || w.shared.alternate == nil && q.parts[0].rivalScore+w.polisher.Perfect(0) < least {
		return
	}
	text := w.writer.text[:0]
	for _, other := range w.nearHits(q, least, maxNear) {
		l := w.otherLine(q, other)
		text = strconv.AppendInt(append(append(text, w.genome.Contigs[l.contig].Name...), ',', strandSign(l)), int64(l.position+1), 10)
		text = append(strconv.AppendInt(append(l.cigar.AppendTo(append(text, ',')), ','), int64(l.edits), 10), ';')
	}
	if w.writer.text = text; len(text) > 0 {
		r.Tags = r.Tags.AddText("XA", text)
	}
}

// nearHits returns the polished hits of at least a rank for the primary's stretch of
// the read, best first, or none if there are over limit.
func (w *Worker) nearHits(q *query, least, limit int) []uint64 {
	near, alternates := w.order[:0], 0
	isNear := func(index int) bool {
		h := &q.hits[index]
		return int(h.rank) >= least && h.state != merged && !slices.ContainsFunc(q.parts, func(p part) bool { return p.hit == index })
	}
	for i := range q.hits {
		if isNear(i) {
			if near = append(near, uint64(i)); q.hits[i].alternate && q.hasPrimary {
				alternates++
			}
			if len(near)-alternates > limit {
				break
			}
		}
	}
	if w.order = near; len(near)-alternates > limit || alternates > max(limit, maxNearAlternate) {
		return nil
	}
	for _, index := range near {
		if q.hits[index].state == rough {
			w.polishAside(q, int(index))
		}
	}
	near = near[:0]
	for i := range q.hits {
		if h := &q.hits[i]; isNear(i) && h.state == exact && w.alignmentOf(q, h).Score >= max(w.minScore(q), 1) &&
			w.overlap(q, &q.hits[q.parts[0].hit], h) && !w.sameLocus(q, &q.hits[q.parts[0].hit], h) {
			near = append(near, uint64(i))
		}
	}
	slices.SortStableFunc(near, func(one, other uint64) int { return cmp.Compare(q.hits[other].rank, q.hits[one].rank) })
	w.order = near
	return near
}

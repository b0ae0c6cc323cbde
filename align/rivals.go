package align

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/polish"
	"github.com/culver-bio/culver/seqio/sam"
)

// maxStretches bounds the alignments whose gaps are worth copying.
const maxStretches = 4

// stretch is rows of a strand that lie so many diagonals from the alignment's first.
type stretch struct{ start, end, shift int }

// reviseRivals corrects the screen's estimates of the rough hits once the leader is
// exact, and reports whether one changed. Beside the leader, an estimate is only that
// of the leader's own alignment. Elsewhere it may be too low: a gap most often belongs
// to the read, so every copy of a repeat needs it, and the screen takes each of its
// bases for an edit.
func (w *Worker) reviseRivals(q *query, leader *hit) (changed bool) {
	alignment, first := w.alignmentOf(q, leader), 0
	if q.revisedFor == leader.alignment {
		first = q.revised
	}
	if q.revisedFor, q.revised = leader.alignment, len(q.hits); first == len(q.hits) {
		return false
	}
	var layouts [2][maxStretches]stretch
	own, origin := layOut(layouts[leader.strand][:0], alignment), alignment.Start-alignment.ReadStart
	low, high := min(leader.diagonal, origin), max(leader.diagonal, origin)
	for i, s := range own {
		layouts[leader.strand^1][i] = stretch{q.Length - s.end, q.Length - s.start, -s.shift}
		low, high = min(low, origin+s.shift), max(high, origin+s.shift)
	}
	low, high = low-kernel.ScreenReach, high+kernel.ScreenReach
	q.within(leader.strand, low, high, func(_ int, h *hit) {
		if h.state == rough && h.rank != h.ungapped {
			h.rank, changed = h.ungapped, true
		}
	})
	if len(own) == 0 {
		return changed
	}
	flawless := int(leader.rank) + w.mismatchesOn(q.strand(leader), own, origin)*w.scale.mismatch
	for i := first; i < len(q.hits); i++ {
		h := &q.hits[i]
		if h.state != rough || int(h.ungapped)*2*len(own) < int(leader.rank) || h.strand == leader.strand && h.diagonal >= low && h.diagonal <= high {
			continue
		}
		layout := layouts[h.strand][:len(own)]
		for _, anchor := range layout {
			if start := h.diagonal - anchor.shift; h.strand != leader.strand || !sharesDiagonal(own, start-origin) {
				if rank := int32(flawless - w.mismatchesOn(q.strand(h), layout, start)*w.scale.mismatch); rank > h.rank {
					h.rank, changed = rank, true
				}
			}
		}
	}
	return changed
}

// sharesDiagonal reports whether a layout, moved by an offset, still has one of its diagonals.
func sharesDiagonal(layout []stretch, offset int) bool {
	for _, one := range layout {
		for _, other := range layout {
			if one.shift+offset == other.shift {
				return true
			}
		}
	}
	return false
}

// layOut appends the stretches of an alignment with gaps, or none if they do not fit.
func layOut(out []stretch, alignment *polish.Alignment) []stretch {
	row, shift := alignment.ReadStart, 0
	for _, operation := range alignment.Cigar {
		switch length := operation.Length(); {
		case operation.Kind() == sam.Insertion:
			row, shift = row+length, shift-length
		case operation.Kind() == sam.Deletion:
			shift += length
		case len(out) == cap(out):
			return nil
		default:
			out, row = append(out, stretch{row, row + length, shift}), row+length
		}
	}
	return out
}

func (w *Worker) mismatchesOn(read *dna.Strand, layout []stretch, diagonal int) (count int) {
	for _, s := range layout {
		for row := s.start; row < s.end; row += 64 {
			low, high := w.genome.Bits(diagonal + s.shift + row)
			count += bits.OnesCount64(((low ^ dna.Bits(read.Low, row)) | (high ^ dna.Bits(read.High, row))) &^ dna.Bits(read.Unknown, row) & dna.Mask(s.end-row))
		}
	}
	return count
}

package match

import (
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/seqio/sam"
)

// placeBuilder gathers ends into places, and traces the best end of each.
type placeBuilder struct {
	open      bool
	best      Hit
	gapless   bool
	lastEnd   int64
	lastEdits int

	// cells is a band of the matrix that runs backwards from one end: rows are
	// characters of the pattern, and columns the text's surplus, from -edits.
	cells []int32
	cigar sam.Cigar
}

// addEnd takes the next end within the limit; the pattern's last character lies just before it.
func (s *Searcher) addEnd(end int64, edits int, yield func(Hit) bool) bool {
	b := &s.places
	if !s.closePlaceBefore(end-1, yield) {
		return false
	}
	if b.open && end > b.lastEnd+1 && s.leftmostStart(b.lastEnd, b.lastEdits) != s.leftmostStart(end, edits) {
		if b.open = false; !yield(b.best) {
			return false
		}
	}
	if !b.open || edits < b.best.Edits || edits == b.best.Edits && !b.gapless {
		hit := s.trace(end, edits)
		// Of equally good ends, the first that needs no gap stands for the place.
		if gapless := len(b.cigar) == 1; !b.open || edits < b.best.Edits || gapless {
			b.best, b.gapless = hit, gapless
		}
	}
	b.open, b.lastEnd, b.lastEdits = true, end, edits
	return true
}

// closePlaceBefore yields the open place if no end after position can join it.
func (s *Searcher) closePlaceBefore(position int64, yield func(Hit) bool) bool {
	if b := &s.places; b.open && position > b.lastEnd+int64(2*s.options.MaxEdits) {
		b.open = false
		return yield(b.best)
	}
	return true
}

// differs compares the pattern and the text, each counted backwards from an end.
func (s *Searcher) differs(end int64, row, column int) int32 {
	index := int(end-s.offset) - 1 - column
	if index < 0 || index >= len(s.text) || !s.pattern.matches(s.pattern.length()-1-row, s.text[index]) {
		return 1
	}
	return 0
}

// fillBackwards returns the band's last row.
func (s *Searcher) fillBackwards(end int64, edits int) []int32 {
	const far = 1 << 30
	b, length, width := &s.places, s.pattern.length(), 2*edits+1
	b.cells = dna.Resized(b.cells, length*width)
	for row := range length {
		for i := range width {
			at, column, value := row*width+i, row+i-edits, int32(far)
			switch {
			case column < 0:
			case row == 0 && column == 0:
				value = s.differs(end, 0, 0)
			default:
				if row > 0 && column > 0 {
					value = b.cells[at-width] + s.differs(end, row, column)
				}
				if row > 0 && i+1 < width {
					value = min(value, b.cells[at-width+1]+1)
				}
				if i > 0 {
					value = min(value, b.cells[at-1]+1)
				}
			}
			b.cells[at] = value
		}
	}
	return b.cells[(length-1)*width:]
}

func (s *Searcher) leftmostStart(end int64, edits int) int64 {
	last := s.fillBackwards(end, edits)
	i := len(last) - 1
	for int(last[i]) != edits {
		i--
	}
	return max(end-int64(s.pattern.length()+i-edits), 0)
}

// trace aligns the pattern to an end with the fewest gaps at its start, and leaves
// the operations in the builder. What hangs over the text is an insertion.
func (s *Searcher) trace(end int64, edits int) Hit {
	b, length, width := &s.places, s.pattern.length(), 2*edits+1
	last, surplus := s.fillBackwards(end, edits), 0
	for int(last[edits+surplus]) != edits {
		if surplus = -surplus; surplus >= 0 {
			surplus++
		}
	}
	hit := Hit{Start: max(end-int64(length+surplus), 0), End: min(end, s.end()), Edits: edits}
	b.cigar = b.cigar[:0]
	for row, i := length-1, edits+surplus; row >= 0; {
		at, column := row*width+i, row+i-edits
		inText := end-1-int64(column) >= 0 && end-1-int64(column) < s.end()
		switch value := b.cells[at]; {
		case row == 0 && column == 0, row > 0 && column > 0 && value == b.cells[at-width]+s.differs(end, row, column):
			if row--; inText {
				b.cigar = b.cigar.Add(sam.Match, 1)
			} else {
				b.cigar = b.cigar.Add(sam.Insertion, 1)
			}
		case row > 0 && i+1 < width && value == b.cells[at-width+1]+1:
			b.cigar, row, i = b.cigar.Add(sam.Insertion, 1), row-1, i+1
		default:
			b.cigar, i = b.cigar.Add(sam.Deletion, 1), i-1
		}
	}
	s.moveGapsLeft(int(hit.Start - s.offset))
	hit.Cigar = b.cigar.String()
	return hit
}

// moveGapsLeft shifts each gap of the traced alignment left through a repeat.
func (s *Searcher) moveGapsLeft(column int) {
	const oneBase = 1 << 4
	cigar, row := s.places.cigar, 0
	for i, operation := range cigar {
		rows, columns := operation.Length(), operation.Length()
		switch operation.Kind() {
		case sam.Insertion:
			columns = 0
		case sam.Deletion:
			rows = 0
		}
		for rows != columns && i > 0 && i+1 < len(cigar) && cigar[i-1].Kind() == sam.Match && cigar[i+1].Kind() == sam.Match && cigar[i-1].Length() > 1 &&
			s.pattern.matches(row-1+rows, s.text[column-1+columns]) {
			cigar[i-1], cigar[i+1], row, column = cigar[i-1]-oneBase, cigar[i+1]+oneBase, row-1, column-1
		}
		row, column = row+rows, column+columns
	}
}

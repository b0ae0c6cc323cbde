package kernel

import "github.com/culver-bio/culver/internal/dna"

// Codes of unknown bases in Affine's input. The XOR of a read code and a text
// code is 0 for a match, below 4 for a mismatch, and 4 or more otherwise.
const (
	UnknownInRead = 4
	UnknownInText = 8
)

const (
	affineLanes = 32     // in the widest vector
	never       = -32768 // as an end bonus, bars a row from holding the best score
)

// Costs are the parameters of Affine. A gap of n bases costs open + n*extend.
type Costs struct {
	Match, Mismatch, Unknown       int16
	DeletionOpen, DeletionExtend   int16
	InsertionOpen, InsertionExtend int16
	// A bonus is earned by reaching that end of the read.
	StartBonus, EndBonus int16
}

// Score is what aligning a read code to a text code earns.
func (c *Costs) Score(read, text byte) int16 {
	switch difference := read ^ text; {
	case difference == 0:
		return c.Match
	case difference < UnknownInRead:
		return -c.Mismatch
	}
	return -c.Unknown
}

// Affine fills a band of the local alignment matrix with affine gaps (Gotoh 1982).
//
// The cell in row r and diagonal d aligns read[:r] with text[:r+d]. Cells with
// equal 2r+d do not depend on one another, so each such anti-diagonal is stored
// together and computed by whole vectors, lane d/2.
type Affine struct {
	costs  Costs
	stride int  // lanes in an anti-diagonal
	steps  int  // pairs of anti-diagonals
	byRows bool // the twin stores plain rows

	cells []int16 // two anti-diagonals of zeros come first
	best  []int16 // even diagonals, then odd ones
	gaps  []int16

	// What the vectors load: three arrays by row, last row first, then the text.
	rowCodes, floors, bonuses, textCodes []int16
}

// Fill computes the band of width diagonals. The text must be len(read)+width-1
// long, and the scores must fit 15 bits.
func (a *Affine) Fill(read, text []byte, width int, costs *Costs) {
	a.costs = *costs
	lanes := affineLanes
	if !useAVX512 {
		lanes /= 2
	}
	a.stride = (width + 2*lanes - 1) / (2 * lanes) * lanes
	a.steps = len(read) + (width+1)/2
	a.cells = dna.Resized(a.cells, (2*a.steps+2)*a.stride)
	a.best = dna.Resized(a.best, 2*a.stride)
	a.byRows = false
	fillAffine(a, read, text, width)
}

// Cell is the best score of an alignment that ends in the given cell.
func (a *Affine) Cell(row, diagonal int) int16 {
	if a.byRows {
		return a.cells[2*row*a.stride+diagonal]
	}
	return a.cells[(2*row+diagonal+2)*a.stride+diagonal>>1]
}

// Best is the greatest score on a diagonal, end bonus included.
func (a *Affine) Best(diagonal int) int16 { return a.best[diagonal&1*a.stride+diagonal>>1] }

func fillAffineGo(a *Affine, read, text []byte, width int) {
	c := &a.costs
	a.gaps, a.byRows = dna.Resized(a.gaps, 2*width+1), true
	clear(a.gaps)
	previous, insertions, best := a.cells[:width], a.gaps[:width+1], a.gaps[width+1:]
	for diagonal := range width {
		previous[diagonal], insertions[diagonal] = c.StartBonus, c.StartBonus-c.InsertionOpen-c.InsertionExtend
	}
	var scores [16]int16
	for difference := range scores {
		scores[difference] = c.Score(0, byte(difference))
	}
	for row, code := range read {
		cells := a.cells[2*(row+1)*a.stride:][:width]
		// Two passes, each with few enough values to keep them in registers.
		enterRow(cells, previous, insertions[1:], text[row:], code, &scores)
		finishRow(cells, insertions, best, c)
		previous = cells
	}
	for diagonal := range width {
		a.best[diagonal&1*a.stride+diagonal>>1] = max(best[diagonal], previous[diagonal]+c.EndBonus)
	}
}

// enterRow gives each cell the best way in from the row above.
//
//go:noinline
func enterRow(cells, previous, insertions []int16, text []byte, code byte, scores *[16]int16) {
	previous, insertions, text = previous[:len(cells)], insertions[:len(cells)], text[:len(cells)]
	for i := range cells {
		cells[i] = int16(max(int(previous[i]+scores[(code^text[i])&15]), int(insertions[i]), 0))
	}
}

// finishRow adds the deletions along the row, and sets the insertions that leave it.
//
//go:noinline
func finishRow(cells, insertions, best []int16, c *Costs) {
	best, insertions = best[:len(cells)], insertions[:len(cells)+1]
	deletion := 0
	for i, entered := range cells {
		score := max(int(entered), deletion)
		deletion = max(deletion, int(entered)-int(c.DeletionOpen)) - int(c.DeletionExtend)
		insertions[i] = int16(max(int(insertions[i+1]), score-int(c.InsertionOpen))) - c.InsertionExtend
		cells[i], best[i] = int16(score), int16(max(int(best[i]), score))
	}
}

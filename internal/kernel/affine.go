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
	stride int // lanes in an anti-diagonal
	steps  int // pairs of anti-diagonals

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
	clear(a.best)
	fillAffine(a, read, text, width)
}

// Cell is the best score of an alignment that ends in the given cell.
func (a *Affine) Cell(row, diagonal int) int16 {
	return a.cells[(2*row+diagonal+2)*a.stride+diagonal>>1]
}

// Best is the greatest score on a diagonal, end bonus included.
func (a *Affine) Best(diagonal int) int16 { return a.best[diagonal&1*a.stride+diagonal>>1] }

func fillAffineGo(a *Affine, read, text []byte, width int) {
	c := &a.costs
	a.gaps = dna.Resized(a.gaps, 3*(width+1))
	clear(a.gaps)
	previous, insertions, best := a.gaps[:width], a.gaps[width+1:][:width+1], a.gaps[2*width+2:][:width]
	var scores [16]int32
	for difference := range scores {
		scores[difference] = int32(c.Score(0, byte(difference)))
	}
	deletionOpen, deletionExtend := int32(c.DeletionOpen), int32(c.DeletionExtend)
	insertionOpen, insertionExtend := int32(c.InsertionOpen), int32(c.InsertionExtend)
	for diagonal := range width {
		previous[diagonal] = c.StartBonus
		insertions[diagonal] = c.StartBonus - c.InsertionOpen - c.InsertionExtend
		a.cells[(diagonal+2)*a.stride+diagonal>>1] = c.StartBonus
	}
	for row, code := range read {
		cells, deletion := a.cells[(2*row+4)*a.stride:], int32(0)
		for diagonal, textCode := range text[row:][:width] {
			insertion := int32(insertions[diagonal+1])
			score := max(int32(previous[diagonal])+scores[(code^textCode)&15], insertion, 0, deletion)
			deletion = max(deletion, score-deletionOpen) - deletionExtend
			insertions[diagonal] = int16(max(insertion, score-insertionOpen) - insertionExtend)
			previous[diagonal], cells[diagonal*a.stride+diagonal>>1] = int16(score), int16(score)
			best[diagonal] = max(best[diagonal], int16(score))
		}
	}
	for diagonal := range width {
		a.best[diagonal&1*a.stride+diagonal>>1] = max(best[diagonal], previous[diagonal]+c.EndBonus)
	}
}

package polish

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
)

// A penalty is how far a rank falls short of Perfect.

func deletionPenalty(costs *kernel.Costs, length int) int {
	return int(costs.DeletionOpen) + length*int(costs.DeletionExtend)
}

func insertionPenalty(costs *kernel.Costs, length int) int {
	return int(costs.InsertionOpen) + length*int(costs.InsertionExtend+costs.Match)
}

// LeastGapPenalty is the least penalty of an alignment with so many gaps and
// gapped bases, of which there are at least as many.
func (p *Polisher) LeastGapPenalty(gaps, bases int) int {
	costs := &p.Costs[dna.Forward]
	return gaps*int(min(costs.DeletionOpen, costs.InsertionOpen)) + bases*int(min(costs.DeletionExtend, costs.InsertionExtend+costs.Match))
}

// Reach is how many diagonals an alignment can stray with less than the given penalty.
func (p *Polisher) Reach(penalty int) int {
	perBase := p.LeastGapPenalty(0, 1)
	return max(penalty-1-p.LeastGapPenalty(1, 0), 0) / perBase
}

// Unbeatable reports whether it is proven that no alignment touching the diagonal
// outranks its ungapped one. Edits is a lower bound on the read's distance there.
func (p *Polisher) Unbeatable(read *dna.Strand, strand, diagonal int, ungapped *Alignment, edits int) bool {
	costs := &p.Costs[strand]
	penalty := p.Perfect(read.Length) - ungapped.Rank
	reach := p.Reach(penalty)
	if reach == 0 {
		return true
	}
	clip := int(min(costs.StartBonus, costs.EndBonus) + costs.Match)
	mismatch := int(costs.Match + costs.Mismatch)
	twoGaps := p.LeastGapPenalty(2, 2)
	twoGaps += min(max(edits-2, 0)*min(p.LeastGapPenalty(0, 1), mismatch), clip)
	if penalty > twoGaps || ungapped.ReadEnd-ungapped.ReadStart < read.Length ||
		!p.Genome.Known(diagonal-reach, diagonal+read.Length+reach) || read.UnknownCount() > 0 {
		return false
	}
	// Only one gap is affordable, so a better alignment leaves the diagonal for good
	// towards one end, and must shed enough mismatches there to pay for the gap.
	var positions [8]int
	count := 0
	for word := range dna.Words(read.Length) {
		low, high := p.Genome.Bits(diagonal + 64*word)
		for differ := ((low ^ read.Low[word]) | (high ^ read.High[word])) &^ read.Unknown[word]; differ != 0; differ &= differ - 1 {
			if count == len(positions) {
				return false
			}
			positions[count], count = 64*word+bits.TrailingZeros64(differ), count+1
		}
	}
	// mayGain tests the bases that such an alignment cannot skip or clip.
	mayGain := func(gap, inserted, shift int) bool {
		slack := penalty - gap
		if slack <= 0 {
			return false
		}
		shed, clipped := gap/mismatch+1, max(slack-clip+int(costs.Match)-1, 0)/int(costs.Match)
		return p.penaltyOf(read, diagonal+shift, positions[count-shed]+max(inserted, 1), read.Length-clipped, mismatch) < slack ||
			p.penaltyOf(read, diagonal-shift, clipped, positions[shed-1]+1-max(inserted, 1), mismatch) < slack
	}
	for length := 1; length <= reach; length++ {
		if mayGain(deletionPenalty(costs, length), 0, length) || mayGain(insertionPenalty(costs, length), length, -length) {
			return false
		}
	}
	return true
}

// penaltyOf is a lower bound on the penalty of rows [from, to) on a diagonal.
func (p *Polisher) penaltyOf(read *dna.Strand, diagonal, from, to, mismatch int) int {
	if from >= to {
		return 0
	}
	low, high := p.Genome.Bits(diagonal + from)
	return mismatch * bits.OnesCount64(((low^dna.Bits(read.Low, from))|(high^dna.Bits(read.High, from)))&dna.Mask(to-from))
}

// Package polish finds the best local alignment of a read near a diagonal, with
// affine gaps and a penalty for clipping each end.
package polish

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/cigars"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/seqio/sam"
)

// Alignment is a local alignment of one strand of a read.
type Alignment struct {
	// Start and End are on the axis; ReadStart and ReadEnd on the read's strand.
	Start, End         int
	ReadStart, ReadEnd int
	// Score is that of the aligned part. Rank adds the bonus for each end of the
	// read that is not clipped, and is what alignments are compared by.
	Score, Rank int
	// Cigar holds M, I and D, and starts and ends with M. Ungapped leaves it empty.
	Cigar sam.Cigar
}

// Polisher is one thread's scratch.
type Polisher struct {
	Genome *genome.Genome
	// Costs are indexed by strand, since the bonuses belong to the read's 5' and 3' ends.
	Costs [2]kernel.Costs
	// Cells counts the cells of the matrices filled.
	Cells int64

	window               dna.Strand
	readCodes, textCodes []byte
	matrix               kernel.Affine
	operations           sam.Cigar
	description          cigars.Description
}

// Perfect is the rank of a read that matches from end to end.
func (p *Polisher) Perfect(length int) int {
	costs := &p.Costs[dna.Forward]
	return length*int(costs.Match) + int(costs.StartBonus+costs.EndBonus)
}

// Ungapped returns the best alignment on one diagonal, within one contig. Of
// equally good ones it takes the shortest.
func (p *Polisher) Ungapped(read *dna.Strand, strand, diagonal int) Alignment {
	g, end := p.Genome, diagonal+read.Length
	g.Window(&p.window, diagonal, end)
	if g.Known(diagonal, end) {
		return p.bestStretch(read, &p.Costs[strand], diagonal, 0, read.Length)
	}
	best := Alignment{Start: diagonal, End: diagonal}
	for contig := g.ContigAt(diagonal); contig < len(g.Contigs) && g.Contigs[contig].Start < end; contig++ {
		from, to := max(g.Contigs[contig].Start-diagonal, 0), min(g.Contigs[contig].End, end)-diagonal
		if from < to {
			if found := p.bestStretch(read, &p.Costs[strand], diagonal, from, to); found.Rank > best.Rank {
				best = found
			}
		}
	}
	return best
}

// bestStretch is Kadane's algorithm over the mismatches of rows [from, to). An end
// that is clipped only because the contig ends still earns its bonus.
func (p *Polisher) bestStretch(read *dna.Strand, costs *kernel.Costs, diagonal, from, to int) Alignment {
	match, first, last, rank := int(costs.Match), from, from, 0
	score, start, next := int(costs.StartBonus), from, from
	for block := from; block < to; block += 64 {
		unknown := dna.Bits(read.Unknown, block) | dna.Bits(p.window.Unknown, block)
		for differ := read.Mismatches(block, &p.window, block) & dna.Mask(to-block); differ != 0; differ &= differ - 1 {
			row := block + bits.TrailingZeros64(differ)
			if score += (row - next) * match; score > rank && row > start {
				first, last, rank = start, row, score
			}
			if next = row + 1; unknown&differ&-differ != 0 {
				score -= int(costs.Unknown)
			} else {
				score -= int(costs.Mismatch)
			}
			if score <= 0 {
				score, start = 0, next
			}
		}
	}
	if score += (to-next)*match + int(costs.EndBonus); score > rank && to > start {
		first, last, rank = start, to, score
	}
	found := Alignment{Start: diagonal + first, End: diagonal + last, ReadStart: first, ReadEnd: last, Score: rank, Rank: rank}
	if first == from && rank > 0 {
		found.Score -= int(costs.StartBonus)
	}
	if last == to {
		found.Score -= int(costs.EndBonus)
	}
	return found
}

// ScoreOf is the score of an alignment that has just been described.
func ScoreOf(description *cigars.Description, cigar sam.Cigar, costs *kernel.Costs) int {
	score := description.Matches*int(costs.Match) - description.Mismatches*int(costs.Mismatch) - description.Unknown*int(costs.Unknown)
	for _, operation := range cigar {
		switch operation.Kind() {
		case sam.Insertion:
			score -= int(costs.InsertionOpen) + operation.Length()*int(costs.InsertionExtend)
		case sam.Deletion:
			score -= deletionPenalty(costs, operation.Length())
		}
	}
	return score
}

package polish

import (
	"slices"

	"github.com/culver-bio/culver/internal/cigars"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/seqio/sam"
)

// Band is the diagonals to search in one contig. Of equally good alignments, the
// one that ends nearest to Preferred is taken.
type Band struct {
	Contig               int
	Low, High, Preferred int
}

// Gapped returns the best alignment in a band, if it outranks toBeat. Its gaps lie
// as far left as they can, and its CIGAR uses buffer.
func (p *Polisher) Gapped(buffer sam.Cigar, read *dna.Strand, strand int, band Band, toBeat int) (Alignment, bool) {
	costs, width := &p.Costs[strand], band.High-band.Low+1
	p.Genome.ContigWindow(&p.window, band.Contig, band.Low, band.High+read.Length)
	p.readCodes, p.textCodes = read.Codes(p.readCodes, kernel.UnknownInRead), p.window.Codes(p.textCodes, kernel.UnknownInText)
	p.matrix.Fill(p.readCodes, p.textCodes, width, costs)
	p.Cells += int64(width * read.Length)

	preferred := band.Preferred - band.Low
	diagonal := preferred
	for other := range width {
		if gain := p.matrix.Best(other) - p.matrix.Best(diagonal); gain > 0 || gain == 0 && distance(other, preferred) < distance(diagonal, preferred) {
			diagonal = other
		}
	}
	rank := p.matrix.Best(diagonal)
	if int(rank) <= toBeat {
		return Alignment{}, false
	}
	row := max(int(rank-costs.StartBonus)/int(costs.Match), 1) // no earlier row can score this much
	for row < read.Length && p.matrix.Cell(row, diagonal) != rank {
		row++
	}
	row = min(row, read.Length)
	found := Alignment{End: band.Low + row + diagonal, ReadEnd: row}
	found.Cigar, found.ReadStart, diagonal = p.traceBack(buffer[:0], costs, row, diagonal, width)
	found.Start = band.Low + found.ReadStart + diagonal
	p.finish(&found, read, costs, band.Contig)
	return found, len(found.Cigar) > 0 && found.Rank > toBeat
}

func distance(one, other int) int { return max(one-other, other-one) }

// traceBack returns the operations from the last to the first, and the cell before
// them. It stays on a diagonal as long as it can, which puts gaps leftmost.
func (p *Polisher) traceBack(cigar sam.Cigar, costs *kernel.Costs, row, diagonal, width int) (sam.Cigar, int, int) {
	m, run := &p.matrix, 0
	for score := m.Cell(row, diagonal); row > 0 && score > 0; score = m.Cell(row, diagonal) {
		if score == m.Cell(row-1, diagonal)+costs.Score(p.readCodes[row-1], p.textCodes[row-1+diagonal]) {
			row, run = row-1, run+1
			continue
		}
		cigar, run = cigar.Add(sam.Match, run), 0
		for length := 1; ; length++ {
			if length <= diagonal && int(score) == int(m.Cell(row, diagonal-length))-deletionPenalty(costs, length) {
				cigar, diagonal = cigar.Add(sam.Deletion, length), diagonal-length
				break
			}
			if length <= row && diagonal+length < width &&
				int(score) == int(m.Cell(row-length, diagonal+length))-int(costs.InsertionOpen)-length*int(costs.InsertionExtend) {
				cigar, row, diagonal = cigar.Add(sam.Insertion, length), row-length, diagonal+length
				break
			}
		}
	}
	return cigar.Add(sam.Match, run), row, diagonal
}

// finish puts the operations in order, cuts off what lies outside the contig or
// is a gap at either end, and scores what is left.
func (p *Polisher) finish(found *Alignment, read *dna.Strand, costs *kernel.Costs, contig int) {
	bounds := &p.Genome.Contigs[contig]
	cigar, rows, columns := cigars.TrimEnd(found.Cigar, bounds.Start-found.Start)
	found.ReadStart, found.Start = found.ReadStart+rows, found.Start+columns
	slices.Reverse(cigar)
	found.Cigar, rows, columns = cigars.TrimEnd(cigar, found.End-bounds.End)
	if found.ReadEnd, found.End = found.ReadEnd-rows, found.End-columns; len(found.Cigar) == 0 {
		return
	}
	p.description.Describe(p.Genome, read, found.ReadStart, found.Start, found.Cigar, false)
	found.Score = ScoreOf(&p.description, found.Cigar, costs)
	if found.Rank = found.Score; found.ReadStart == 0 || found.Start == bounds.Start {
		found.Rank += int(costs.StartBonus)
	}
	if found.ReadEnd == read.Length || found.End == bounds.End {
		found.Rank += int(costs.EndBonus)
	}
}

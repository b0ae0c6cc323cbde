package polish

import (
	"slices"

	"github.com/culver-bio/culver/internal/cigars"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/seqio/sam"
)

// longGap is the length beyond which a gap's bases do not count as a drop: it is one event.
const longGap = 10

// BestPart returns the part of an alignment that scores most, with no regard to the
// bonuses, among those within which the score never drops by more than maxDrop. Its
// CIGAR is valid until the next call.
func (p *Polisher) BestPart(read *dna.Strand, strand int, whole *Alignment, maxDrop int) Alignment {
	costs, cigar := &p.Costs[strand], append(p.operations[:0], whole.Cigar...)
	if len(cigar) == 0 {
		cigar = cigar.Add(sam.Match, whole.End-whole.Start)
	}
	p.operations = cigar
	p.Genome.Window(&p.window, whole.Start, whole.End)
	part := Alignment{Start: whole.Start, End: whole.Start, ReadStart: whole.ReadStart, ReadEnd: whole.ReadStart}
	best, drop := part, 0
	step := func(score, dropped, rows, columns int) {
		part.Score, part.ReadEnd, part.End, drop = part.Score+score, part.ReadEnd+rows, part.End+columns, max(drop+dropped, 0)
		if part.Score <= 0 || drop > maxDrop {
			part.Score, part.ReadStart, part.Start, drop = 0, part.ReadEnd, part.End, 0
		} else if part.Score > best.Score {
			best = part
		}
	}
	for _, operation := range cigar {
		switch length := operation.Length(); operation.Kind() {
		case sam.Deletion:
			step(-deletionPenalty(costs, length), deletionPenalty(costs, min(length, longGap)), 0, length)
		case sam.Insertion:
			step(length*int(costs.Match)-insertionPenalty(costs, length), insertionPenalty(costs, min(length, longGap)), length, 0)
		default:
			for range length {
				text := p.window.Code(part.End - whole.Start)
				if text == dna.Unknown {
					text = kernel.UnknownInText
				}
				score := int(costs.Score(read.Code(part.ReadEnd), text))
				step(score, -score, 1, 1)
			}
		}
	}
	if len(whole.Cigar) > 0 {
		cigar, _, _ = cigars.TrimEnd(cigar, whole.End-best.End)
		slices.Reverse(cigar)
		best.Cigar, _, _ = cigars.TrimEnd(cigar, best.Start-whole.Start)
		slices.Reverse(best.Cigar)
	}
	if best.Rank = best.Score; best.ReadStart == 0 {
		best.Rank += int(costs.StartBonus)
	}
	if best.ReadEnd == read.Length {
		best.Rank += int(costs.EndBonus)
	}
	return best
}

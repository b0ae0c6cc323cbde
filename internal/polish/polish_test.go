package polish

import (
	"bytes"
	"slices"
	"testing"

	bioalign "github.com/biogo/biogo/align"
	"github.com/biogo/biogo/alphabet"
	"github.com/biogo/biogo/seq/linear"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/testgen"
)

var bwaCosts = kernel.Costs{Match: 1, Mismatch: 4, Unknown: 1, DeletionOpen: 6, DeletionExtend: 1, InsertionOpen: 6, InsertionExtend: 1, StartBonus: 5, EndBonus: 5}

func newPolisher(text []byte, costs kernel.Costs) *Polisher {
	var builder genome.Builder
	builder.StartContig("text")
	builder.Append(text)
	return &Polisher{Genome: builder.Finish(), Costs: [2]kernel.Costs{costs, costs}}
}

// fullMatrix is Gotoh's local alignment with no band. It returns the best rank.
func fullMatrix(read, text []byte, c *kernel.Costs) (best int) {
	const never = -1 << 20
	scores, insertions := slices.Repeat([]int{int(c.StartBonus)}, len(text)+1), slices.Repeat([]int{never}, len(text)+1)
	for row, base := range read {
		next, deletion := make([]int, len(text)+1), never
		for column := 1; column <= len(text); column++ {
			insertions[column] = max(insertions[column], scores[column]-int(c.InsertionOpen)) - int(c.InsertionExtend)
			deletion = max(deletion, next[column-1]-int(c.DeletionOpen)) - int(c.DeletionExtend)
			paired := scores[column-1] + int(c.Score(base>>1&3, text[column-1]>>1&3))
			if next[column] = max(0, paired, insertions[column], deletion); row == len(read)-1 {
				paired += int(c.EndBonus)
			}
			best = max(best, paired)
		}
		scores = next
	}
	return best
}

// trial has a read that lies near offset 100 of a text with short repeats.
func trial(source testgen.Source, edits int) (read, text []byte) {
	for len(text) < 400 {
		text = append(text, bytes.Repeat(source.Bases(source.Between(1, 9)), source.Between(1, 3))...)
	}
	read = slices.Clone(text[100:][:source.Between(40, 150)])
	if at := source.Between(2, len(read)-15); source.IntN(3) == 0 {
		read = slices.Replace(read, at, at+source.IntN(12), source.Bases(source.IntN(2)*source.IntN(12))...)
	}
	return source.Edit(read, source.IntN(edits+1)), text
}

func bestAlignment(p *Polisher, read []byte) (ungapped, best Alignment, strand *dna.Strand) {
	strand, start := new(dna.Strand), p.Genome.Contigs[0].Start+100
	strand.Pack(read)
	ungapped = p.Ungapped(strand, 0, start)
	if gapped, better := p.Gapped(nil, strand, 0, Band{Low: start - 60, High: start + 60, Preferred: start}, ungapped.Rank); better {
		return ungapped, gapped, strand
	}
	return ungapped, ungapped, strand
}

func TestPolishEqualsTheFullMatrix(t *testing.T) {
	source, proven := testgen.New(1), 0
	for round := range 1500 {
		read, text := trial(source, 3)
		costs := bwaCosts
		if round%3 == 0 {
			costs = kernel.Costs{Match: 2, Mismatch: int16(source.Between(3, 8)), DeletionOpen: int16(source.Between(4, 14)), DeletionExtend: 2, InsertionOpen: int16(source.Between(4, 14)), InsertionExtend: 1, StartBonus: 3, EndBonus: 6}
		}
		p := newPolisher(text, costs)
		ungapped, best, strand := bestAlignment(p, read)
		if want := fullMatrix(read, text, &costs); best.Rank != want {
			t.Fatalf("%s in %s with %+v: rank %d (%v), not %d", read, text, costs, best.Rank, best.Cigar, want)
		}
		if p.Unbeatable(strand, 0, p.Genome.Contigs[0].Start+100, &ungapped, 0) {
			if proven++; best.Rank > ungapped.Rank {
				t.Fatalf("%s in %s with %+v: %v beats what was unbeatable", read, text, costs, best.Cigar)
			}
		}
	}
	if proven < 250 {
		t.Errorf("only %d alignments were proven best", proven)
	}
}

func TestBiogoGivesTheSameScore(t *testing.T) {
	source, costs := testgen.New(2), bwaCosts
	costs.StartBonus, costs.EndBonus = 0, 0
	second := bioalign.SWAffine{GapOpen: -6, Matrix: bioalign.Linear{{0, -1, -1, -1, -1}, {-1, 1, -4, -4, -4}, {-1, -4, 1, -4, -4}, {-1, -4, -4, 1, -4}, {-1, -4, -4, -4, 1}}}
	sequence := func(bases []byte) *linear.Seq {
		return linear.NewSeq("", alphabet.BytesToLetters(bases), alphabet.DNAgapped)
	}
	for range 200 {
		read, text := trial(source, 4)
		pieces, err := second.Align(sequence(text), sequence(read))
		if err != nil {
			t.Fatal(err)
		}
		want := 0
		for _, piece := range pieces {
			want += piece.(interface{ Score() int }).Score()
		}
		if _, best, _ := bestAlignment(newPolisher(text, costs), read); best.Score != want {
			t.Errorf("%s in %s: score %d (%v), and biogo's %d", read, text, best.Score, best.Cigar, want)
		}
	}
}

// Package cigars edits alignments and describes them against the reference.
package cigars

import (
	"math/bits"
	"strconv"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/seqio/sam"
)

// TrimEnd removes at least count reference bases from the end of a CIGAR of M, I
// and D, and then any gap, so that it ends with M or is empty. It also returns
// how many bases of the read and of the reference went.
func TrimEnd(cigar sam.Cigar, count int) (trimmed sam.Cigar, readBases, referenceBases int) {
	for len(cigar) > 0 {
		last := cigar[len(cigar)-1]
		length := last.Length()
		if wanted := max(count-referenceBases, 0); last.Kind() == sam.Match && length > wanted {
			return cigar[:len(cigar)-1].Add(sam.Match, length-wanted), readBases + wanted, referenceBases + wanted
		}
		if cigar = cigar[:len(cigar)-1]; last.Kind() != sam.Deletion {
			readBases += length
		}
		if last.Kind() != sam.Insertion {
			referenceBases += length
		}
	}
	return cigar, readBases, referenceBases
}

// Description is how an alignment differs from the reference.
type Description struct {
	// Edits is the NM tag, and MD the MD tag. Ambiguity codes differ from everything.
	Edits int
	MD    []byte
	// Matches and Unknown count aligned pairs that are equal, and that have an ambiguity code.
	Matches, Mismatches, Unknown int
	// Exact is the CIGAR with = and X for M, if asked for.
	Exact sam.Cigar

	window dna.Strand
}

// Describe compares a strand of a read, from row on, with the genome from start
// on. The CIGAR holds M, I and D.
func (d *Description) Describe(g *genome.Genome, read *dna.Strand, row, start int, cigar sam.Cigar, exact bool) {
	g.Window(&d.window, start, start+cigar.ReferenceLength())
	d.Edits, d.Matches, d.Mismatches, d.Unknown, d.MD, d.Exact = 0, 0, 0, 0, d.MD[:0], d.Exact[:0]
	column, run := 0, 0 // run is the matches not yet in MD
	for _, operation := range cigar {
		length := operation.Length()
		if operation.Kind() == sam.Match {
			run = d.describeMatch(g, read, row, start, column, length, run, exact)
			row, column = row+length, column+length
			continue
		}
		d.Edits, d.Exact = d.Edits+length, append(d.Exact, operation)
		if operation.Kind() == sam.Insertion {
			row += length
			continue
		}
		d.MD, run = append(strconv.AppendInt(d.MD, int64(run), 10), '^'), 0
		for range length {
			d.MD, column = append(d.MD, d.letter(g, start, column)), column+1
		}
	}
	d.MD, d.Edits = strconv.AppendInt(d.MD, int64(run), 10), d.Edits+d.Mismatches+d.Unknown
}

func (d *Description) describeMatch(g *genome.Genome, read *dna.Strand, row, start, column, length, run int, exact bool) int {
	next := 0
	for block := 0; block < length; block += 64 {
		differ := read.Mismatches(row+block, &d.window, column+block) & dna.Mask(length-block)
		for ; differ != 0; differ &= differ - 1 {
			at := block + bits.TrailingZeros64(differ)
			if read.Code(row+at) == dna.Unknown || d.window.Code(column+at) == dna.Unknown {
				d.Unknown++
			} else {
				d.Mismatches++
			}
			d.MD = append(strconv.AppendInt(d.MD, int64(run+at-next), 10), d.letter(g, start, column+at))
			if exact {
				d.Exact = d.Exact.Add(sam.Equal, at-next).Add(sam.Differ, 1)
			}
			d.Matches, run, next = d.Matches+at-next, 0, at+1
		}
	}
	if d.Matches += length - next; exact {
		d.Exact = d.Exact.Add(sam.Equal, length-next)
	}
	return run + length - next
}

func (d *Description) letter(g *genome.Genome, start, column int) byte {
	if code := d.window.Code(column); code != dna.Unknown {
		return dna.Letters[code]
	}
	return g.Letter(start + column)
}

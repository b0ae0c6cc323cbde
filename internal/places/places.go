// Package places turns candidate diagonals into the places of a read, exactly.
//
// An end is a reference position on which the read's last base lies, on either
// strand. A place is a maximal run of consecutive ends within the limit. Two runs
// are one place if the ends that face each other have the same leftmost start.
// This is Rabema's definition (Holtgrewe et al. 2011). A read may hang over the
// edge of its contig, at one edit for each base.
package places

import (
	"math/bits"
	"slices"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
)

// Place stands for a place by its best end.
type Place struct {
	// Diagonal is where the read would start on the axis, given that end and no gap.
	Diagonal int
	Contig   int32
	Edits    int16
	Strand   uint8
}

// Candidate is a strand and a diagonal. Candidates sort by strand, then diagonal.
type Candidate uint64

// NewCandidate packs a candidate.
func NewCandidate(diagonal, strand int) Candidate { return Candidate(strand<<62 | diagonal) }

// Diagonal is where the read would start on the axis.
func (c Candidate) Diagonal() int { return int(c &^ (1 << 62)) }

// Strand is dna.Forward or dna.Reverse.
func (c Candidate) Strand() int { return int(c >> 62) }

// Finder is one thread's scratch for finding places.
type Finder struct {
	Genome *genome.Genome

	window       dna.Duplex
	rises, falls []uint64
	tracer       tracer
}

// Hamming counts the mismatches of a strand on a diagonal, taking every reference base for known.
func Hamming(g *genome.Genome, read *dna.Strand, diagonal int) (count int) {
	for word := range dna.Words(read.Length) {
		low, high := g.Bits(diagonal + 64*word)
		count += bits.OnesCount64((low ^ read.Low[word]) | (high ^ read.High[word]) | read.Unknown[word])
	}
	return count - (64*dna.Words(read.Length) - read.Length)
}

// ClusterGap is the distance beyond which two candidates cannot share a place.
func ClusterGap(limit int) int { return 2*limit + 1 }

// Resolve appends the places within limit edits, given candidates among which is
// a diagonal of every alignment within the limit. It sorts the candidates.
func (f *Finder) Resolve(out []Place, read *dna.Duplex, candidates []Candidate, limit int) []Place {
	slices.Sort(candidates)
	for len(candidates) > 0 {
		size := 1
		for size < len(candidates) && candidates[size]-candidates[size-1] <= Candidate(ClusterGap(limit)) {
			size++
		}
		out = f.resolveCluster(out, read, candidates[0].Strand(), candidates[0].Diagonal(), candidates[size-1].Diagonal(), limit)
		candidates = candidates[size:]
	}
	return out
}

func (f *Finder) resolveCluster(out []Place, read *dna.Duplex, strand, low, high, limit int) []Place {
	g, length := f.Genome, read[strand].Length
	// Every alignment here touches this one diagonal. With at most one mismatch on
	// it, none is better and all share its start.
	if low == high && g.Known(low, low+length) {
		if mismatches := Hamming(g, &read[strand], low); mismatches <= min(limit, 1) {
			return append(out, Place{low, int32(g.ContigAt(low)), int16(mismatches), uint8(strand)})
		}
	}
	start, end := low-limit, high+limit+length
	for contig := g.ContigAt(start); contig < len(g.Contigs) && g.Contigs[contig].Start < end; contig++ {
		bounds := &g.Contigs[contig]
		// The read hangs over an edge by at most the limit.
		first, last := max(start, bounds.Start-2*limit), min(high+limit, bounds.End+2*limit-length)
		if first <= last {
			out = f.scanBand(out, read, strand, contig, first, last, limit)
		}
	}
	return out
}

// ResolveUngapped is Resolve for substitutions alone, where a read cannot hang over.
func (f *Finder) ResolveUngapped(out []Place, read *dna.Duplex, candidates []Candidate, limit int) []Place {
	slices.Sort(candidates)
	var previous Candidate
	for _, candidate := range slices.Compact(candidates) {
		diagonal, strand := candidate.Diagonal(), &read[candidate.Strand()]
		contig := f.Genome.ContigAt(diagonal)
		if bounds := &f.Genome.Contigs[contig]; diagonal < bounds.Start || diagonal+strand.Length > bounds.End {
			continue
		}
		f.Genome.Window(&f.window[dna.Forward], diagonal, diagonal+strand.Length)
		place := Place{diagonal, int32(contig), int16(mismatchesAt(strand, &f.window[dna.Forward], 0)), uint8(candidate.Strand())}
		switch {
		case int(place.Edits) > limit:
			continue
		case candidate != previous+1:
			out = append(out, place)
		case place.Edits < out[len(out)-1].Edits:
			out[len(out)-1] = place
		}
		previous = candidate
	}
	return out
}

func mismatchesAt(read, text *dna.Strand, offset int) (count int) {
	for at := 0; at < read.Length; at += 64 {
		count += bits.OnesCount64(read.Mismatches(at, text, offset+at) & dna.Mask(read.Length-at))
	}
	return count
}

package seeding

import (
	"github.com/culver-bio/culver/internal/dna"
)

// Variant is a string of at most 32 bases.
type Variant struct {
	Low, High uint32
	Length    int32
}

// then appends the lowest count bases of two planes.
func (v Variant) then(low, high uint64, count int) Variant {
	mask := dna.Mask(count)
	return Variant{v.Low | uint32(low&mask<<uint(v.Length)), v.High | uint32(high&mask<<uint(v.Length)), v.Length + int32(count)}
}

// With appends the base of a code.
func (v Variant) With(code uint64) Variant { return v.then(code, code>>1, 1) }

// AppendVariants appends every string within the given number of edits of
// strand[offset:offset+length], some more than once. An N always costs an edit.
// Extra bases are put only between those of the piece: one at either end belongs
// to its neighbour. length+edits must not exceed 32.
func AppendVariants(out []Variant, strand *dna.Strand, offset, length, edits int, gaps bool) []Variant {
	piece := piece{dna.Bits(strand.Low, offset), dna.Bits(strand.High, offset), dna.Bits(strand.Unknown, offset) & dna.Mask(length), length, gaps}
	return piece.complete(out, Variant{}, 0, edits)
}

type piece struct {
	low, high, unknown uint64
	length             int
	gaps               bool
}

// complete appends the variants that start with prefix, which stands for the bases before from.
func (p *piece) complete(out []Variant, prefix Variant, from, edits int) []Variant {
	if p.unknown>>from == 0 {
		out = append(out, prefix.then(p.low>>from, p.high>>from, p.length-from))
	}
	for at := from; at < p.length && edits > 0; at++ {
		own, known := p.low>>at&1|p.high>>at&1<<1, p.unknown>>at&1 == 0
		for code := range uint64(4) {
			if code == own && known {
				continue // inserting it here is the same as after it
			}
			out = p.complete(out, prefix.With(code), at+1, edits-1)
			if p.gaps && at > 0 {
				out = p.complete(out, prefix.With(code), at, edits-1)
			}
		}
		if p.gaps {
			out = p.complete(out, prefix, at+1, edits-1)
		}
		if !known {
			break
		}
		prefix = prefix.With(own)
	}
	return out
}

// variantSearch lays variants side by side in one sequence, 32 positions to each,
// so that the vector kernel samples them all in one call.
type variantSearch struct {
	variants []Variant
	sequence dna.Duplex
	sampled  []uint64
}

// AppendWindow appends one exact segment, looked up, for each variant of a window.
// A place where the window has at most so many edits matches one of them.
func (s *Seeder) AppendWindow(out []Segment, read *Read, offset, edits int, gaps bool) []Segment {
	v, k := &s.variants, s.Table.K
	v.variants = AppendVariants(v.variants[:0], &read.Planes[dna.Forward], offset, s.WindowLength(edits), edits, gaps)
	forward := &v.sequence[dna.Forward]
	forward.Resize(32 * len(v.variants))
	clear(forward.Low)
	clear(forward.High)
	clear(forward.Unknown)
	for i, variant := range v.variants {
		forward.Low[i/2] |= uint64(variant.Low) << (i & 1 * 32)
		forward.High[i/2] |= uint64(variant.High) << (i & 1 * 32)
	}
	forward.Seal()
	v.sequence[dna.Reverse].SetReverseComplement(forward)
	v.sampled = s.sampler.Sample(v.sampled, forward, k, s.Table.S)
	first := len(out)
	for i, variant := range v.variants {
		// The variant is a window long, so it has a sampled k-mer. One near its
		// middle lets the flanks cover the most.
		spare := int(variant.Length) - k
		at := dna.NextBit(v.sampled, 32*i+spare/2, 32*i+spare+1)
		if at > 32*i+spare {
			at = dna.PreviousBit(v.sampled, at-1)
		}
		probe, before := s.Table.Probe(&v.sequence, at), at-32*i
		out = append(out, Segment{Probe: probe, Mask: s.Table.Mask(probe, before, spare-before), Offset: int32(offset + before)})
		s.Prefetch.Add(s.Table.SlotAddress(probe))
	}
	s.Prefetch.Flush()
	s.Lookup(out[first:])
	return out
}

package kernel

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
)

// The order of s-mers is part of the index format.
const (
	smerSalt       = 0x5bd1e995
	smerMultiplier = 0x9e3779b1
)

// Sampler finds canonical closed syncmers (Edgar 2021): the k-mers whose first or
// last canonical s-mer is the least of all their s-mers, ties included. The rule
// reads the same on both strands, and any k-s consecutive k-mers hold one.
type Sampler struct {
	hashes []uint32
}

// Sample returns, in out if it is large enough, a plane with a bit for each
// position of strand at which a sampled k-mer with no unknown base starts.
// It needs s <= 16 and s < k <= 32.
func (sampler *Sampler) Sample(out []uint64, strand *dna.Strand, k, s int) []uint64 {
	out = dna.Resized(out, len(strand.Low))
	clear(out)
	kmers := strand.Length - k + 1
	if kmers <= 0 {
		return out
	}
	sampler.hashes = dna.Resized(sampler.hashes, 2*(strand.Length+64)) // the twin uses the second half too
	sample(out, strand, sampler.hashes, kmers, s, k-s)
	out[kmers>>6] &= dna.Mask(kmers & 63)
	for at := dna.NextBit(strand.Unknown, 0, strand.Length); at < strand.Length; {
		clearBits(out, max(at-k+1, 0), at+1)
		at = dna.NextBit(strand.Unknown, at+1, strand.Length)
	}
	return out
}

// clearBits clears a range of at most 64 bits.
func clearBits(plane []uint64, from, to int) {
	mask, shift := dna.Mask(to-from), uint(from)&63
	plane[from>>6] &^= mask << shift
	plane[from>>6+1] &^= mask >> 1 >> (63 - shift)
}

// sampleGo marks the k-mers whose first s-mer, or the one span further, is least.
func sampleGo(out []uint64, strand *dna.Strand, hashes []uint32, kmers, s, span int) {
	mask := dna.Mask(s)
	for start := 0; start < kmers+span; start += 32 {
		low, high := dna.Bits(strand.Low, start), dna.Bits(strand.High, start)
		// Aligned so that the first s-mer's other strand lies 32 bits up.
		otherLow, otherHigh := bits.Reverse64(low)>>uint(32-s), ^bits.Reverse64(high)>>uint(32-s)
		block := hashes[start:][:32]
		for i := range block {
			forward := uint32(low&mask | high&mask<<16)
			reverse := uint32(otherLow>>32&mask | otherHigh>>32&mask<<16)
			block[i] = (min(forward, reverse) ^ smerSalt) * smerMultiplier
			low, high, otherLow, otherHigh = low>>1, high>>1, otherLow<<1, otherHigh<<1
		}
	}
	// The least of a window is that of two shorter ones that cover it. Widths double in place.
	width, least := 1, hashes[len(hashes)/2:][:kmers+span]
	for source := hashes[:kmers+span]; 2*width <= span; width, source = 2*width, least {
		shifted := source[width:]
		for i := range shifted {
			least[i] = min(source[i], shifted[i])
		}
	}
	if width == 1 {
		least = hashes
	}
	for start := 0; start < kmers; start += 64 {
		first := hashes[start:min(start+64, kmers)]
		last, left, right := hashes[start+span:][:len(first)], least[start:][:len(first)], least[start+span+1-width:][:len(first)]
		var marks uint64
		for i := len(first) - 1; i >= 0; i-- {
			marks += marks + (uint64(min(first[i], last[i])^min(left[i], right[i]))-1)>>63
		}
		out[start>>6] = marks
	}
}

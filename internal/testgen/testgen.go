// Package testgen makes seeded random sequences for tests and for the demo sample.
package testgen

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
)

// Source is a seeded generator of sequences.
type Source struct{ *rand.Rand }

// New returns a generator whose output depends on seed alone.
func New(seed uint64) Source { return Source{rand.New(rand.NewPCG(seed, 1))} }

// Between returns a number from low to high, both included.
func (s Source) Between(low, high int) int { return low + s.IntN(high-low+1) }

// Text returns length letters drawn from alphabet.
func (s Source) Text(length int, alphabet string) []byte {
	text := make([]byte, length)
	for i := range text {
		text[i] = alphabet[s.IntN(len(alphabet))]
	}
	return text
}

// Bases returns length random bases.
func (s Source) Bases(length int) []byte { return s.Text(length, "ACGT") }

// Other returns a base that is not the given one.
func (s Source) Other(base byte) byte {
	return "ACGT"[(strings.IndexByte("ACGT", base)+s.Between(1, 3))%4]
}

// Substitute returns a copy with count substitutions at distinct positions.
func (s Source) Substitute(bases []byte, count int) []byte {
	out := slices.Clone(bases)
	for _, position := range s.Perm(len(out))[:min(count, len(out))] {
		out[position] = s.Other(out[position])
	}
	return out
}

// Edit returns a copy after count substitutions, insertions and deletions of one base.
func (s Source) Edit(bases []byte, count int) []byte {
	out := slices.Clone(bases)
	for ; count > 0 && len(out) > 1; count-- {
		switch position := s.IntN(len(out)); s.IntN(4) {
		case 0:
			out = slices.Insert(out, position, s.Bases(1)...)
		case 1:
			out = slices.Delete(out, position, position+1)
		default:
			out[position] = s.Other(out[position])
		}
	}
	return out
}

// Contig returns length bases with what makes genomes hard: copies of the given
// repeat on both strands, tandem repeats, homopolymers and ambiguity codes.
func (s Source) Contig(length int, repeat []byte) []byte {
	var out []byte
	for len(out) < length {
		switch s.IntN(12) {
		case 0, 1:
			out = append(out, s.Edit(repeat, s.IntN(len(repeat)/12+1))...)
		case 2:
			out = append(out, ReverseComplement(s.Edit(repeat, s.IntN(4)))...)
		case 3:
			unit := s.Bases(s.Between(1, 12))
			out = append(out, s.Edit(bytes.Repeat(unit, s.Between(20, 150)/len(unit)), s.IntN(4))...)
		case 4:
			out = append(out, bytes.Repeat(s.Text(1, "NNNRY"), s.Between(1, 3)*s.Between(1, 3)*s.Between(1, 3))...)
		default:
			out = append(out, s.Bases(s.Between(20, 600))...)
		}
	}
	return out[:length]
}

// ReverseComplement returns the other strand; an ambiguity code becomes N.
func ReverseComplement(bases []byte) []byte {
	out := make([]byte, len(bases))
	for i, base := range bases {
		out[len(out)-1-i] = "NTGCA"[strings.IndexByte("ACGT", base)+1]
	}
	return out
}

// Package dna holds sequences as bit planes: one bit per base in each of three
// arrays. Sixty-four bases are compared with two XORs and two ORs, and the
// result has one bit for each mismatch.
package dna

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Base codes are bits 1 and 2 of the ASCII letter, so packing needs no table
// and the complement flips the high bit.
const (
	A = iota
	C
	T
	G
	Unknown // matches nothing, itself included
)

// Letters maps a code to its letter.
const Letters = "ACTGN"

// spareWords follow every plane, so that Bits may start at or just past the end.
const spareWords = 2

// Strand is a sequence in one orientation. Positions past Length are unknown.
type Strand struct {
	Length             int
	Low, High, Unknown []uint64
}

// Bits returns the 64 bits of a plane that start at position.
func Bits(plane []uint64, position int) uint64 {
	word, shift := position>>6, uint(position)&63
	return plane[word]>>shift | plane[word+1]<<1<<(63-shift)
}

// Mask has its lowest count bits set; count may exceed 64.
func Mask(count int) uint64 { return 1<<uint(count) - 1 }

// Words is the number of words that hold length bases.
func Words(length int) int { return (length + 63) >> 6 }

// Resized returns a slice of the given length, reusing buffer when it can.
// The contents are unspecified.
func Resized[T any](buffer []T, length int) []T {
	if cap(buffer) >= length {
		return buffer[:length]
	}
	return slices.Grow(buffer[:0], length)[:length]
}

// Resize prepares the planes for length bases. The caller fills them and calls Seal.
func (s *Strand) Resize(length int) {
	s.Length = length
	if words := Words(length) + spareWords; words != len(s.Low) {
		s.Low, s.High, s.Unknown = Resized(s.Low, words), Resized(s.High, words), Resized(s.Unknown, words)
	}
}

// Seal marks everything past the end as unknown.
func (s *Strand) Seal() {
	last, keep := s.Length>>6, Mask(s.Length&63)
	for word := last; word < len(s.Low); word++ {
		s.Low[word] &= keep
		s.High[word] &= keep
		s.Unknown[word] |= ^keep
		keep = 0
	}
}

// lowBits gathers bit 0 of each of eight bytes.
func lowBits(eight uint64) uint64 {
	return (eight & 0x0101010101010101) * 0x0102040810204080 >> 56
}

// PackWord packs 64 letters, each of which is A, C, G, T or N.
func PackWord(letters *[64]byte) (low, high, unknown uint64) {
	for i := 56; i >= 0; i -= 8 {
		eight := binary.LittleEndian.Uint64(letters[i:])
		low = low<<8 | lowBits(eight>>1)
		high = high<<8 | lowBits(eight>>2)
		unknown = unknown<<8 | lowBits(eight>>3)
	}
	return low, high, unknown
}

// Pack sets s to letters, each of which is A, C, G, T or N.
func (s *Strand) Pack(letters []byte) {
	s.Resize(len(letters))
	word := 0
	for ; len(letters) >= 64; word, letters = word+1, letters[64:] {
		s.Low[word], s.High[word], s.Unknown[word] = PackWord((*[64]byte)(letters))
	}
	var tail [64]byte
	copy(tail[:], letters)
	s.Low[word], s.High[word], s.Unknown[word] = PackWord(&tail)
	s.Seal()
}

// SetReverseComplement sets s to the other strand of source.
func (s *Strand) SetReverseComplement(source *Strand) {
	s.Resize(source.Length)
	for word := range Words(source.Length) {
		start, shift := source.Length-64*(word+1), uint(0)
		if start < 0 {
			start, shift = 0, uint(-start)
		}
		s.Low[word] = bits.Reverse64(Bits(source.Low, start) << shift)
		s.High[word] = ^bits.Reverse64(Bits(source.High, start) << shift)
		if s.Unknown[word] = Bits(source.Unknown, start) << shift; s.Unknown[word] != 0 {
			s.Unknown[word] = bits.Reverse64(s.Unknown[word])
		}
	}
	s.Seal()
}

// SetMasked sets s to source with every base outside [start, end) unknown.
func (s *Strand) SetMasked(source *Strand, start, end int) {
	s.Resize(source.Length)
	copy(s.Low, source.Low)
	copy(s.High, source.High)
	for word, unknown := range source.Unknown {
		s.Unknown[word] = unknown | Mask(max(start-64*word, 0)) | ^Mask(max(end-64*word, 0))
	}
}

// Code returns the code at position.
func (s *Strand) Code(position int) byte {
	word, shift := position>>6, uint(position)&63
	if s.Unknown[word]>>shift&1 != 0 {
		return Unknown
	}
	return byte(s.Low[word]>>shift&1 | s.High[word]>>shift&1<<1)
}

// Mismatches has a bit set for each of the 64 positions, from position in s and
// otherPosition in other, where the two do not match.
func (s *Strand) Mismatches(position int, other *Strand, otherPosition int) uint64 {
	return (Bits(s.Low, position) ^ Bits(other.Low, otherPosition)) |
		(Bits(s.High, position) ^ Bits(other.High, otherPosition)) |
		Bits(s.Unknown, position) | Bits(other.Unknown, otherPosition)
}

// UnknownCount is the number of unknown bases.
func (s *Strand) UnknownCount() int {
	count := s.Length - 64*Words(s.Length) // the padding of the last word
	for _, word := range s.Unknown[:Words(s.Length)] {
		count += bits.OnesCount64(word)
	}
	return count
}

// byteSpread moves bit i of its index to byte i.
var byteSpread = func() (table [256]uint64) {
	for value := range table {
		for bit := range 8 {
			table[value] |= uint64(value>>bit&1) << (8 * bit)
		}
	}
	return table
}()

// Codes returns one code per base, in buffer if it is large enough. An unknown
// base becomes the given code.
func (s *Strand) Codes(buffer []byte, unknownCode byte) []byte {
	buffer = Resized(buffer, 64*Words(s.Length))
	for word := range Words(s.Length) {
		low, high, unknown := s.Low[word], s.High[word], s.Unknown[word]
		low, high = low&^unknown, high&^unknown
		out := buffer[64*word:][:64]
		for i := 0; i < 64; i += 8 {
			binary.LittleEndian.PutUint64(out[i:],
				byteSpread[byte(low)]|byteSpread[byte(high)]<<1|byteSpread[byte(unknown)]*uint64(unknownCode))
			low, high, unknown = low>>8, high>>8, unknown>>8
		}
	}
	return buffer[:s.Length]
}

// Duplex is a sequence and its reverse complement, indexed by Forward and Reverse.
type Duplex [2]Strand

// The two orientations.
const (
	Forward = 0
	Reverse = 1
)

// Pack sets both strands from letters, each of which is A, C, G, T or N.
func (d *Duplex) Pack(letters []byte) {
	d[Forward].Pack(letters)
	d[Reverse].SetReverseComplement(&d[Forward])
}

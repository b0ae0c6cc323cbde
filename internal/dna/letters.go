package dna

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

const eachByte = 0x0101010101010101

// Nucleotide maps a byte of a sequence file to its upper-case IUPAC letter, with
// U as T and '.' as N. It is 0 for a byte that is no nucleotide code.
var Nucleotide = func() (table [256]byte) {
	for _, letter := range []byte("ACGTRYSWKMBDHVN") {
		table[letter], table[letter|0x20] = letter, letter
	}
	table['U'], table['u'], table['.'] = 'T', 'T', 'N'
	return table
}()

// Plain maps a nucleotide code to A, C, G, T or N, and any other byte to 0.
var Plain = func() (table [256]byte) {
	for value, letter := range Nucleotide {
		switch letter {
		case 0, 'A', 'C', 'G', 'T':
			table[value] = letter
		default:
			table[value] = 'N'
		}
	}
	return table
}()

// SetLetters is the IUPAC letter of each set of the bits A=1, C=2, G=4 and T=8.
const SetLetters = "-ACMGRSVTWYHKDBN"

// BaseSet maps a nucleotide code to the set of bases that it stands for, and any other byte to 0.
var BaseSet = func() (table [256]byte) {
	for value, letter := range Nucleotide {
		table[value] = byte(max(strings.IndexByte(SetLetters, letter), 0))
	}
	return table
}()

// AllACGT reports whether letters holds only upper-case A, C, G and T.
func AllACGT(letters []byte) bool {
	var wrong uint64
	for ; len(letters) >= 8; letters = letters[8:] {
		eight := binary.LittleEndian.Uint64(letters)
		// Rebuild each letter from its two code bits: T alone breaks the pattern 0x41|code<<1.
		isT := eight >> 2 &^ (eight >> 1) & eachByte
		wrong |= eight ^ (eight&(6*eachByte) | 0x41*eachByte) ^ isT*0x11
	}
	for _, letter := range letters {
		if Plain[letter] != letter || letter == 'N' || letter == 0 {
			return false
		}
	}
	return wrong == 0
}

// complement swaps A with T and C with G in each byte, and keeps N.
func complement(eight uint64) uint64 {
	strong, unknown := eight>>1&eachByte, eight>>3&eachByte
	return eight ^ (strong^eachByte)*0x15 ^ (strong&^unknown)*0x04
}

// AppendReverseComplement appends the other strand of letters, each of which is
// A, C, G, T or N.
func AppendReverseComplement(out, letters []byte) []byte {
	end := len(letters)
	for ; end >= 8; end -= 8 {
		out = binary.LittleEndian.AppendUint64(out, complement(binary.BigEndian.Uint64(letters[end-8:])))
	}
	for ; end > 0; end-- {
		out = append(out, byte(complement(uint64(letters[end-1]))))
	}
	return out
}

// AppendReversed appends text from its last byte to its first.
func AppendReversed(out, text []byte) []byte {
	end := len(text)
	for ; end >= 8; end -= 8 {
		out = binary.LittleEndian.AppendUint64(out, binary.BigEndian.Uint64(text[end-8:]))
	}
	for ; end > 0; end-- {
		out = append(out, text[end-1])
	}
	return out
}

// NextBit returns the first set position of a plane in [from, limit), or limit.
func NextBit(plane []uint64, from, limit int) int {
	for from < limit {
		if word := plane[from>>6] >> (uint(from) & 63); word != 0 {
			return min(from+bits.TrailingZeros64(word), limit)
		}
		from = from | 63 + 1
	}
	return limit
}

// PreviousBit returns the last set position of a plane at or before from, or -1.
func PreviousBit(plane []uint64, from int) int {
	for from >= 0 {
		if word := plane[from>>6] << (63 - uint(from)&63); word != 0 {
			return from - bits.LeadingZeros64(word)
		}
		from = from&^63 - 1
	}
	return -1
}

// Mix scrambles a value so that every bit of the result depends on all of its bits.
func Mix(value uint64) uint64 {
	value = (value ^ value>>32) * 0x9e3779b97f4a7c15
	value = (value ^ value>>29) * 0xd1b54a32d192ed03
	return value ^ value>>32
}

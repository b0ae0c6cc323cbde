package inflate

import (
	"math/bits"
	"slices"
)

// Guess decodes part of a stream before what precedes it is known, so that threads
// can share one stream (Kerbiriou and Chikhi 2019; Knespel and Brunst 2023). It starts
// at whatever looks like a block's header. It is right if the decoder of the
// preceding part arrives exactly there, between blocks.
type Guess struct {
	// Start is the bit of that header, or negative if there is no guess.
	Start int
	// Decoder is where the guess ended.
	Decoder Decoder

	// out starts with the window, in which element i is 256+i: matches copy those
	// like bytes, and letters says what they turned out to be.
	out     []uint16
	letters [1 << 16]byte
}

// maxExpansion is the ratio beyond which a guess stops early.
const maxExpansion = 8

// Make decodes from the first header in the bits [from, stop) up to stop.
func (g *Guess) Make(input []byte, from, stop int) {
	input = input[:stop>>3+InputSlack]
	for len(g.out) < Window {
		g.out = append(g.out, uint16(256+len(g.out)))
	}
	g.out = slices.Grow(g.out[:Window], (stop-from)/8*maxExpansion)
	wasted := 0 // bits decoded from wrong starts, which damaged data could offer without end
	for g.Start = nextHeader(input, from, stop); g.Start < stop && wasted < stop-from; g.Start = nextHeader(input, g.Start+1, stop) {
		var err error
		g.Decoder.Start(g.Start)
		if g.out, err = Decode(&g.Decoder, g.out[:Window], 0, input, stop); err == nil {
			return
		}
		wasted += g.Decoder.Bit - g.Start
	}
	g.Start = -1
}

// codeSpace is how many of 128 codes four lengths of a precode take up.
var codeSpace = func() (table [1 << 12]uint16) {
	for lengths := range table {
		for shift := 0; shift < 12; shift += 3 {
			table[lengths] += 128 >> (lengths >> shift & 7) & 127
		}
	}
	return table
}()

// nextHeader looks for a block with dynamic codes that is not the last, and whose precode is complete.
func nextHeader(input []byte, from, stop int) int {
	const step = 32
	for ; from < stop; from += step {
		word := peek(input, from)
		tooMany := word >> 1 & (word >> 2) & (word >> 3) & (word >> 4) // a count of five bits is 30 or 31
		for starts := uint32(^word &^ (word >> 1) & (word >> 2) &^ (tooMany >> 3) &^ (tooMany >> 8)); starts != 0; starts &= starts - 1 {
			at := bits.TrailingZeros32(starts)
			lengths := peek(input, from+at+17) & (1<<(3*(4+word>>at>>13&15)) - 1)
			if codeSpace[lengths&4095]+codeSpace[lengths>>12&4095]+codeSpace[lengths>>24&4095]+codeSpace[lengths>>36&4095]+codeSpace[lengths>>48&4095] == 128 {
				return from + at
			}
		}
	}
	return stop
}

// Length is the number of bytes decoded.
func (g *Guess) Length() int { return len(g.out) - Window }

// Settle takes the Window bytes that precede a right guess, and replaces them with those that end it.
func (g *Guess) Settle(window []byte) {
	for value := range 256 {
		g.letters[value] = byte(value)
	}
	copy(g.letters[256:], window)
	g.resolve(window, g.out[g.Length():])
}

// Bytes fills out, which is Length long, once the guess is settled.
func (g *Guess) Bytes(out []byte) { g.resolve(out, g.out[Window:]) }

func (g *Guess) resolve(out []byte, elements []uint16) {
	for letters := &g.letters; len(elements) >= 8 && len(out) >= 8; elements, out = elements[8:], out[8:] {
		out[0], out[1], out[2], out[3] = letters[elements[0]], letters[elements[1]], letters[elements[2]], letters[elements[3]]
		out[4], out[5], out[6], out[7] = letters[elements[4]], letters[elements[5]], letters[elements[6]], letters[elements[7]]
	}
	for i, element := range elements {
		out[i] = g.letters[element]
	}
}

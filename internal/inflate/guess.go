package inflate

import "slices"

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
	for g.Start = from; g.Start < stop; g.Start++ {
		if looksLikeHeader(input, g.Start) {
			var err error
			g.Decoder.Start(g.Start)
			if g.out, err = Decode(&g.Decoder, g.out[:Window], 0, input, stop); err == nil {
				return
			} else if len(g.out) > 2*Window { // the data is at fault, not the start
				break
			}
		}
	}
	g.Start = -1
}

// looksLikeHeader tests for a block with dynamic codes that is not the last, and whose precode is complete.
func looksLikeHeader(input []byte, bit int) bool {
	start := peek(input, bit)
	if start&7 != dynamicCodes<<1 || start>>3&31 > symbolCount-257 || start>>8&31 >= distanceCount {
		return false
	}
	used, lengths := 0, peek(input, bit+17)
	for range 4 + start>>13&15 {
		used, lengths = used+128>>(lengths&7)&127, lengths>>3
	}
	return used == 128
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
	out = out[:len(elements)]
	for i, element := range elements {
		out[i] = g.letters[element]
	}
}

package inflate

import "math/bits"

const (
	endOfBlock    = 256
	symbolCount   = 286
	distanceCount = 30
	longestCode   = 15
	noSymbol      = 0xfff

	// The tables are indexed by this many bits: more would hold more in an entry,
	// but take longer to build for each block.
	symbolBits   = 11
	distanceBits = 9
	// shortMatch is the longest that one copy covers.
	shortMatch = 16
)

// An entry of tables.symbols is, from the lowest bit: the bits that it consumes (6),
// uncommon (1), whether it has a match (1), the match's length (6), the number of
// literals before the match (2), and those literals (16).
//
// An entry of tables.distances is the bits that it consumes (6), uncommon (2), the
// bits of those that are the code (8), and the least distance (16).
const (
	uncommon          = 1 << 6
	hasMatch          = 1 << 7
	hasMatchShift     = 31 - 7
	lengthShift       = 8
	lengthMask        = 63
	literalCountShift = 14
)

// valueRange is what a symbol for a length or a distance stands for.
type valueRange struct{ base, extraBits uint16 }

var lengthRanges, distanceRanges = func() (lengths [symbolCount]valueRange, distances [distanceCount]valueRange) {
	fill := func(ranges []valueRange, base uint16, perStep int) {
		for i := range ranges {
			ranges[i] = valueRange{base, uint16(max(i/perStep-1, 0))}
			base += 1 << ranges[i].extraBits
		}
	}
	fill(lengths[endOfBlock+1:], 3, 4)
	fill(distances[:], 1, 2)
	lengths[symbolCount-1] = valueRange{258, 0}
	return lengths, distances
}()

// code is a canonical Huffman code.
type code struct {
	// short holds symbol<<4 | length for each value of the next shortBits, or 0 for a longer code.
	short     [1 << symbolBits]uint16
	shortBits int
	// For each length: one past its last code, and where that would be in sorted.
	ends, offsets [longestCode + 1]int
	sorted        [288]uint16
}

// build reports false unless the lengths make a complete code, or one of at most a single bit.
func (c *code) build(lengths []uint8, shortBits int) bool {
	var counts, next [longestCode + 1]int
	for _, length := range lengths {
		counts[length&longestCode]++
	}
	c.shortBits = shortBits
	for length := 1; length <= longestCode; length++ {
		next[length] = c.offsets[length-1]
		c.ends[length], c.offsets[length] = 2*c.ends[length-1]+counts[length], c.offsets[length-1]+counts[length]
	}
	if used := c.offsets[longestCode]; c.ends[longestCode] != 1<<longestCode && (used > 1 || used != counts[1]) {
		return false
	}
	for symbol, length := range lengths {
		if length > 0 {
			c.sorted[next[length]] = uint16(symbol)
			next[length]++
		}
	}
	// The table for one more bit is the one so far, twice, with the codes of that length added.
	c.short[0] = 0
	for length := 1; length <= shortBits; length++ {
		copy(c.short[1<<(length-1):1<<length], c.short[:])
		for i, symbol := range c.sorted[c.offsets[length-1]:c.offsets[length]] {
			c.short[bits.Reverse16(uint16(2*c.ends[length-1]+i))>>(16-length)] = symbol<<4 | uint16(length)
		}
	}
	return true
}

// decode returns the symbol that input starts with, or noSymbol, and its length.
func (c *code) decode(input uint64) (symbol, length int) {
	if entry := c.short[input&(1<<c.shortBits-1)]; entry != 0 {
		return int(entry >> 4), int(entry & 15)
	}
	for length = c.shortBits + 1; length <= longestCode; length++ {
		if value := int(bits.Reverse16(uint16(input)) >> (16 - length)); value < c.ends[length] {
			return int(c.sorted[c.offsets[length]-c.ends[length]+value]), length
		}
	}
	return noSymbol, 1
}

// tables holds a block's two codes, plain and laid out for decodeCommon.
type tables struct {
	symbols                  [1 << symbolBits]uint32
	distances                [1 << distanceBits]uint32
	symbolCode, distanceCode code
}

func (t *tables) build(symbolLengths, distanceLengths []uint8) error {
	if symbolLengths[endOfBlock] == 0 || !t.symbolCode.build(symbolLengths, symbolBits) || !t.distanceCode.build(distanceLengths, distanceBits) {
		return ErrCorrupt
	}
	for index, entry := range t.distanceCode.short[:len(t.distances)] {
		if t.distances[index] = uncommon | 1<<16; entry != 0 && entry>>4 < distanceCount {
			distances, length := distanceRanges[entry>>4], uint32(entry&15)
			t.distances[index] = uint32(distances.base)<<16 | length<<8 | (length + uint32(distances.extraBits))
		}
	}
	t.fillSymbols(t.symbols[:], 2)
	return nil
}

// fillSymbols fills a table, of any width, with entries of at most so many literals.
func (t *tables) fillSymbols(table []uint32, literals int) {
	c, width := &t.symbolCode, bits.Len(uint(len(table)-1))
	var tails [1 << (symbolBits - 1)]uint32
	for index := range table {
		table[index] = uncommon
	}
	for length := 1; length <= width; length++ {
		tail, filled := tails[:len(table)>>length], false
		for i, symbol := range c.sorted[c.offsets[length-1]:c.offsets[length]] {
			first := int(bits.Reverse16(uint16(2*c.ends[length-1]+i)) >> (16 - length))
			switch {
			case symbol < endOfBlock && literals > 0:
				if !filled {
					t.fillTails(tail, literals-1)
					filled = true
				}
				own := uint32(symbol)<<16 | 1<<literalCountShift | uint32(length)
				for rest, entry := range tail {
					table[first|rest<<length] = own + entry
				}
			case symbol > endOfBlock && symbol < symbolCount:
				lengths := lengthRanges[symbol]
				consumed := length + int(lengths.extraBits)
				for rest := 0; rest < len(tail) && consumed <= width; rest++ {
					if match := int(lengths.base) + rest&(1<<lengths.extraBits-1); match <= shortMatch {
						table[first|rest<<length] = uint32(match<<lengthShift | hasMatch | consumed)
					}
				}
			}
		}
	}
}

// fillTails fills a table with what may be added to an entry that holds one literal.
func (t *tables) fillTails(table []uint32, literals int) {
	t.fillSymbols(table, literals)
	for index, entry := range table {
		if table[index] = entry&0xffff | entry>>16<<24; entry == uncommon {
			table[index] = 0
		}
	}
}

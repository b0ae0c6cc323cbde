package inflate

import "slices"

// The kinds of block.
const (
	stored = iota
	fixedCodes
	dynamicCodes
)

var fixedLengths = slices.Concat(
	slices.Repeat([]uint8{8}, 144), slices.Repeat([]uint8{9}, 112), slices.Repeat([]uint8{7}, 24), slices.Repeat([]uint8{8}, 8),
	slices.Repeat([]uint8{5}, 32))

func (d *Decoder) readHeader(input []byte) error {
	d.lastBlock, d.state = d.take(input, 1) == 1, inCodedBlock
	switch d.take(input, 2) {
	case stored:
		d.Bit, d.state = (d.Bit+7)&^7, inStoredBlock
		if d.storedLeft = d.take(input, 16); d.storedLeft^d.take(input, 16) == 0xffff {
			if d.storedLeft == 0 {
				d.endBlock()
			}
			return nil
		}
	case fixedCodes:
		return d.build(fixedLengths[:288], fixedLengths[288:])
	case dynamicCodes:
		return d.readCodes(input)
	}
	return ErrCorrupt
}

// precodeOrder is the order in which a header lists the code that its lengths are written in.
var precodeOrder = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

func (d *Decoder) readCodes(input []byte) error {
	symbols, distances, listed := 257+d.take(input, 5), 1+d.take(input, 5), 4+d.take(input, 4)
	var precodeLengths [len(precodeOrder)]uint8
	for _, symbol := range precodeOrder[:listed] {
		precodeLengths[symbol] = uint8(d.take(input, 3))
	}
	precode := &d.symbolCode
	if symbols > symbolCount || distances > distanceCount || !precode.build(precodeLengths[:], 7) {
		return ErrCorrupt
	}
	var lengths [symbolCount + distanceCount]uint8
	for filled := 0; filled < symbols+distances; {
		symbol, size := precode.decode(peek(input, d.Bit))
		length, repeats := uint8(0), 1
		switch d.Bit += size; {
		case symbol < 16:
			length = uint8(symbol)
		case symbol == 16 && filled > 0:
			length, repeats = lengths[filled-1], 3+d.take(input, 2)
		case symbol == 17:
			repeats = 3 + d.take(input, 3)
		case symbol == 18:
			repeats = 11 + d.take(input, 7)
		default:
			return ErrCorrupt
		}
		if filled+repeats > symbols+distances {
			return ErrCorrupt
		}
		for range repeats {
			lengths[filled], filled = length, filled+1
		}
	}
	return d.build(lengths[:symbols], lengths[symbols:][:distances])
}

// Package inflate decodes DEFLATE (RFC 1951), several times faster on FASTQ than
// the libraries do. Sequence data mixes literals and short matches at random, so a
// decoder that branches on which comes next mostly waits for mispredictions. Here
// one table entry holds up to two literals and a match, and every entry takes the
// same path.
package inflate

import (
	"encoding/binary"
	"errors"
	"unsafe"
)

const (
	// Window is the furthest that a match reaches back.
	Window = 1 << 15
	// InputSlack is how far past its stop a decoder may read: a block's header.
	InputSlack = 1 << 10
	// OutputSlack is the room that a decoder leaves unused, since it writes ahead.
	OutputSlack = 258 + 2*shortMatch
)

// ErrCorrupt reports data that is not DEFLATE.
var ErrCorrupt = errors.New("invalid DEFLATE stream")

// Element is a decoded byte. The wide kind has room to say "a byte not yet known".
type Element interface{ uint8 | uint16 }

type state uint8

const (
	betweenBlocks state = iota
	inStoredBlock
	inCodedBlock
	ended
)

// Decoder is a position in a stream. The zero value is at the start of one.
type Decoder struct {
	// Bit is where the decoder is in its input. The caller adjusts it when it moves the input.
	Bit int

	state      state
	lastBlock  bool
	storedLeft int
	tables
}

// Start puts the decoder at a block's header.
func (d *Decoder) Start(bit int) { d.Bit, d.state = bit, betweenBlocks }

// Ended reports whether the stream's last block is done.
func (d *Decoder) Ended() bool { return d.state == ended }

// BetweenBlocks reports whether a block's header comes next.
func (d *Decoder) BetweenBlocks() bool { return d.state == betweenBlocks }

// Full reports whether Decode would add nothing to out.
func Full[T Element](out []T) bool { return len(out) >= cap(out)-OutputSlack }

// Decode appends to out until it is Full, the stream ends, or the decoder reaches
// the bit stop. Matches may reach back to out[start].
//
// Out must already be Window long, whatever it holds, and the input's capacity must
// reach InputSlack past stop. If Bit ends up past the real input, that was cut short,
// whatever the error.
func Decode[T Element](d *Decoder, out []T, start int, input []byte, stop int) (_ []T, err error) {
	input = input[:stop>>3+InputSlack]
	_ = out[Window-1]
	for err == nil && d.state != ended && d.Bit < stop && !Full(out) {
		switch d.state {
		case betweenBlocks:
			err = d.readHeader(input)
		case inStoredBlock:
			count := min(d.storedLeft, cap(out)-len(out), (stop-d.Bit+7)>>3)
			for _, value := range input[d.Bit>>3:][:count] {
				out = append(out, T(value))
			}
			if d.Bit, d.storedLeft = d.Bit+8*count, d.storedLeft-count; d.storedLeft == 0 {
				d.endBlock()
			}
		default:
			if out = decodeCommon(d, out, start, input, stop); d.Bit < stop && !Full(out) {
				out, err = decodeSymbol(d, out, start, input)
			}
		}
	}
	return out, err
}

func (d *Decoder) endBlock() {
	if d.state = betweenBlocks; d.lastBlock {
		d.state = ended
	}
}

// peek returns at least 57 bits.
func peek(input []byte, bit int) uint64 {
	return binary.LittleEndian.Uint64(input[bit>>3:]) >> (bit & 7)
}

func (d *Decoder) take(input []byte, count int) int {
	value := peek(input, d.Bit) & (1<<count - 1)
	d.Bit += count
	return int(value)
}

// decodeCommon goes on while the tables hold the whole answer, which leaves any
// error to decodeSymbol. It needs no bounds checks: the loop's limits leave the
// slack, and no distance exceeds the Window that out starts with.
func decodeCommon[T Element](d *Decoder, out []T, start int, input []byte, stop int) []T {
	width := int(unsafe.Sizeof(out[0]))
	source, target := unsafe.Pointer(unsafe.SliceData(input)), unsafe.Pointer(unsafe.SliceData(out))
	at, limit := len(out), cap(out)-OutputSlack
	// The buffer holds the input up to the byte next; count of its bits are unused.
	next, count := d.Bit>>3+7, uint(56-d.Bit&7)
	buffer := peek(input, d.Bit)
	for at < limit && next < stop>>3 {
		entry := d.symbols[buffer&(1<<symbolBits-1)]
		rest := buffer >> (entry & 63)
		far := d.distances[rest&(1<<distanceBits-1)]
		distance := int(far>>16) + int(rest&(1<<(far&63)-1)>>(far>>8&63))
		far &= uint32(int32(entry<<hasMatchShift) >> 31)
		length, match := int(entry>>lengthShift&lengthMask), at+int(entry>>literalCountShift&3)
		if (entry|far)&uncommon != 0 || length > distance || distance > match-start && length > 0 {
			break
		}
		literals := (*[2]T)(unsafe.Add(target, at*width))
		literals[0], literals[1] = T(byte(entry>>16)), T(entry>>24)
		copied := *(*[shortMatch]T)(unsafe.Add(target, (match-distance)*width))
		*(*[shortMatch]T)(unsafe.Add(target, match*width)) = copied
		at, count = match+length, count-uint((entry+far)&63)
		buffer = rest>>(far&63) | binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(source, next))[:])<<(count&63)
		next, count = next+int(count^63)>>3, count|56
	}
	d.Bit = 8*next - int(count)
	return out[:at]
}

// decodeSymbol decodes one literal, match or end of block, as the RFC has it.
func decodeSymbol[T Element](d *Decoder, out []T, start int, input []byte) ([]T, error) {
	symbol, size := d.symbolCode.decode(peek(input, d.Bit))
	switch d.Bit += size; {
	case symbol < endOfBlock:
		return append(out, T(symbol)), nil
	case symbol == endOfBlock:
		d.endBlock()
		return out, nil
	case symbol >= symbolCount:
		return out, ErrCorrupt
	}
	length := int(lengthRanges[symbol].base) + d.take(input, int(lengthRanges[symbol].extraBits))
	symbol, size = d.distanceCode.decode(peek(input, d.Bit))
	if d.Bit += size; symbol >= distanceCount {
		return out, ErrCorrupt
	}
	from := len(out) - int(distanceRanges[symbol].base) - d.take(input, int(distanceRanges[symbol].extraBits))
	if from < start {
		return out, ErrCorrupt
	}
	at := len(out)
	out = out[:at+length+shortMatch]
	switch distance := at - from; {
	case distance >= shortMatch:
		for done := 0; done < length; done += shortMatch {
			copied := [shortMatch]T(out[from+done:])
			*(*[shortMatch]T)(out[at+done:]) = copied
		}
	case distance == 1:
		v := out[from]
		for done := 0; done < length; done += 8 {
			*(*[8]T)(out[at+done:]) = [8]T{v, v, v, v, v, v, v, v}
		}
	default:
		for i := range length {
			out[at+i] = out[from+i]
		}
	}
	return out[:at+length], nil
}

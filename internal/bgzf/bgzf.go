// Package bgzf packs and unpacks single BGZF blocks (SAMv1 section 4.1), so that
// any thread can do so on its own. A series of blocks is a valid gzip file.
package bgzf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/klauspost/compress/flate"

	"github.com/culver-bio/culver/internal/inflate"
)

const (
	// HeaderSize is the length of the usual header, whose only extra field is the block size.
	HeaderSize  = 18
	trailerSize = 8
	// FullBlock is the most data that a writer puts in a block: it still fits if it does not compress.
	FullBlock = 0xff00
	maxBlock  = 1 << 16
)

const header = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"

// End is the empty block that ends a file.
const End = header + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"

// ErrCorrupt reports a block whose size or checksum is wrong.
var ErrCorrupt = errors.New("BGZF block with a wrong size or checksum")

// BlockSize returns the size of the block that starts with these bytes, or 0 if it is not BGZF.
func BlockSize(start []byte) int {
	if len(start) < HeaderSize || string(start[:4]) != header[:4] || string(start[10:16]) != header[10:] {
		return 0
	}
	return int(binary.LittleEndian.Uint16(start[16:])) + 1
}

// DataSize returns how much data a whole block holds.
func DataSize(block []byte) (int, error) {
	if len(block) < HeaderSize+trailerSize {
		return 0, ErrCorrupt
	}
	size := binary.LittleEndian.Uint32(block[len(block)-4:])
	if size > maxBlock {
		return 0, ErrCorrupt
	}
	return int(size), nil
}

// Unpack appends the data of a whole block to out, which must be at least
// inflate.Window long. The block's capacity must have inflate.InputSlack to spare.
func Unpack(decoder *inflate.Decoder, out, block []byte) ([]byte, error) {
	size, err := DataSize(block)
	if err != nil {
		return out, err
	}
	start, trailer := len(out), len(block)-trailerSize
	decoder.Start(8 * HeaderSize)
	out, err = inflate.Decode(decoder, slices.Grow(out, size+inflate.OutputSlack+1), start, block, 8*trailer)
	if err != nil || !decoder.Ended() || (decoder.Bit+7)/8 != trailer || len(out)-start != size ||
		crc32.ChecksumIEEE(out[start:]) != binary.LittleEndian.Uint32(block[trailer:]) {
		return out[:start], ErrCorrupt
	}
	return out, nil
}

// Packer deflates blocks.
type Packer struct {
	deflater *flate.Writer
	packed   bytes.Buffer
}

// NewPacker returns a packer for a level from 0 (stored) to 9.
func NewPacker(level int) (*Packer, error) {
	deflater, err := flate.NewWriter(nil, level)
	return &Packer{deflater: deflater}, err
}

// Append appends data as blocks.
func (p *Packer) Append(out, data []byte) []byte {
	for part := range slices.Chunk(data, FullBlock) {
		p.packed.Reset()
		p.deflater.Reset(&p.packed)
		_, _ = p.deflater.Write(part) // a bytes.Buffer does not fail
		_ = p.deflater.Close()
		out = append(out, header...)
		out = binary.LittleEndian.AppendUint16(out, uint16(HeaderSize+p.packed.Len()+trailerSize-1))
		out = append(out, p.packed.Bytes()...)
		out = binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(part))
		out = binary.LittleEndian.AppendUint32(out, uint32(len(part)))
	}
	return out
}

package stream

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/inflate"
)

// gunzip delivers the members of a gzip file (RFC 1952).
type gunzip struct {
	*Stream
	out *readAhead

	// input holds the bytes of the file from the decoder's position on.
	input    []byte
	inputErr error
	decoder  inflate.Decoder
	// window is the last bytes of the member, of which it has so many.
	window [inflate.Window]byte
	known  int

	// guesses is nil unless threads share a member.
	guesses chan *guess
	// lastBlocked is the size of the data in the last member, if that was a BGZF block, and in the one before.
	lastBlocked, previousBlocked int

	// These belong to the goroutine that reads the content.
	sum, size uint32
}

func (s *Stream) startGunzip(threads int) *readAhead {
	g := &gunzip{Stream: s}
	g.makeGuesses(threads)
	return startReadAhead("gzip", min(4+threads, 32), func(out *readAhead) (err error) {
		for g.out = out; err == nil; {
			switch start := g.peek(bgzf.HeaderSize); {
			case len(start) == 0 && errors.Is(g.inputErr, io.EOF):
				return g.checkEnd("")
			case len(start) > 0 && start[0] == 0:
				return g.skipPadding()
			case bgzf.BlockSize(start) > 0:
				err = g.inflateBlocks()
			default:
				err = g.inflateMember()
			}
		}
		return err
	})
}

// peek returns at least size bytes from the decoder's position, unless the input
// has ended. They have inflate.InputSlack to spare.
func (g *gunzip) peek(size int) []byte {
	if used := g.decoder.Bit / 8; len(g.input)-used < size && g.inputErr == nil {
		size = max(size, PeekSize)
		g.input, g.decoder.Bit = g.input[:copy(g.input, g.input[used:])], g.decoder.Bit%8
		g.input, g.inputErr = fill(slices.Grow(g.input, size-len(g.input)+inflate.InputSlack), g.raw, size)
	}
	return g.input[g.decoder.Bit/8:]
}

// next consumes size whole bytes.
func (g *gunzip) next(size int) ([]byte, error) {
	data := g.peek(size)
	if len(data) < size {
		return nil, g.inputErr
	}
	g.decoder.Bit += 8 * size
	return data[:size], nil
}

var errNoHeader = errors.New("other data where a gzip header should be")

// skipPadding accepts zeros that run to the end of the file, as gzip does.
func (g *gunzip) skipPadding() error {
	for rest := g.peek(1); len(rest) > 0; rest = g.peek(1) {
		if g.decoder.Bit += 8 * len(rest); slices.Max(rest) > 0 {
			return errNoHeader
		}
	}
	if !errors.Is(g.inputErr, io.EOF) {
		return g.inputErr
	}
	return g.checkEnd("ends in zeros after its last gzip member")
}

// The flags of a member's header.
const (
	hasHeaderSum = 2 << iota
	hasExtra
	hasName
	hasComment
)

func (g *gunzip) readHeader() error {
	var sum uint32
	var err error
	take := func(size int) (data []byte) {
		if err == nil {
			data, err = g.next(size)
		}
		if sum = crc32.Update(sum, crc32.IEEETable, data); err != nil {
			return make([]byte, size)
		}
		return data
	}
	if start := g.peek(3); string(start[:min(len(start), 3)]) != "\x1f\x8b\x08"[:min(len(start), 3)] {
		return errNoHeader
	}
	flags := take(10)[3]
	if flags >= 2*hasComment {
		return errors.New("unknown flags in a gzip header")
	}
	if flags&hasExtra != 0 {
		take(int(binary.LittleEndian.Uint16(take(2))))
	}
	for _, text := range []byte{hasName, hasComment} {
		for more := flags&text != 0; more; {
			more = take(1)[0] != 0
		}
	}
	if want := uint16(sum); flags&hasHeaderSum != 0 && binary.LittleEndian.Uint16(take(2)) != want && err == nil {
		return errors.New("wrong checksum of a gzip header")
	}
	return err
}

func (g *gunzip) inflateMember() error {
	err := g.readHeader()
	g.decoder.Start(g.decoder.Bit)
	g.known, g.lastBlocked = 0, 0
	// A member must prove long before threads share it.
	for rounds := 0; err == nil && !g.decoder.Ended(); rounds++ {
		if g.guesses != nil && rounds*PeekSize >= pieceSize && g.inputErr == nil {
			err = g.inflateTogether()
		} else {
			g.peek(PeekSize / 2)
			err = g.inflateUntil(g.stop())
		}
		if err == nil && !g.decoder.Ended() && g.inputErr != nil && g.decoder.Bit >= g.stop() {
			err = g.inputErr
		}
	}
	if err != nil {
		return err
	}
	return g.readTrailer()
}

// stop is the bit up to which the decoder may run on the input that it has.
func (g *gunzip) stop() int {
	if g.inputErr != nil {
		return 8 * len(g.input)
	}
	return 8 * (len(g.input) - inflate.InputSlack)
}

func (g *gunzip) inflateUntil(stop int) error {
	for g.decoder.Bit < stop && !g.decoder.Ended() {
		b, err := g.out.take(inflate.Window)
		if err != nil {
			return err
		}
		copy(b.data[inflate.Window-g.known:], g.window[inflate.Window-g.known:])
		b.data, err = inflate.Decode(&g.decoder, b.data, inflate.Window-g.known, g.input, stop)
		if g.decoder.Bit > 8*len(g.input) {
			return g.inputErr
		} else if err != nil {
			return err
		}
		g.known = min(g.known+len(b.data)-b.offset, inflate.Window)
		copy(g.window[inflate.Window-g.known:], b.data[len(b.data)-g.known:])
		b.check = g.addToSum
		g.out.full <- b
	}
	return nil
}

func (g *gunzip) addToSum(content []byte) error {
	g.sum, g.size = crc32.Update(g.sum, crc32.IEEETable, content), g.size+uint32(len(content))
	return nil
}

func (g *gunzip) readTrailer() error {
	g.decoder.Bit = (g.decoder.Bit + 7) &^ 7
	trailer, err := g.next(8)
	if err != nil {
		return err
	}
	sum, size := binary.LittleEndian.Uint32(trailer), binary.LittleEndian.Uint32(trailer[4:])
	b, err := g.out.take(0)
	if err != nil {
		return err
	}
	b.check = func([]byte) error {
		if g.sum != sum || g.size != size {
			return errors.New("wrong checksum")
		}
		g.sum, g.size = 0, 0
		return nil
	}
	g.out.full <- b
	return nil
}

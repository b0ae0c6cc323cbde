package stream

import (
	"errors"
	"io"
	"runtime"

	"github.com/klauspost/pgzip"
	"golang.org/x/sync/errgroup"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/dna"
)

// Inflating is several times faster than aligning, so a few threads keep up with many.
const (
	maxInflaters       = 16
	blocksPerInflation = 8
)

// inflate delivers the members of a gzip file. It finds the boundaries between
// members itself, because pgzip takes a file cut inside a header for a clean end.
func (s *Stream) inflate(out *readAhead) error {
	var member *pgzip.Reader
	var blocks blockInflater
	for {
		start, err := s.raw.Peek(bgzf.HeaderSize)
		blocked := bgzf.BlockSize(start) > 0
		switch {
		case len(start) == 0 && errors.Is(err, io.EOF):
			return blocks.checkEnd(s)
		case blocked:
			err = blocks.inflate(s, out)
		case member == nil:
			member, err = pgzip.NewReaderN(s.raw, aheadBlockSize/2, 2)
		default:
			err = member.Reset(s.raw)
		}
		if err == nil && !blocked {
			blocks.lastSize = 0
			member.Multistream(false)
			err = errors.Join(out.copyFrom(member), member.Close())
		}
		if err != nil {
			return err
		}
	}
}

// blockInflater inflates runs of BGZF blocks in parallel.
type blockInflater struct {
	packed    []byte
	blocks    []blockSpan
	unpackers []bgzf.Unpacker
	lastSize  int
}

type blockSpan struct{ packedStart, packedEnd, dataStart, dataEnd int }

func (b *blockInflater) inflate(s *Stream, out *readAhead) error {
	if b.unpackers == nil {
		b.unpackers = make([]bgzf.Unpacker, min(runtime.GOMAXPROCS(0), maxInflaters))
	}
	size, err := b.readBlocks(s, len(b.unpackers)*blocksPerInflation)
	if err != nil {
		return err
	}
	data, err := out.take()
	if err != nil {
		return err
	}
	data = dna.Resized(data, size)
	var group errgroup.Group
	for thread := range b.unpackers {
		group.Go(func() (err error) {
			for i := thread; i < len(b.blocks) && err == nil; i += len(b.unpackers) {
				span := b.blocks[i]
				err = b.unpackers[thread].Unpack(data[span.dataStart:span.dataEnd], b.packed[span.packedStart:span.packedEnd])
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	out.full <- data
	return nil
}

// readBlocks reads up to limit blocks and returns the size of their data.
func (b *blockInflater) readBlocks(s *Stream, limit int) (int, error) {
	b.packed, b.blocks = b.packed[:0], b.blocks[:0]
	total := 0
	for len(b.blocks) < limit {
		start, _ := s.raw.Peek(bgzf.HeaderSize)
		size := bgzf.BlockSize(start)
		if size == 0 {
			break
		}
		block, err := s.raw.Peek(size)
		if err == nil {
			b.lastSize, err = bgzf.DataSize(block)
		}
		if err != nil {
			return 0, err
		}
		b.blocks = append(b.blocks, blockSpan{len(b.packed), len(b.packed) + size, total, total + b.lastSize})
		b.packed, total = append(b.packed, block...), total+b.lastSize
		_, _ = s.raw.Discard(size) // it was just peeked
	}
	return total, nil
}

// checkEnd judges BGZF that lacks its empty last block. Some sequencers write
// none, but their last block is not a full one.
func (b *blockInflater) checkEnd(s *Stream) error {
	if b.lastSize >= bgzf.FullBlock {
		return io.ErrUnexpectedEOF
	}
	if b.lastSize > 0 && s.options.Notice != nil {
		s.options.Notice(s.Name + " lacks the block that ends a BGZF file; it may be cut short")
	}
	return nil
}

package job

import (
	"errors"
	"io"

	"github.com/culver-bio/culver/seqio"
)

const (
	// blockReads is the unit in which reads are dealt to shards. Changing it changes
	// which shard has which read, so all shards of a run need the same release.
	blockReads = 2048
	// prefixBatches of the whole input teach every shard the same insert size.
	prefixBatches = 16
)

// shardReader reads the batches of one shard.
type shardReader struct {
	reader        *seqio.Reader
	shard, shards int
	consumed      int
	early         []*seqio.Batch // of the prefix, and this shard's
}

// next reads up to the end of a block, and reports whether the block is this shard's.
func (s *shardReader) next(reads *seqio.Batch) (own bool, err error) {
	own = s.consumed/blockReads%s.shards == s.shard
	err = s.reader.Read(reads, blockReads-s.consumed%blockReads)
	s.consumed += len(reads.Reads)
	return own, err
}

// readPrefix returns the first reads of the whole input, normalized.
func (s *shardReader) readPrefix() (prefix []seqio.Read, err error) {
	for range prefixBatches {
		reads := new(seqio.Batch)
		own, err := s.next(reads)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if err := reads.Normalize(); err != nil {
			return nil, err
		}
		if prefix = append(prefix, reads.Reads...); own {
			s.early = append(s.early, reads)
		}
	}
	return prefix, nil
}

func (s *shardReader) read(b *batch) error {
	if b.normalized = len(s.early) > 0; b.normalized {
		b.reads, s.early[0], s.early = s.early[0], nil, s.early[1:]
		return nil
	}
	if b.reads == nil {
		b.reads = new(seqio.Batch)
	}
	for {
		if own, err := s.next(b.reads); own || err != nil {
			return err
		}
	}
}

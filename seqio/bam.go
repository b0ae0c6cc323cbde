package seqio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/tags"
	"github.com/culver-bio/culver/seqio/sam"
)

const (
	bamMagic = "BAM\x01"
	// The largest record and header text that are taken for real.
	maxBAMRecord = 1 << 24
	maxBAMHeader = 1 << 28
)

// bamParser gives back the reads of a BAM file (SAMv1 section 4.2) as they were sequenced.
type bamParser struct {
	content   *bufio.Reader
	maxLength int
	data      bytes.Buffer
}

func corruptBAM(cause string) error {
	return fmt.Errorf("the BAM data is corrupt (%s); copy or download the file again", cause)
}

func cutIfEnded(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCut
	}
	return err
}

// take returns the next bytes, valid until the next call. Memory grows only as they arrive.
func (p *bamParser) take(size int) ([]byte, error) {
	if size <= p.content.Size() {
		data, err := p.content.Peek(size)
		_, _ = p.content.Discard(len(data))
		return data, cutIfEnded(err)
	}
	p.data.Reset()
	_, err := io.CopyN(&p.data, p.content, int64(size))
	return p.data.Bytes(), cutIfEnded(err)
}

func (p *bamParser) number() (int, error) {
	data, err := p.take(4)
	if err != nil {
		return 0, err
	}
	return int(binary.LittleEndian.Uint32(data)), nil
}

// field returns bytes that follow their own length.
func (p *bamParser) field(limit int) ([]byte, error) {
	size, err := p.number()
	if err != nil {
		return nil, err
	} else if size > limit {
		return nil, corruptBAM("an impossible size")
	}
	return p.take(size)
}

// readHeader returns the @RG lines as they are.
func (p *bamParser) readHeader() (readGroups []string, err error) {
	_, _ = p.take(len(bamMagic)) // the caller has peeked at it
	text, err := p.field(maxBAMHeader)
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(strings.TrimRight(string(text), "\x00")) {
		if strings.HasPrefix(line, "@RG\t") {
			readGroups = append(readGroups, strings.TrimSpace(line))
		}
	}
	contigs, err := p.number()
	for ; contigs > 0 && err == nil; contigs-- {
		if _, err = p.field(maxBAMRecord); err == nil {
			_, err = p.number()
		}
	}
	return readGroups, err
}

// Where the fields lie in a record.
const (
	nameSizeAt   = 8
	operationsAt = 12
	flagsAt      = 14
	lengthAt     = 16
	nameAt       = 32
)

func (p *bamParser) next(batch *Batch, read *Read) error {
	for {
		if _, err := p.content.Peek(1); err != nil {
			return err
		}
		record, err := p.field(maxBAMRecord)
		if err != nil {
			return err
		} else if len(record) <= nameAt {
			return corruptBAM("a record too short for its fields")
		}
		if flags := sam.Flags(binary.LittleEndian.Uint16(record[flagsAt:])); flags&(sam.Secondary|sam.Supplementary) == 0 {
			return p.parse(batch, read, record, flags)
		}
	}
}

func (p *bamParser) parse(batch *Batch, read *Read, record []byte, flags sam.Flags) error {
	nameEnd, length := nameAt+int(record[nameSizeAt])-1, int(binary.LittleEndian.Uint32(record[lengthAt:]))
	basesAt := nameEnd + 1 + 4*int(binary.LittleEndian.Uint16(record[operationsAt:]))
	qualitiesAt := basesAt + (length+1)/2
	if nameEnd <= nameAt || qualitiesAt+length > len(record) || record[nameEnd] != 0 {
		return corruptBAM("a record with no name, or too short for its fields")
	}
	if read.Name = batch.keep(record[nameAt:nameEnd]); length > p.maxLength {
		return fmt.Errorf("the read is longer than the limit of %d bases", p.maxLength)
	}
	qualities := record[qualitiesAt:][:length]
	read.Bases = batch.keep(qualities) // for their room
	for i := range read.Bases {
		if read.Bases[i] = "=ACNGNNNTNNNNNNN"[record[basesAt+i/2]>>(4-i%2*4)&15]; read.Bases[i] == '=' {
			return errors.New("a base is written as '=', which needs the old reference; restore the bases first")
		}
	}
	if length == 0 || qualities[0] != 0xff {
		read.Qualities = batch.keep(qualities)
		for i, quality := range qualities {
			read.Qualities[i] = min(quality, '~'-33) + 33
		}
	}
	fields := tags.Tags(record[qualitiesAt+length:])
	if !fields.Valid() {
		return errors.New("an optional field is malformed or holds a control character; remove it with samtools view -x")
	}
	start := len(batch.arena)
	batch.arena = fields.AppendPortable(batch.arena)
	if read.Tags = batch.since(start); flags&sam.Reverse != 0 {
		read.Bases = batch.keep(dna.AppendReverseComplement(p.data.AvailableBuffer(), read.Bases))
		slices.Reverse(read.Qualities)
		tags.Tags(read.Tags).Turn()
	}
	if read.FailedFilter = flags&sam.FailedFilter != 0; flags&sam.Paired != 0 {
		if read.Mate = First; flags&sam.SecondMate != 0 {
			read.Mate = Second
		}
	}
	return nil
}

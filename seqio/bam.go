package seqio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/biogo/hts/bam"
	hts "github.com/biogo/hts/sam"
	"github.com/klauspost/compress/gzip"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/stream"
	"github.com/culver-bio/culver/seqio/sam"
)

// isBAM inflates the start of a BGZF file without consuming it.
func isBAM(raw *bufio.Reader) bool {
	start, _ := raw.Peek(bgzf.HeaderSize)
	if bgzf.BlockSize(start) == 0 {
		return false
	}
	start, _ = raw.Peek(bgzf.BlockSize(start))
	content, err := gzip.NewReader(bytes.NewReader(start))
	if err != nil {
		return false
	}
	var magic [4]byte
	_, err = io.ReadFull(content, magic[:])
	return err == nil && string(magic[:]) == "BAM\x01"
}

// bamParser gives back the reads of a BAM file as they were sequenced.
type bamParser struct {
	reader    *bam.Reader
	raw       io.Reader
	tail      []byte // the last bytes of the file
	maxLength int
}

// newBAMParser also returns the header's @RG lines.
func newBAMParser(raw io.Reader, maxLength int) (*bamParser, []string, error) {
	p := &bamParser{raw: raw, maxLength: maxLength}
	var readGroups []string
	err := stream.Contain(func() (err error) {
		if p.reader, err = bam.NewReader(p, 1); err != nil {
			return err
		}
		for _, group := range p.reader.Header().RGs() {
			readGroups = append(readGroups, strings.TrimSpace(group.String()))
		}
		return nil
	})
	return p, readGroups, stream.Damage("BAM", err)
}

func (p *bamParser) Read(buffer []byte) (int, error) {
	count, err := p.raw.Read(buffer)
	p.tail = append(p.tail, buffer[max(count-len(bgzf.End), 0):count]...)
	p.tail = p.tail[:copy(p.tail, p.tail[max(len(p.tail)-len(bgzf.End), 0):])]
	return count, err
}

func (p *bamParser) nextPrimary() (record *hts.Record, err error) {
	for {
		err = stream.Contain(func() (err error) {
			record, err = p.reader.Read()
			return err
		})
		switch {
		case errors.Is(err, io.EOF) && string(p.tail) == bgzf.End:
			return nil, io.EOF
		case err != nil:
			return nil, stream.Damage("BAM", err)
		case record.Flags&(hts.Secondary|hts.Supplementary) == 0:
			return record, nil
		}
	}
}

func (p *bamParser) next(batch *Batch, read *Read) error {
	record, err := p.nextPrimary()
	if err != nil {
		return err
	}
	read.Name = batch.keep([]byte(record.Name))
	if record.Seq.Length > p.maxLength {
		return fmt.Errorf("the read is longer than the limit of %d bases", p.maxLength)
	}
	bases, qualities := record.Seq.Expand(), record.Qual
	for i, letter := range bases {
		if bases[i] = dna.Plain[letter]; letter == '=' {
			return errors.New("a base is written as '=', which needs the old reference; restore the bases first")
		}
	}
	if len(qualities) > 0 && qualities[0] == 0xff {
		qualities = nil
	}
	for i := range qualities {
		qualities[i] = min(qualities[i], '~'-33) + 33
	}
	if record.Flags&hts.Reverse != 0 {
		bases, qualities = dna.AppendReverseComplement(nil, bases), dna.AppendReversed(nil, qualities)
	}
	if read.Bases = batch.keep(bases); len(qualities) == len(bases) {
		read.Qualities = batch.keep(qualities)
	}
	read.FailedFilter = record.Flags&hts.QCFail != 0
	if record.Flags&hts.Paired != 0 {
		if read.Mate = First; record.Flags&hts.Read2 != 0 {
			read.Mate = Second
		}
	}
	return keepTags(batch, read, record.AuxFields)
}

func keepTags(batch *Batch, read *Read, fields []hts.Aux) error {
	start := len(batch.arena)
	for _, field := range fields {
		if len(field) < 3 || sam.DescribesAlignment(field[:2]) {
			continue
		}
		if batch.arena = append(batch.arena, field...); field[2] == 'Z' || field[2] == 'H' {
			batch.arena = append(batch.arena, 0)
		}
	}
	if read.Tags = batch.since(start); !sam.Tags(read.Tags).Valid() {
		return errors.New("an optional field is malformed or holds a control character; remove it with samtools view -x")
	}
	return nil
}

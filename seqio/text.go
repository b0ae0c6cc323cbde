package seqio

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/culver-bio/culver/internal/stream"
)

// textParser reads FASTQ and FASTA records.
type textParser struct {
	lines     *stream.Lines
	maxLength int
	// header is a FASTA header that ended the record before it.
	header []byte
}

var errCut = errors.New("the file ends inside this record; it is cut short, so copy or download it again")

func (p *textParser) errorf(format string, arguments ...any) error {
	return fmt.Errorf("line %d: %w", p.lines.Number, fmt.Errorf(format, arguments...))
}

func (p *textParser) errTooLong() error {
	return fmt.Errorf("the read is longer than the limit of %d bases; if this file is the reference, it goes before the reads", p.maxLength)
}

// nextHeader returns the next line that is neither blank nor a comment.
func (p *textParser) nextHeader() ([]byte, error) {
	for {
		line, whole, err := p.lines.Next()
		switch {
		case err != nil:
			return nil, err
		case !whole:
			return nil, p.errorf("the header is over %d bytes long, and a read name may have %d; the file is damaged", stream.MaxLine, maxNameLength)
		case len(line) > 0 && line[0] > ';':
			return line, nil
		}
		if line = bytes.TrimLeft(line, " \t"); len(line) > 0 && line[0] != ';' {
			return line, nil
		}
	}
}

func (p *textParser) setHeader(batch *Batch, read *Read, header []byte, mark byte) error {
	if header[0] != mark { // joined files can have a byte-order mark before any record
		if header = bytes.TrimPrefix(header, []byte("\xef\xbb\xbf")); len(header) == 0 || header[0] != mark {
			return p.errorf("a record starts with %q, not %.20q; a line is missing or extra, or the record before has more qualities than bases", mark, header)
		}
	}
	read.Name, read.Comment = stream.FirstWord(batch.keep(header[1:]))
	if len(read.Name) == 0 {
		return p.errorf("the read has no name; add one after %q", mark)
	}
	return nil
}

// nextInRecord returns a line that the record cannot do without.
func (p *textParser) nextInRecord() ([]byte, error) {
	line, whole, err := p.lines.Next()
	switch {
	case err == nil && !whole:
		return nil, p.errTooLong()
	case err != nil && errors.Is(err, io.EOF):
		return nil, errCut
	}
	return line, err
}

// fastq takes a record of four tidy lines in one copy, and leaves any other to anyFASTQ.
func (p *textParser) fastq(batch *Batch, read *Read) error {
	text := p.lines.Buffered()
	bases := bytes.IndexByte(text, '\n') + 1
	length := bytes.IndexByte(text[bases:], '\n')
	qualities := bases + length + len("\n+\n")
	end := qualities + length
	if bases < len("@r\n") || length < 1 || length > p.maxLength || end >= len(text) || text[0] != '@' || text[bases] < 'A' ||
		string(text[qualities-2:qualities]) != "+\n" || bytes.IndexByte(text[qualities:end+1], '\n') != length ||
		min(text[1], text[bases-2], text[bases+length-1], text[end-1]) <= ' ' {
		return p.anyFASTQ(batch, read)
	}
	p.lines.Skip(end+1, 4)
	record := batch.keep(text[:end])
	read.Name, read.Comment = stream.FirstWord(record[1 : bases-1 : bases-1])
	read.Bases, read.Qualities = record[bases:bases+length:bases+length], record[qualities:]
	return nil
}

// anyFASTQ reads one record, wrapped or not. Qualities may start with '@' or '+',
// so only their number says where they end.
func (p *textParser) anyFASTQ(batch *Batch, read *Read) error {
	line, err := p.nextHeader()
	if err != nil {
		return err
	}
	if err := p.setHeader(batch, read, line, '@'); err != nil {
		return err
	}
	start, baseLines := len(batch.arena), 0
	for {
		if line, err = p.nextInRecord(); err != nil {
			return err
		}
		if len(line) == 0 {
			continue
		}
		if line[0] == '+' {
			break
		}
		if line[0] == '@' {
			return p.errorf("the next record starts before this one's '+' line; lines are missing")
		}
		if batch.arena, baseLines = append(batch.arena, line...), baseLines+1; len(batch.arena)-start > p.maxLength {
			return p.errTooLong()
		}
	}
	read.Bases = batch.since(start)
	return p.qualities(batch, read, baseLines > 1)
}

func (p *textParser) qualities(batch *Batch, read *Read, wrapped bool) error {
	start := len(batch.arena)
	for have := 0; have < len(read.Bases); have = len(batch.arena) - start {
		line, err := p.nextInRecord()
		if err != nil {
			if have > 0 && errors.Is(err, errCut) {
				return fmt.Errorf("%d bases but %d qualities, a different length: %w", len(read.Bases), have, err)
			}
			return err
		}
		if have+len(line) > len(read.Bases) || have > 0 && !wrapped && len(line) > 0 && line[0] == '@' {
			if have == 0 || line[0] != '@' {
				have += len(line)
			}
			return p.errorf("%d bases but %d qualities; sequence and quality must have the same length", len(read.Bases), have)
		}
		batch.arena = append(batch.arena, line...)
	}
	read.Qualities = batch.since(start)
	return nil
}

func (p *textParser) fasta(batch *Batch, read *Read) error {
	if len(p.header) == 0 {
		line, err := p.nextHeader()
		if err != nil {
			return err
		}
		p.header = append(p.header, line...)
	}
	if err := p.setHeader(batch, read, p.header, '>'); err != nil {
		return err
	}
	p.header = p.header[:0]
	start := len(batch.arena)
	for {
		line, err := p.nextInRecord()
		if errors.Is(err, errCut) {
			break
		} else if err != nil {
			return err
		}
		if line = bytes.TrimLeft(line, " \t"); len(line) == 0 || line[0] == ';' {
			continue
		}
		if line[0] == '>' || line[0] == 0xef {
			p.header = append(p.header, line...)
			break
		}
		if batch.arena = append(batch.arena, line...); len(batch.arena)-start > p.maxLength {
			return p.errTooLong()
		}
	}
	read.Bases = batch.since(start)
	return nil
}

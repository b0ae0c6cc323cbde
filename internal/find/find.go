// Package find is culver find: it searches files for one pattern, with no index.
package find

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"regexp"

	"github.com/culver-bio/culver/align/match"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/fasta"
	"github.com/culver-bio/culver/internal/stream"
	"github.com/culver-bio/culver/seqio"
)

// Options describe a search and what is written.
type Options struct {
	Pattern string
	Match   match.Options
	// Text searches every file as plain bytes.
	Text bool
	// Count writes the number of hits in place of the hits; NameCounts, after the file's name.
	Count, NameCounts bool
	// MaxHits ends the search of a file; it is negative for no limit.
	MaxHits      int64
	Show, Colour bool
	Notice       func(message string)
}

// Search is a search of several files.
type Search struct {
	// Hits counts those in all files so far.
	Hits int64

	options Options
	out     *bufio.Writer
	plain   []*strand
	// nucleotides has both strands, unless the pattern is not IUPAC codes.
	nucleotides    []*strand
	nucleotidesErr error

	// The sequence being searched, and the hits in its file.
	strands  []*strand
	name     string
	inFile   int64
	recent   []byte // for Show: the text from recentAt on
	recentAt int64
}

// strand searches for the pattern or its reverse complement.
type strand struct {
	*match.Searcher
	sign    byte
	pattern []byte
	waiting []match.Hit // until the other strand can have none before them
}

// New prepares a search that writes to out.
func New(out io.Writer, options Options) (*Search, error) {
	s := &Search{options: options, out: bufio.NewWriterSize(out, 1<<16)}
	pattern := []byte(options.Pattern)
	searcher, err := match.New(pattern, options.Match)
	if err != nil {
		return nil, err
	}
	s.plain = []*strand{{Searcher: searcher, sign: '+', pattern: pattern}}
	options.Match.Nucleotides = true
	for i, text := range [][]byte{pattern, reverseComplement(pattern)} {
		if searcher, s.nucleotidesErr = match.New(text, options.Match); s.nucleotidesErr != nil {
			break
		}
		s.nucleotides = append(s.nucleotides, &strand{Searcher: searcher, sign: "+-"[i], pattern: text})
	}
	return s, nil
}

func reverseComplement(pattern []byte) []byte {
	out := make([]byte, len(pattern))
	for i, letter := range pattern {
		out[len(out)-1-i] = dna.SetLetters[bits.Reverse8(dna.BaseSet[letter])>>4] // A C G T, backwards
	}
	return out
}

// Stats is the work done on both strands of all files so far.
func (s *Search) Stats() (total match.Stats) {
	for _, strand := range append(s.plain[:1:1], s.nucleotides...) {
		total.Alignments, total.Comparisons = total.Alignments+strand.Alignments, total.Comparisons+strand.Comparisons
	}
	return total
}

// OutputError is a failure to write, after which no other file is worth searching.
type OutputError struct{ error }

func (e OutputError) Unwrap() error { return e.error }

var errEnough = errors.New("enough hits")

// File searches one file; "-" is standard input.
func (s *Search) File(path string) error {
	file, err := stream.Open(path, stream.Options{Notice: s.options.Notice})
	if err != nil {
		return err
	}
	defer file.Close()
	if s.inFile = 0; s.options.MaxHits != 0 {
		err = s.searchContent(file)
	}
	if endErr := s.endSequence(err == nil); err == nil {
		err = endErr
	}
	if errors.Is(err, errEnough) {
		err = nil
	}
	if err == nil && s.options.Count {
		if s.options.NameCounts {
			_, _ = s.out.WriteString(file.Name + ":")
		}
		_, _ = fmt.Fprintln(s.out, s.inFile)
	}
	if flushErr := s.out.Flush(); flushErr != nil {
		return OutputError{fmt.Errorf("cannot write the hits: %w", flushErr)}
	}
	return err
}

// sequenceStart tells FASTA and FASTQ from prose that happens to start with their mark.
var sequenceStart = regexp.MustCompile(`^(\s|;.*\n)*([>@].*\n(\s|;.*\n)*)+([A-Za-z.*-]+[ \t\r]*(\n|$)|\+.*\n|$)`)

// sequenceFormat is Empty for plain text.
func sequenceFormat(start []byte) stream.Format {
	text := stream.Text(bufio.NewReaderSize(bytes.NewReader(start), stream.PeekSize))
	format, err := stream.Identify(text)
	if decoded, _ := text.Peek(stream.PeekSize); err != nil || !sequenceStart.Match(decoded) {
		return stream.Empty
	}
	return format
}

func (s *Search) searchContent(file *stream.Stream) error {
	content := file.Content()
	format := stream.Empty
	if first, _ := content.Peek(1); !s.options.Text && (len(first) == 0 || first[0] < 'A' || first[0] > 'z') { // no sequence file starts with a letter
		start, err := content.Peek(stream.PeekSize / 2)
		if err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		format = sequenceFormat(start)
	}
	var err error
	switch {
	case format == stream.Empty:
		err = s.searchPlain(file.Name, content)
	case s.nucleotidesErr != nil:
		err = fmt.Errorf("the file holds sequences, but %w; --text searches it as plain text", s.nucleotidesErr)
	case format == stream.FASTQ:
		return s.searchReads(file.Name, content)
	default:
		err = fasta.Scan(stream.Text(content), contigVisitor{s})
	}
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return nil
}

func (s *Search) searchPlain(name string, content io.Reader) error {
	s.name, s.strands = name, s.plain
	buffer := make([]byte, 1<<16)
	for {
		count, readErr := content.Read(buffer)
		if err := s.feed(buffer[:count]); err != nil {
			return err
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return readErr
		}
	}
}

type contigVisitor struct{ *Search }

func (v contigVisitor) StartContig(name string) error {
	err := v.endSequence(true)
	v.name, v.strands = name, v.nucleotides
	return err
}

func (v contigVisitor) Bases(letters []byte) error { return v.feed(letters) }

func (s *Search) searchReads(name string, content io.Reader) error {
	reader, err := seqio.NewReader(name, content, seqio.Options{Phred: 33, MaxLength: stream.MaxLine - 2})
	if err != nil {
		return err
	}
	defer reader.Close()
	var batch seqio.Batch
	for visitor := (contigVisitor{s}); err == nil; {
		if err = reader.Read(&batch, 256); err == nil {
			err = batch.Normalize()
		}
		for i := 0; i < len(batch.Reads) && err == nil; i++ {
			if err = visitor.StartContig(string(batch.Reads[i].Name)); err == nil {
				err = s.feed(batch.Reads[i].Bases)
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

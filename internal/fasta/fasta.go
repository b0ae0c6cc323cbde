// Package fasta streams the contigs of a FASTA file in bounded memory, however
// long its lines. biogo's reader parses the records; it is fed short, clean
// lines, because it accepts any byte as a base and holds a whole line at a time.
package fasta

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/biogo/biogo/alphabet"
	biogofasta "github.com/biogo/biogo/io/seqio/fasta"
	"github.com/biogo/biogo/seq"
	"github.com/biogo/biogo/seq/linear"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/stream"
)

// Visitor receives the contigs in order. An error stops the scan.
type Visitor interface {
	StartContig(name string) error
	// Bases receives the next upper-case IUPAC letters, valid until it returns.
	Bases(letters []byte) error
}

// Scan reads FASTA text to its end. Errors name the contig or the line, but not the file.
func Scan(text io.Reader, visitor Visitor) error {
	template := &contig{Seq: linear.NewSeq("", nil, alphabet.DNAredundant), visitor: visitor}
	reader := biogofasta.NewReader(&cleaner{lines: stream.NewLines(text), stop: &template.err}, template)
	for {
		_, err := reader.Read()
		switch {
		case template.err != nil:
			return template.err
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
}

// contig is the sequence that biogo fills. It passes everything on and keeps only
// the first error, since biogo ignores those of AppendLetters.
type contig struct {
	*linear.Seq
	visitor Visitor
	err     error
}

func (c *contig) Clone() seq.Sequence { return c }

func (c *contig) SetName(name string) error {
	if c.err == nil {
		c.err = c.visitor.StartContig(name)
	}
	return c.err
}

func (c *contig) AppendLetters(letters ...alphabet.Letter) error {
	if c.err == nil {
		c.err = c.visitor.Bases(alphabet.LettersToBytes(letters))
	}
	return c.err
}

// cleanLine is the length up to which lines are joined: biogo allocates for each.
const cleanLine = 1 << 14

// cleaner rewrites FASTA as bare names and lines of valid letters. It hands over
// whole lines only, and reports its error through stop once they are consumed.
type cleaner struct {
	lines     *stream.Lines
	stop      *error
	clean     []byte
	offset    int
	name      string
	contigs   int
	err       error
	continued bool // the last piece did not finish its line
}

func (c *cleaner) Read(buffer []byte) (int, error) {
	for c.offset == len(c.clean) && *c.stop == nil {
		if errors.Is(c.err, io.EOF) {
			return 0, io.EOF
		}
		*c.stop = c.err
		c.clean, c.offset = c.clean[:0], 0
		for len(c.clean) < cleanLine && c.err == nil {
			c.err = c.addLine()
		}
		if c.err != nil && !errors.Is(c.err, io.EOF) && *c.stop == nil {
			c.err = fmt.Errorf("contig %d (%.60s), line %d: %w", c.contigs, c.name, c.lines.Number, c.err)
		}
		c.clean = append(c.clean, '\n')
	}
	if *c.stop != nil {
		return 0, *c.stop
	}
	count := copy(buffer, c.clean[c.offset:])
	c.offset += count
	return count, nil
}

func (c *cleaner) addLine() error {
	line, whole, err := c.lines.Next()
	if err != nil {
		return err
	}
	continued := c.continued
	c.continued = !whole
	for len(line) > 0 && stream.IsBlank(line[0]) {
		line = line[1:]
	}
	switch {
	case len(line) == 0:
		return nil
	case continued || line[0] != '>' && line[0] != ';':
	case !whole:
		return fmt.Errorf("a header or comment is over %d bytes long; shorten it", stream.MaxLine)
	case line[0] == '>':
		return c.addHeader(line[1:])
	default:
		return nil
	}
	if c.contigs == 0 {
		return errors.New("text comes before the first header; start the file with a line such as >name")
	}
	return c.addBases(line)
}

func (c *cleaner) addHeader(header []byte) error {
	name, _ := stream.FirstWord(header)
	c.name = string(name)
	if c.contigs++; len(name) == 0 {
		return errors.New("the header has no name; add one after '>'")
	}
	c.clean = append(append(append(c.clean, "\n>"...), name...), " .\n"...) // a description, so that biogo trims nothing off the name
	return nil
}

func (c *cleaner) addBases(line []byte) error {
	if dna.AllACGT(line) || bytes.Count(line, []byte{'N'}) == len(line) {
		c.clean = append(c.clean, line...)
		return nil
	}
	for _, value := range line {
		if letter := dna.Nucleotide[value]; letter != 0 {
			c.clean = append(c.clean, letter)
		} else if value|0x20 == 'x' { // as repeat maskers write it
			c.clean = append(c.clean, 'N')
		} else if value == '>' {
			return errors.New("a header starts in the middle of a line; files were probably joined without a final newline")
		} else if !stream.IsBlank(value) {
			return stream.NotABase(value)
		}
	}
	return nil
}

package stream

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// Format is what some text turned out to be.
type Format int

// The formats that culver reads as text.
const (
	Empty Format = iota
	FASTA
	FASTQ
)

// Lookalike is the error for content that is neither FASTA nor FASTQ.
type Lookalike struct{ what, remedy string }

func (l *Lookalike) Error() string {
	return fmt.Sprintf("this looks like %s, not FASTA or FASTQ; %s", l.what, l.remedy)
}

var lookalikes = []struct {
	start *regexp.Regexp
	Lookalike
}{
	{regexp.MustCompile(`^CULVERIX`), Lookalike{"a culver index", "the reference comes first, then the reads"}},
	{regexp.MustCompile(`^PK\x03\x04`), Lookalike{"a zip archive", "unzip it and name the files in it"}},
	{regexp.MustCompile(`^BAM\x01`), Lookalike{"BAM", "BAM is read only as the reads of culver align, compressed once"}},
	{regexp.MustCompile(`^CRAM[\x01-\x04]`), Lookalike{"CRAM", "convert it with samtools fastq"}},
	{regexp.MustCompile(`^NCBI\.sra`), Lookalike{"an SRA archive", "convert it with fasterq-dump"}},
	{regexp.MustCompile(`^\x1f`), Lookalike{"a file that was compressed twice", "decompress it once"}},
	{regexp.MustCompile(`^(?i)<(!doctype|html|head|body|\?xml)`), Lookalike{"an HTML or XML page", "the download probably failed; fetch the file again"}},
	{
		regexp.MustCompile(`^(@(HD|SQ|RG|PG)\t[A-Z]{2}:|@CO\t|[^\t\n]+\t\d+\t[^\t\n]+\t\d+\t\d+\t[\dMIDNSHP=X*]+\t)`),
		Lookalike{"SAM", "convert it with samtools fastq"},
	},
	{regexp.MustCompile(`^(LOCUS {2}|ID {3})`), Lookalike{"a GenBank or EMBL record", "export it as FASTA"}},
	{regexp.MustCompile(`^##fileformat=VCF`), Lookalike{"VCF", "give the sequences instead"}},
}

var leadingBlanksAndComments = regexp.MustCompile(`^([ \t\r\n]|;[^\n]*(\n|$))*`)

// Identify inspects the start of text and consumes nothing.
func Identify(text *bufio.Reader) (Format, error) {
	start, err := text.Peek(4096)
	if err == nil && len(leadingBlanksAndComments.Find(start)) == len(start) {
		start, err = text.Peek(PeekSize)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return Empty, err
	}
	if len(start) > 265 && (bytes.HasPrefix(start[257:], []byte("ustar\x00")) || bytes.HasPrefix(start[257:], []byte("ustar  \x00"))) {
		return Empty, &Lookalike{"a tar archive", "unpack it and name the files in it"}
	}
	start = start[len(leadingBlanksAndComments.Find(start)):]
	for _, known := range lookalikes {
		if known.start.Match(start) {
			return Empty, &known.Lookalike
		}
	}
	switch {
	case len(start) == 0 && err != nil:
		return Empty, nil
	case len(start) == 0 || start[0] == '>':
		return FASTA, nil
	case start[0] == '@':
		return FASTQ, nil
	}
	return Empty, &Lookalike{"some other data", fmt.Sprintf("it starts with %.20q where '>' or '@' should be; check that it is the right file and whole", start)}
}

// NotABase words the error for a byte of a sequence that is no nucleotide code.
func NotABase(value byte) error {
	hint := "correct or remove it"
	switch {
	case bytes.IndexByte([]byte("EFILPQZJO*efilpqzjo"), value) >= 0:
		hint = "this looks like a protein sequence, and culver aligns only DNA and RNA"
	case value == '-':
		hint = "this looks like a multiple alignment; remove the gaps"
	case value >= '0' && value <= '3':
		hint = "this looks like colour space or numbered lines; convert it to plain bases"
	}
	return fmt.Errorf("%q is not a nucleotide code: %s", []byte{value}, hint)
}

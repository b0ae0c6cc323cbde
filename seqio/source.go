package seqio

import (
	"errors"
	"fmt"
	"io"

	"github.com/culver-bio/culver/internal/stream"
)

// source is one open file of reads.
type source struct {
	stream     *stream.Stream
	parse      func(*Batch, *Read) error
	records    int
	isBAM      bool
	readGroups []string

	// preview holds reads taken early to judge the qualities.
	preview    Batch
	previewed  int
	previewErr error
	phred64    bool
}

// previewReads is how many reads decide the quality encoding.
const previewReads = 4096

// start tells the format and the quality encoding.
func (s *source) start(options *Options) error {
	if err := s.chooseParser(options.MaxLength); err != nil {
		return fmt.Errorf("%s: %w", s.stream.Name, err)
	}
	for !s.preview.full(previewReads) && s.previewErr == nil {
		s.previewErr = s.parseNext(&s.preview)
	}
	if s.isBAM || options.Phred != 0 {
		s.phred64 = !s.isBAM && options.Phred == 64
	} else if s.phred64 = certainlyPhred64(s.preview.Reads); s.phred64 {
		options.Notice(s.stream.Name + " has Phred+64 qualities, which are converted to Phred+33 (--phred 33 overrides this)")
	}
	return nil
}

func (s *source) chooseParser(maxLength int) (err error) {
	content := s.stream.Content()
	start, err := content.Peek(len(bamMagic))
	if s.isBAM = string(start) == bamMagic; s.isBAM {
		s.stream.RequireEnd()
		parser := &bamParser{content: content, maxLength: maxLength}
		s.parse = parser.next
		s.readGroups, err = parser.readHeader()
		return err
	} else if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	text := stream.Text(content)
	format, err := stream.Identify(text)
	parser := &textParser{lines: stream.NewLines(text), maxLength: maxLength}
	if s.parse = parser.fastq; format == stream.FASTA {
		s.parse = parser.fasta
	}
	return err
}

// certainlyPhred64 holds if no quality is too low for Phred+64, some are too high
// for any short-read instrument's Phred+33, and none is the ceiling that
// consensus callers and long-read instruments reach.
func certainlyPhred64(reads []Read) bool {
	const highestUsualPhred33, highestPhred64 = 33 + 60, 64 + 46
	highest := byte(0)
	for i := range reads {
		for _, value := range reads[i].Qualities {
			if value < lowestPhred64 {
				return false
			}
			highest = max(highest, value)
		}
	}
	return highest > highestUsualPhred33 && highest <= highestPhred64
}

// next appends one read, or returns io.EOF.
func (s *source) next(batch *Batch) error {
	if s.previewed < len(s.preview.Reads) {
		batch.add(s.preview.Reads[s.previewed])
		s.previewed++
		return nil
	}
	if s.previewErr != nil {
		return s.previewErr
	}
	return s.parseNext(batch)
}

func (s *source) parseNext(batch *Batch) error {
	last := len(batch.Reads)
	batch.Reads = append(batch.Reads, Read{record: s.records + 1, source: s})
	if err := s.parse(batch, &batch.Reads[last]); err != nil {
		if !errors.Is(err, io.EOF) {
			err = batch.Reads[last].Errorf("%w", err)
		}
		batch.Reads = batch.Reads[:last]
		return err
	}
	s.records, batch.bases = s.records+1, batch.bases+len(batch.Reads[last].Bases)
	return nil
}

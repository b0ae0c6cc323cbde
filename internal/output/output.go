// Package output writes a run's files: the alignments, and the unmapped reads.
// Threads encode and compress on their own; only the finished bytes are written in turn.
package output

import (
	"fmt"
	"strings"

	"github.com/culver-bio/culver/internal/atomicfile"
	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/seqio/sam"
)

// Format is a format of alignments.
type Format string

// Compressed SAM is BGZF, which is valid gzip.
const (
	SAM           Format = "sam"
	CompressedSAM Format = "sam.gz"
	BAM           Format = "bam"
)

// DefaultLevel compresses nearly as well as 6 in much less time.
const DefaultLevel = 4

// Options say what is written where.
type Options struct {
	// Path is "-" for standard output. If Format is empty, the extension decides.
	Path   string
	Format Format
	// Level is the compression level, from 0 (none) to 9.
	Level int
	// SkipUnmapped leaves out single reads that are unmapped, and pairs of which both mates are.
	SkipUnmapped bool
	// Unmapped receives those same reads as FASTQ. Second mates go to UnmappedMates if it is set.
	Unmapped, UnmappedMates string
}

// The files of a run.
const (
	alignments = iota
	unmapped
	unmappedMates
	fileCount
)

// Paths lists the files, with "" for one that is not written.
func (o *Options) Paths() []string { return []string{o.Path, o.Unmapped, o.UnmappedMates} }

func isGzipName(path string) bool {
	path = strings.ToLower(path)
	return strings.HasSuffix(path, ".gz") || strings.HasSuffix(path, ".bgz")
}

// Resolve checks the options and settles the format.
func (o *Options) Resolve() error {
	for _, path := range o.Paths() {
		for _, extension := range []string{".cram", ".zst", ".bz2", ".xz"} {
			if strings.HasSuffix(strings.ToLower(path), extension) {
				return fmt.Errorf("%s: culver does not write %s files; write to standard output and pipe it to a tool that does", path, extension)
			}
		}
	}
	switch {
	case o.Level < 0 || o.Level > 9:
		return fmt.Errorf("the compression level must be from 0 to 9, not %d", o.Level)
	case o.UnmappedMates != "" && o.Unmapped == "":
		return fmt.Errorf("--unmapped-mates %s needs --unmapped for the first mates", o.UnmappedMates)
	case o.Format == SAM || o.Format == CompressedSAM || o.Format == BAM:
	case o.Format != "":
		return fmt.Errorf("unknown format %q; choose sam, sam.gz or bam", o.Format)
	case strings.HasSuffix(strings.ToLower(o.Path), ".bam"):
		o.Format = BAM
	case isGzipName(o.Path):
		o.Format = CompressedSAM
	default:
		o.Format = SAM
	}
	return nil
}

// Files is the open outputs. None appears under its name before Commit.
type Files struct {
	options    Options
	files      [fileCount]*atomicfile.File
	compressed [fileCount]bool
	header     *sam.Header
}

// Create opens the outputs.
func Create(options Options) (*Files, error) {
	if err := options.Resolve(); err != nil {
		return nil, err
	}
	f := &Files{options: options}
	for i, path := range options.Paths() {
		if path == "" {
			continue
		}
		file, err := atomicfile.Create(path)
		if err != nil {
			f.Discard()
			return nil, err
		}
		f.files[i], f.compressed[i] = file, isGzipName(path)
	}
	f.compressed[alignments] = options.Format != SAM
	return f, nil
}

// Format is the format of the alignments.
func (f *Files) Format() Format { return f.options.Format }

// WriteHeader starts the alignments. It comes before NewEncoder.
func (f *Files) WriteHeader(header *sam.Header) error {
	f.header = header
	var buffers Buffers
	encoder := f.NewEncoder()
	encoder.Start(&buffers)
	if f.options.Format == BAM {
		*encoder.targets[alignments] = header.AppendBAMHeader(nil)
	} else {
		*encoder.targets[alignments] = header.AppendSAMHeader(nil)
	}
	encoder.Pack()
	return f.Write(&buffers)
}

// Buffers holds bytes that are ready to be written, for each file.
type Buffers [fileCount][]byte

// Write writes the buffers and empties them.
func (f *Files) Write(buffers *Buffers) error {
	for i, data := range buffers {
		if buffers[i] = data[:0]; len(data) > 0 {
			if _, err := f.files[i].Write(data); err != nil {
				return err
			}
		}
	}
	return nil
}

// Commit ends the files and gives them their names.
func (f *Files) Commit() error {
	var ends Buffers
	for i, compressed := range f.compressed {
		if compressed {
			ends[i] = []byte(bgzf.End)
		}
	}
	err := f.Write(&ends)
	for _, file := range f.files {
		if file != nil && err == nil {
			err = file.Commit()
		}
	}
	return err
}

// Discard removes the files that were not committed.
func (f *Files) Discard() {
	for _, file := range f.files {
		if file != nil {
			file.Discard()
		}
	}
}

package output

import (
	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/seqio/sam"
)

// Encoder turns records into the bytes of the files, on one thread.
type Encoder struct {
	files   *Files
	buffers *Buffers
	// targets is where each file's bytes go first: its buffer, or plain if it is compressed.
	targets [fileCount]*[]byte
	plain   Buffers
	packer  *bgzf.Packer
}

// NewEncoder makes an encoder.
func (f *Files) NewEncoder() *Encoder { return &Encoder{files: f} }

// Start directs the encoder to a batch's buffers.
func (e *Encoder) Start(buffers *Buffers) {
	e.buffers = buffers
	for i, compressed := range e.files.compressed {
		if e.targets[i] = &buffers[i]; compressed {
			e.targets[i] = &e.plain[i]
		}
	}
}

// Add encodes a record and returns how many bytes of alignments are now held.
func (e *Encoder) Add(r *sam.Record) int {
	options, out := &e.files.options, e.targets[alignments]
	wholly := r.Flags&sam.Unmapped != 0 && (r.Flags&sam.Paired == 0 || r.Flags&sam.MateUnmapped != 0)
	if wholly && options.Unmapped != "" {
		e.addRead(r)
	}
	switch {
	case wholly && options.SkipUnmapped:
	case options.Format == BAM:
		*out = e.files.header.AppendBAM(*out, r)
	default:
		*out = e.files.header.AppendSAM(*out, r)
	}
	return len(*out)
}

// addRead writes FASTQ, or FASTA for a read that has no qualities.
func (e *Encoder) addRead(r *sam.Record) {
	target, mark := e.targets[unmapped], byte('@')
	if r.Flags&sam.SecondMate != 0 && e.files.options.UnmappedMates != "" {
		target = e.targets[unmappedMates]
	}
	if r.Qualities == nil {
		mark = '>'
	}
	out := append(append(*target, mark), r.Name...)
	if r.Flags&sam.Paired != 0 && e.files.options.UnmappedMates == "" {
		out = append(out, '/', '0'+byte(r.Flags/sam.FirstMate&3))
	}
	out = append(append(append(out, '\n'), r.Bases...), '\n')
	if mark == '@' {
		out = append(append(append(out, '+', '\n'), r.Qualities...), '\n')
	}
	*target = out
}

// Pack compresses what was added, so that the buffers are ready to be written.
func (e *Encoder) Pack() {
	for i, data := range e.plain {
		if len(data) == 0 {
			continue
		}
		if e.packer == nil {
			e.packer, _ = bgzf.NewPacker(e.files.options.Level) // Create checked the level
		}
		e.buffers[i], e.plain[i] = e.packer.Append(e.buffers[i], data), data[:0]
	}
}

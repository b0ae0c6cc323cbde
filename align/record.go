package align

import (
	"github.com/culver-bio/culver/internal/cigars"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/polish"
	"github.com/culver-bio/culver/internal/tags"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// line is an alignment as SAM states it. The contig of an unmapped read is none.
type line struct {
	contig, position, end int
	reverse               bool
	quality, score, edits int
	// clipBefore and clipAfter are on the reference's strand; cigar has them as soft clips.
	clipBefore, clipAfter int
	cigar                 sam.Cigar
	md                    []byte
}

func (l *line) setUnmapped() {
	*l = line{contig: none, position: none, cigar: l.cigar[:0], md: l.md[:0]}
}

func (l *line) mapped() bool { return l.contig != none }

// fivePrime is the end that template lengths are measured from.
func (l *line) fivePrime() int {
	if l.reverse {
		return l.end
	}
	return l.position
}

// recordWriter turns lines into records.
type recordWriter struct {
	emit func(*sam.Record) error
	err  error // the first from emit

	record      sam.Record
	description cigars.Description
	primaries   [2]line
	splits      [2][]line
	other       line
	operations  sam.Cigar
	text        []byte
	comment     tags.Tags
}

// setLine describes an alignment of one strand of a read.
func (w *Worker) setLine(l *line, read *dna.Duplex, strand int, alignment *polish.Alignment) {
	r, exact := &w.writer, w.shared.options.ExactCigar
	operations := alignment.Cigar
	if len(operations) == 0 {
		r.operations = r.operations[:0].Add(sam.Match, alignment.ReadEnd-alignment.ReadStart)
		operations = r.operations
	}
	r.description.Describe(w.genome, &read[strand], alignment.ReadStart, alignment.Start, operations, exact)
	l.score = polish.ScoreOf(&r.description, operations, &w.polisher.Costs[strand])
	if exact {
		operations = r.description.Exact
	}
	l.contig = w.genome.ContigAt(alignment.Start)
	origin := w.genome.Contigs[l.contig].Start
	l.position, l.end, l.reverse = alignment.Start-origin, alignment.End-origin, strand == dna.Reverse
	l.clipBefore, l.clipAfter = alignment.ReadStart, read[strand].Length-alignment.ReadEnd
	l.cigar = append(l.cigar[:0].Add(sam.SoftClip, l.clipBefore), operations...).Add(sam.SoftClip, l.clipAfter)
	l.edits, l.md = r.description.Edits, append(l.md[:0], r.description.MD...)
}

// startRecord fills the fields of a record, and the tags that every mapped one has.
// The mate is its primary line, or nil for a single read.
func (w *Worker) startRecord(read *seqio.Read, l, mate *line, flags sam.Flags) *sam.Record {
	r := &w.writer.record
	r.Name, r.Bases, r.Qualities, r.Tags = read.Name, read.Bases, read.Qualities, r.Tags[:0]
	r.Contig, r.Position, r.MapQuality, r.Cigar = l.contig, l.position, l.quality, l.cigar
	r.MateContig, r.MatePosition, r.TemplateLength = none, none, 0
	r.Flags = flags | flagIf(l.reverse, sam.Reverse) | flagIf(!l.mapped(), sam.Unmapped) | flagIf(read.FailedFilter, sam.FailedFilter)
	if l.mapped() {
		r.Tags = r.Tags.AddInt("NM", l.edits).AddText("MD", l.md).AddInt("AS", l.score)
	}
	if mate != nil {
		w.addMate(r, read, l, mate)
	}
	return r
}

func flagIf(condition bool, flag sam.Flags) sam.Flags {
	if condition {
		return flag
	}
	return 0
}

// addMate sets the mate fields as samtools fixmate does.
func (w *Worker) addMate(r *sam.Record, read *seqio.Read, l, mate *line) {
	r.Flags |= sam.Paired | flagIf(read.Mate == seqio.First, sam.FirstMate) | flagIf(read.Mate == seqio.Second, sam.SecondMate) |
		flagIf(!mate.mapped(), sam.MateUnmapped) | flagIf(mate.reverse, sam.MateReverse)
	if !mate.mapped() { // it is written at this read's primary position
		own := &w.writer.primaries[read.Mate-seqio.First]
		r.MateContig, r.MatePosition = own.contig, own.position
		return
	}
	if r.MateContig, r.MatePosition = mate.contig, mate.position; !l.mapped() {
		r.Contig, r.Position = mate.contig, mate.position
	} else if l.contig == mate.contig {
		r.TemplateLength = mate.fivePrime() - l.fivePrime()
	}
	r.Tags = append(mate.cigar.AppendTo(append(r.Tags, "MCZ"...)), 0)
	r.Tags = r.Tags.AddInt("MQ", mate.quality)
}

// finishRecord adds the tags that come with the read, and emits the record.
func (w *Worker) finishRecord(r *sam.Record, read *seqio.Read) {
	writer, options := &w.writer, &w.shared.options
	if options.ReadGroup != "" {
		r.Tags = append(append(append(r.Tags, "RGZ"...), options.ReadGroup...), 0)
	}
	if len(read.Tags) > 0 || options.CommentTags && len(read.Comment) > 0 {
		w.carryTags(r, read)
	}
	if writer.err == nil {
		writer.err = writer.emit(r)
	}
}

// hardClip takes the clipped bases out of a record.
func (w *Worker) hardClip(r *sam.Record, l *line) {
	w.writer.operations = append(w.writer.operations[:0], l.cigar...)
	r.Cigar = w.writer.operations
	for i, operation := range r.Cigar {
		if operation.Kind() == sam.SoftClip {
			r.Cigar[i] += sam.Operation(sam.HardClip - sam.SoftClip)
		}
	}
	start, end := l.clipBefore, len(r.Bases)-l.clipAfter
	if l.reverse {
		start, end = l.clipAfter, len(r.Bases)-l.clipBefore
	}
	if r.Bases = r.Bases[start:end]; len(r.Qualities) > 0 {
		r.Qualities = r.Qualities[start:end]
	}
}

// writeSecondary writes another place of a read. It has the sequence, without which Picard cannot check NM.
func (w *Worker) writeSecondary(read *seqio.Read, l, mate *line, flags sam.Flags, tags sam.Tags) {
	l.quality = 0
	r := w.startRecord(read, l, mate, flags|sam.Secondary)
	r.Tags = append(r.Tags, tags...)
	w.finishRecord(r, read)
}

// mateLine returns the primary line of a read's mate, or nil.
func (w *Worker) mateLine(read *seqio.Read) *line {
	if read.Mate == seqio.Single {
		return nil
	}
	return &w.writer.primaries[seqio.Second-read.Mate]
}

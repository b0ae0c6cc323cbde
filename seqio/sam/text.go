package sam

import (
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/tags"
)

// AppendSAM appends a record as a line of text.
func (h *Header) AppendSAM(out []byte, r *Record) []byte {
	out = append(append(out, r.Name...), '\t')
	out = append(tags.AppendInt(out, int(r.Flags)), '\t')
	out = append(h.appendContig(out, r.Contig), '\t')
	out = append(tags.AppendInt(out, r.Position+1), '\t')
	out = append(tags.AppendInt(out, r.MapQuality), '\t')
	out = append(r.Cigar.AppendTo(out), '\t')
	if r.MateContig >= 0 && r.MateContig == r.Contig {
		out = append(out, '=', '\t')
	} else {
		out = append(h.appendContig(out, r.MateContig), '\t')
	}
	out = append(tags.AppendInt(out, r.MatePosition+1), '\t')
	out = append(tags.AppendInt(out, r.TemplateLength), '\t')
	switch {
	case len(r.Bases) == 0:
		out = append(out, '*', '\t')
	case r.Flags&Reverse != 0:
		out = dna.AppendReversed(append(dna.AppendReverseComplement(out, r.Bases), '\t'), r.Qualities)
	default:
		out = append(append(append(out, r.Bases...), '\t'), r.Qualities...)
	}
	if len(r.Qualities) == 0 {
		out = append(out, '*')
	}
	return append(r.Tags.AppendTo(out), '\n')
}

func (h *Header) appendContig(out []byte, contig int) []byte {
	if contig < 0 {
		return append(out, '*')
	}
	return append(out, h.Contigs[contig].Name...)
}

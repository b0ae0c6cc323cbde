package sam

import (
	"strconv"

	"github.com/culver-bio/culver/internal/dna"
)

// AppendSAM appends a record as a line of text.
func (h *Header) AppendSAM(out []byte, r *Record) []byte {
	out = append(append(out, r.Name...), '\t')
	out = append(appendInt(out, int(r.Flags)), '\t')
	out = append(h.appendContig(out, r.Contig), '\t')
	out = append(appendInt(out, r.Position+1), '\t')
	out = append(appendInt(out, r.MapQuality), '\t')
	out = append(r.Cigar.AppendTo(out), '\t')
	if r.MateContig >= 0 && r.MateContig == r.Contig {
		out = append(out, '=', '\t')
	} else {
		out = append(h.appendContig(out, r.MateContig), '\t')
	}
	out = append(appendInt(out, r.MatePosition+1), '\t')
	out = append(appendInt(out, r.TemplateLength), '\t')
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

// appendInt is strconv.AppendInt, quicker for the small numbers that fill a record.
func appendInt(out []byte, value int) []byte {
	switch number := uint(value); {
	case number < 10:
		return append(out, '0'+byte(number))
	case number < 100:
		return append(out, '0'+byte(number/10), '0'+byte(number%10))
	case number < 1000:
		return append(out, '0'+byte(number/100), '0'+byte(number/10%10), '0'+byte(number%10))
	}
	return strconv.AppendInt(out, int64(value), 10)
}

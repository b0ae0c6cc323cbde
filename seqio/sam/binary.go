package sam

import "encoding/binary"

// AppendBAMHeader appends the header in BAM's encoding, not yet compressed.
func (h *Header) AppendBAMHeader(out []byte) []byte {
	text := h.AppendSAMHeader(nil)
	out = append(append32(append(out, "BAM\x01"...), len(text)), text...)
	out = append32(out, len(h.Contigs))
	for _, contig := range h.Contigs {
		out = append(append(append32(out, len(contig.Name)+1), contig.Name...), 0)
		out = append32(out, contig.Length)
	}
	return out
}

// baseNibbles holds BAM's base codes, and those of the complements.
var baseNibbles = [2][256]byte{
	{'A': 1, 'C': 2, 'G': 4, 'T': 8, 'N': 15},
	{'A': 8, 'C': 4, 'G': 2, 'T': 1, 'N': 15},
}

// AppendBAM appends a record in BAM's encoding, not yet compressed. The CIGAR
// must have fewer than 65,536 operations.
func (h *Header) AppendBAM(out []byte, r *Record) []byte {
	start := len(out)
	out = append32(append32(append32(out, 0), r.Contig), r.Position)
	out = append(out, byte(len(r.Name)+1), byte(r.MapQuality))
	out = binary.LittleEndian.AppendUint16(out, bin(r.Position, r.Position+max(r.Cigar.ReferenceLength(), 1)))
	out = binary.LittleEndian.AppendUint16(out, uint16(len(r.Cigar)))
	out = binary.LittleEndian.AppendUint16(out, uint16(r.Flags))
	out = append32(append32(append32(append32(out, len(r.Bases)), r.MateContig), r.MatePosition), r.TemplateLength)
	out = append(append(out, r.Name...), 0)
	for _, operation := range r.Cigar {
		out = append32(out, int(operation))
	}
	out = append(appendSequence(out, r), r.Tags...)
	binary.LittleEndian.PutUint32(out[start:], uint32(len(out)-start-4))
	return out
}

func appendSequence(out []byte, r *Record) []byte {
	length := len(r.Bases)
	nibbles, first, step := &baseNibbles[0], 0, 1
	if r.Flags&Reverse != 0 {
		nibbles, first, step = &baseNibbles[1], length-1, -1
	}
	at := first
	for range length / 2 {
		out = append(out, nibbles[r.Bases[at]]<<4|nibbles[r.Bases[at+step]])
		at += 2 * step
	}
	if length%2 == 1 {
		out = append(out, nibbles[r.Bases[at]]<<4)
	}
	for i := range length {
		if len(r.Qualities) == 0 {
			out = append(out, 0xff)
		} else {
			out = append(out, r.Qualities[first+i*step]-33)
		}
	}
	return out
}

func append32(out []byte, value int) []byte {
	return binary.LittleEndian.AppendUint32(out, uint32(value))
}

// bin is the smallest bin of the BAI scheme that holds [start, end).
func bin(start, end int) uint16 {
	for shift, first := 14, 4681; shift <= 26; shift, first = shift+3, first>>3 {
		if start>>shift == (end-1)>>shift {
			return uint16(first + start>>shift)
		}
	}
	return 0
}

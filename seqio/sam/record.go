// Package sam encodes alignment records and headers as SAM text and as
// uncompressed BAM, following SAMv1 and SAMtags. Encoding appends to the
// caller's buffer and allocates nothing, so each thread can encode on its own.
package sam

import "github.com/culver-bio/culver/internal/tags"

// Flags is the FLAG field.
type Flags uint16

// The bits of FLAG.
const (
	Paired Flags = 1 << iota
	ProperPair
	Unmapped
	MateUnmapped
	Reverse
	MateReverse
	FirstMate
	SecondMate
	Secondary
	FailedFilter
	Duplicate
	Supplementary
)

// Kind is a kind of CIGAR operation, numbered as in BAM.
type Kind uint8

// The kinds that an aligner of DNA writes.
const (
	Match     Kind = 0
	Insertion Kind = 1
	Deletion  Kind = 2
	SoftClip  Kind = 4
	HardClip  Kind = 5
	Equal     Kind = 7
	Differ    Kind = 8
)

// Operation is a kind and a length, packed as in BAM.
type Operation uint32

// Kind returns the kind of the operation.
func (o Operation) Kind() Kind { return Kind(o & 15) }

// Length returns the number of bases.
func (o Operation) Length() int { return int(o >> 4) }

// Cigar is the operations of an alignment, left to right on the reference.
type Cigar []Operation

// Add appends an operation, joining it to a last one of its kind. A length of 0 adds nothing.
func (c Cigar) Add(kind Kind, length int) Cigar {
	switch last := len(c) - 1; {
	case length == 0:
	case last >= 0 && c[last].Kind() == kind:
		c[last] += Operation(length << 4)
	default:
		c = append(c, Operation(length<<4)|Operation(kind))
	}
	return c
}

// ReferenceLength is the number of reference bases covered.
func (c Cigar) ReferenceLength() (length int) {
	for _, operation := range c {
		if kind := operation.Kind(); kind == Match || kind == Deletion || kind >= Equal {
			length += operation.Length()
		}
	}
	return length
}

// AppendTo appends the CIGAR as text.
func (c Cigar) AppendTo(out []byte) []byte {
	if len(c) == 0 {
		return append(out, '*')
	}
	for _, operation := range c {
		out = append(tags.AppendInt(out, operation.Length()), "MIDNSHP=X???????"[operation.Kind()])
	}
	return out
}

func (c Cigar) String() string { return string(c.AppendTo(nil)) }

// Record is one alignment line.
type Record struct {
	Name  []byte
	Flags Flags
	// Contigs are indexes into the header's, positions count from 0, and -1 is none.
	Contig, Position         int
	MateContig, MatePosition int
	TemplateLength           int
	MapQuality               int
	Cigar                    Cigar
	// Bases (A, C, G, T, N) and Qualities (Phred+33) are as sequenced: the
	// encoders turn them if Flags has Reverse. Either may be empty.
	Bases, Qualities []byte
	Tags             Tags
}

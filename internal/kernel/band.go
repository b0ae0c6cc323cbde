package kernel

import "github.com/culver-bio/culver/internal/dna"

// NarrowBand is one row of an edit matrix within 32 diagonals, kept as Hyyrö (2003)
// does. The zero value is the first row, where an alignment may start anywhere.
type NarrowBand struct {
	// First is the value on the first diagonal; Rises and Falls mark the steps to the others.
	First, Rises, Falls uint32
}

// Bases is one word of each plane of a strand.
type Bases struct{ Low, High, Unknown uint64 }

// Advance returns the band up to 32 rows further down. The read starts at the first
// of those rows, and the text where the first diagonal crosses it.
func (b NarrowBand) Advance(read, text Bases, rows int) NarrowBand {
	low, high, known := text.Low, text.High, ^text.Unknown
	matching := [8]uint64{dna.A: known &^ low &^ high, dna.C: known & low &^ high, dna.T: known & high &^ low, dna.G: known & low & high}
	readLow, readHigh, unknown := read.Low, read.High<<1, read.Unknown<<2
	for row := range uint(rows) {
		equal := uint32(matching[readLow&1|readHigh&2|unknown&4] >> (row & 63))
		readLow, readHigh, unknown = readLow>>1, readHigh>>1, unknown>>1
		same := (equal&b.Rises + b.Rises) ^ b.Rises | equal | b.Falls
		up, down := b.Falls|^(same|b.Rises), same&b.Rises
		b.First += ^same & 1
		same >>= 1
		b.Rises, b.Falls = down|^(same|up), same&up
	}
	return b
}

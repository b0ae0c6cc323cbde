package places

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
)

// scanBand appends the places whose alignments keep to the diagonals first to last.
func (f *Finder) scanBand(out []Place, read *dna.Duplex, strand, contig, first, last, limit int) []Place {
	forward, bounds := &read[dna.Forward], &f.Genome.Contigs[contig]
	f.Genome.ContigWindow(&f.window[dna.Forward], contig, first, last+forward.Length)
	origin, step := first, 1
	if strand == dna.Reverse {
		f.window[dna.Reverse].SetReverseComplement(&f.window[dna.Forward])
		origin, step = last, -1
	}
	text, width, lastRow := &f.window[strand], last-first+1, forward.Length-1
	value := f.fillRows(forward, text, lastRow, width)
	lastLow, lastHigh, lastUnknown := rowMasks(forward, lastRow)

	var previous Place
	previousOffset, ungappedBest := -1-ClusterGap(limit), false
	var rises, falls, differ uint64
	for offset := range width {
		if offset&63 == 0 {
			rises, falls = f.rises[offset>>6], f.falls[offset>>6]
			differ = rowMismatches(text, lastRow+offset, lastLow, lastHigh, lastUnknown)
		}
		edits := value + int(differ&1)
		value += int(rises&1) - int(falls&1)
		rises, falls, differ = rises>>1, falls>>1, differ>>1
		if edits > limit {
			continue
		}
		place := Place{origin + step*offset, int32(contig), int16(edits), uint8(strand)}
		gap := offset - previousOffset
		if gap > 1 && (gap > ClusterGap(limit) || f.start(read, previous) != f.start(read, place)) {
			out = append(out, Place{Edits: int16(limit + 1)})
		}
		// Of equally good ends, the first that needs no gap stands for the place.
		if best := &out[len(out)-1]; place.Edits < best.Edits || place.Edits == best.Edits && !ungappedBest {
			inside := place.Diagonal >= bounds.Start && place.Diagonal+forward.Length <= bounds.End // an overhang is a gap
			if ungappedBest = inside && mismatchesAt(forward, text, offset) == edits; ungappedBest || place.Edits < best.Edits {
				*best = place
			}
		}
		previous, previousOffset = place, offset
	}
	return out
}

// rowMasks spreads a base of the read over whole words.
func rowMasks(read *dna.Strand, row int) (low, high, unknown uint64) {
	word, shift := row>>6, uint(row)&63
	return -(read.Low[word] >> shift & 1), -(read.High[word] >> shift & 1), -(read.Unknown[word] >> shift & 1)
}

func rowMismatches(text *dna.Strand, at int, low, high, unknown uint64) uint64 {
	return (dna.Bits(text.Low, at) ^ low) | (dna.Bits(text.High, at) ^ high) | dna.Bits(text.Unknown, at) | unknown
}

// fillRows computes a row of the banded edit matrix, with a free start, by the
// bit-vector algorithm of Hyyrö (2003). It returns the value on the first
// diagonal and leaves the steps to the others in rises and falls.
func (f *Finder) fillRows(read, text *dna.Strand, rows, width int) int {
	words := dna.Words(width)
	f.rises, f.falls = dna.Resized(f.rises, words), dna.Resized(f.falls, words)
	if width <= 32 {
		return f.fillNarrowRows(read, text, rows)
	}
	clear(f.rises)
	clear(f.falls)
	first := 0
	for row := range rows {
		low, high, unknown := rowMasks(read, row)
		var carry, lastSame, lastUp, lastDown uint64
		// A word is finished once the next has supplied the bit that shifts into it.
		for word := 0; word <= words; word++ {
			var same, up, down uint64
			if word < words {
				equal, rises, falls := ^rowMismatches(text, row+64*word, low, high, unknown), f.rises[word], f.falls[word]
				same, carry = bits.Add64(equal&rises, rises, carry)
				same = same ^ rises | equal | falls
				up, down = falls|^(same|rises), same&rises
			}
			if word == 0 {
				first += int(^same & 1)
			} else {
				shifted := lastSame>>1 | same<<63
				f.rises[word-1], f.falls[word-1] = lastDown|^(shifted|lastUp), shifted&lastUp
			}
			lastSame, lastUp, lastDown = same, up, down
		}
	}
	return first
}

// fillNarrowRows is fillRows for a band whose text for 32 rows fits one word.
func (f *Finder) fillNarrowRows(read, text *dna.Strand, rows int) int {
	var band kernel.NarrowBand
	for block := 0; block < rows; block += 32 {
		band = band.Advance(basesAt(read, block), basesAt(text, block), min(32, rows-block))
	}
	f.rises[0], f.falls[0] = uint64(band.Rises), uint64(band.Falls)
	return int(band.First)
}

func basesAt(strand *dna.Strand, position int) kernel.Bases {
	return kernel.Bases{Low: dna.Bits(strand.Low, position), High: dna.Bits(strand.High, position), Unknown: dna.Bits(strand.Unknown, position)}
}

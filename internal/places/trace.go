package places

import (
	"math/bits"
	"slices"

	"github.com/culver-bio/culver/internal/cigars"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/seqio/sam"
)

// tracer aligns a read backwards from a place's end by diagonal transitions
// (Ukkonen 1985; Landau and Vishkin 1989), in time that grows with the square of
// the edits. Going backwards, the read's reverse strand is compared with the text.
type tracer struct {
	window dna.Duplex
	// furthest[e*e+e+shift] is the most read bases aligned with e edits and
	// shift more text bases than read bases.
	furthest []int32
}

func (t *tracer) reached(edits, shift int) int {
	if shift < -edits || shift > edits {
		return -2
	}
	return int(t.furthest[edits*edits+edits+shift])
}

// fill returns the edits spent after the read's last base, which is never a gap.
func (f *Finder) fill(read *dna.Duplex, place Place) (edits int) {
	t, backwards := &f.tracer, &read[dna.Reverse]
	length, spare := backwards.Length, int(place.Edits)
	text := &t.window[dna.Forward]
	if place.Strand == dna.Reverse {
		f.Genome.ContigWindow(text, int(place.Contig), place.Diagonal, place.Diagonal+length+spare)
	} else {
		f.Genome.ContigWindow(text, int(place.Contig), place.Diagonal-spare, place.Diagonal+length)
		t.window[dna.Reverse].SetReverseComplement(text)
		text = &t.window[dna.Reverse]
	}
	slide := func(row, shift int) int32 {
		for row < length {
			run := bits.TrailingZeros64(backwards.Mismatches(row, text, row+shift))
			if row += run; run < 64 {
				break
			}
		}
		return int32(min(row, length))
	}
	edits = spare - int(backwards.Mismatches(0, text, 0)&1)
	t.furthest = append(t.furthest[:0], slide(1, 0))
	for spent := 1; spent <= edits; spent++ {
		for shift := -spent; shift <= spent; shift++ {
			row := max(t.reached(spent-1, shift)+1, t.reached(spent-1, shift+1)+1, t.reached(spent-1, shift-1))
			t.furthest = append(t.furthest, slide(row, shift))
		}
	}
	return edits
}

// start returns the furthest position at which a best alignment to the place's end starts.
func (f *Finder) start(read *dna.Duplex, place Place) int {
	edits, length := f.fill(read, place), read[dna.Forward].Length
	shift := edits
	for shift > -edits && f.tracer.reached(edits, shift) < length {
		shift--
	}
	bounds := &f.Genome.Contigs[place.Contig]
	if place.Strand == dna.Reverse {
		return min(place.Diagonal+length+shift, bounds.End)
	}
	return max(place.Diagonal-shift, bounds.Start)
}

// Trace returns where an end-to-end alignment with the place's edits starts on
// the axis, and its operations, in buffer. It has no gap if it needs none. Bases
// that hang over the contig are insertions.
func (f *Finder) Trace(buffer sam.Cigar, read *dna.Duplex, place Place) (start int, cigar sam.Cigar) {
	strand := &read[place.Strand]
	start, length := place.Diagonal, strand.Length
	if f.Genome.Known(start, start+length) && Hamming(f.Genome, strand, start) == int(place.Edits) {
		return start, buffer[:0].Add(sam.Match, length)
	}
	edits := f.fill(read, place)
	shift := 0
	for shift <= edits && f.tracer.reached(edits, shift) < length {
		if shift = -shift; shift >= 0 {
			shift++
		}
	}
	cigar = f.tracer.operations(buffer[:0], edits, shift, length)
	if place.Strand == dna.Reverse {
		slices.Reverse(cigar)
		f.tracer.moveGapsLeft(cigar, strand)
	} else {
		start -= shift
	}
	if len(cigar) > 3 {
		cigar = f.joinGaps(cigar, strand, start, int(place.Edits))
	}
	bounds := &f.Genome.Contigs[place.Contig]
	before, after := max(bounds.Start-start, 0), max(start+cigar.ReferenceLength()-bounds.End, 0)
	if before+after > 0 {
		cigar = overhang(cigar, after)
		slices.Reverse(cigar)
		cigar = overhang(cigar, before)
		slices.Reverse(cigar)
	}
	return start + before, cigar
}

// joinGaps replaces an alignment by the leftmost with the same ends, the same edits
// and a single gap, if there is one. At unit costs a long gap ties with many short ones.
func (f *Finder) joinGaps(cigar sam.Cigar, read *dna.Strand, start, edits int) sam.Cigar {
	shift, text := cigar.ReferenceLength()-read.Length, &f.tracer.window[dna.Forward]
	if shift == 0 || !f.Genome.Known(start, start+read.Length+shift) {
		return cigar
	}
	f.Genome.Window(text, start, start+read.Length+shift)
	inserted, deleted := max(-shift, 0), max(shift, 0)
	total := inserted + deleted
	for row := inserted; row < read.Length; row += 64 {
		total += bits.OnesCount64(read.Mismatches(row, text, row+shift) & dna.Mask(read.Length-row))
	}
	for before := 1; before+inserted < read.Length; before++ {
		total += int(read.Mismatches(before-1, text, before-1)&1) - int(read.Mismatches(before-1+inserted, text, before-1+deleted)&1)
		if total == edits {
			return cigar[:0].Add(sam.Match, before).Add(sam.Insertion, inserted).Add(sam.Deletion, deleted).Add(sam.Match, read.Length-inserted-before)
		}
	}
	return cigar
}

// operations walks the transitions back, so it yields the read from its first base.
// Among equal ways it continues a gap, and otherwise avoids one.
func (t *tracer) operations(cigar sam.Cigar, edits, shift, row int) sam.Cigar {
	last := sam.Match
	for ; edits > 0; edits-- {
		kind, from := sam.Match, t.reached(edits-1, shift)+1
		if inserted := t.reached(edits-1, shift+1) + 1; inserted > from || inserted >= row && last == sam.Insertion {
			kind, from = sam.Insertion, inserted
		}
		if deleted := t.reached(edits-1, shift-1); min(deleted, row) > from || deleted >= row && last == sam.Deletion {
			kind, from = sam.Deletion, deleted
		}
		from = min(from, row)
		cigar = cigar.Add(sam.Match, row-from).Add(kind, 1)
		switch row, last = from-1, kind; kind {
		case sam.Insertion:
			shift++
		case sam.Deletion:
			row, shift = from, shift-1
		}
	}
	return cigar.Add(sam.Match, row)
}

// moveGapsLeft shifts each gap of a reverse-strand alignment left through a repeat,
// where the search, which ran left to right, put it last.
func (t *tracer) moveGapsLeft(cigar sam.Cigar, read *dna.Strand) {
	const oneBase = 1 << 4
	row, column := 0, 0
	for i, operation := range cigar {
		length := operation.Length()
		if operation.Kind() != sam.Match && i > 0 && i+1 < len(cigar) && cigar[i-1].Kind() == sam.Match && cigar[i+1].Kind() == sam.Match {
			gapped, at := read, row
			if operation.Kind() == sam.Deletion {
				gapped, at = &t.window[dna.Forward], column
			}
			for ; cigar[i-1].Length() > 1 && gapped.Code(at-1) == gapped.Code(at-1+length); at-- {
				cigar[i-1], cigar[i+1], row, column = cigar[i-1]-oneBase, cigar[i+1]+oneBase, row-1, column-1
			}
		}
		if operation.Kind() != sam.Deletion {
			row += length
		}
		if operation.Kind() != sam.Insertion {
			column += length
		}
	}
}

// overhang turns the last count reference bases of an alignment into an insertion.
func overhang(cigar sam.Cigar, count int) sam.Cigar {
	cigar, readBases, _ := cigars.TrimEnd(cigar, count)
	return cigar.Add(sam.Insertion, readBases)
}

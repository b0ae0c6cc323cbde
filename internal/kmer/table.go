package kmer

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/memory"
)

// The hash is part of the index format.
const hashMultiplier = 0x9e3779b97f4a7c15

// Table is read-only once built.
type Table struct {
	Shape
	// The entries of a slot start at Bases[slot>>16] + Directory[slot].
	Bases     []uint64
	Directory []uint32 // one more than there are slots
	Entries   []uint64

	keyShift, flankShift uint
	keyMask              uint64
	// flankMasks[n] covers the n nearest bases of the flank that follows the canonical k-mer.
	flankMasks [maxFlank + 1]uint64
}

// NewTable assembles a table from its parts.
func NewTable(shape Shape, bases []uint64, directory []uint32, entries []uint64) *Table {
	t := &Table{Shape: shape, Bases: bases, Directory: directory, Entries: entries}
	t.keyShift = uint(shape.keyBits())
	t.flankShift = uint(64 - shape.keyBits() - 4*shape.Flank)
	t.keyMask = ^dna.Mask(64 - shape.keyBits())
	for count := 1; count <= shape.Flank; count++ {
		t.flankMasks[count] = t.flankMasks[count-1] | 0xc<<(t.flankShift+uint(4*(shape.Flank-count)))
	}
	return t
}

// Probe is a k-mer of some sequence with its flanks, ready to be looked up.
type Probe struct {
	Slot uint64
	// Want is the entry that an identical place would have, but for the position.
	// Its strand bit is set if the canonical k-mer lies on the reverse strand.
	Want uint64
}

// nibbleSpread moves bit i of its index to the low bit of the i-th nibble from the top.
var nibbleSpread = func() (table [256]uint32) {
	for value := range table {
		for bit := range 8 {
			table[value] |= uint32(value>>bit&1) << (28 - 4*bit)
		}
	}
	return table
}()

// Probe describes the k-mer that starts at offset.
func (t *Table) Probe(sequence *dna.Duplex, offset int) Probe {
	forward, reverse := &sequence[dna.Forward], &sequence[dna.Reverse]
	otherOffset := forward.Length - t.K - offset
	return t.ProbeBits(dna.Bits(forward.Low, offset), dna.Bits(forward.High, offset),
		dna.Bits(reverse.Low, otherOffset), dna.Bits(reverse.High, otherOffset))
}

// ProbeBits is Probe given each strand's planes from the k-mer's start onwards.
func (t *Table) ProbeBits(low, high, otherLow, otherHigh uint64) Probe {
	k := uint(t.K) & 63
	// The middle base differs between the strands in its high bit, which picks the canonical one.
	flipped := high >> (k >> 1) & 1
	swapLow, swapHigh := (low^otherLow)&-flipped, (high^otherHigh)&-flipped
	low, otherLow, high, otherHigh = low^swapLow, otherLow^swapLow, high^swapHigh, otherHigh^swapHigh

	mask := uint64(1)<<k - 1
	hash := (low&mask | high&mask<<k) * hashMultiplier & (mask<<k | mask)
	flanks := nibbleSpread[byte(high>>k)]<<3 | nibbleSpread[byte(low>>k)]<<2 |
		nibbleSpread[byte(otherHigh>>k)]<<1 | nibbleSpread[byte(otherLow>>k)]
	return Probe{
		Slot: hash >> (t.keyShift & 63),
		Want: hash<<1<<((63-t.keyShift)&63) | uint64(flanks)>>(uint(32-4*t.Flank)&63)<<(t.flankShift&63) |
			flipped<<(uint(t.PositionBits)&63),
	}
}

// SlotAddress is the memory that Bucket reads.
func (t *Table) SlotAddress(probe Probe) *byte { return memory.Address(&t.Directory[probe.Slot]) }

// Bucket returns the entries of the probe's slot: its k-mer's, and a few others.
func (t *Table) Bucket(probe Probe) []uint64 {
	slot := probe.Slot
	return t.Entries[t.Bases[slot>>partitionBits]+uint64(t.Directory[slot]) : t.Bases[(slot+1)>>partitionBits]+uint64(t.Directory[slot+1])]
}

// Mask selects the bits of an entry that must equal the probe's if the k-mer
// matches together with so many bases before and after it. Bases beyond those
// stored are not compared.
func (t *Table) Mask(probe Probe, before, after int) uint64 {
	if probe.Want>>(uint(t.PositionBits)&63)&1 != 0 {
		before, after = after, before
	}
	return t.keyMask | t.flankMasks[min(after, t.Flank)] | t.flankMasks[min(before, t.Flank)]>>2
}

// SameKmer reports whether an entry of the probe's bucket is of the probe's k-mer.
func (t *Table) SameKmer(entry uint64, probe Probe) bool { return (entry^probe.Want)&t.keyMask == 0 }

// FlankMismatches counts the flanking bases within mask that differ.
func (t *Table) FlankMismatches(entry uint64, probe Probe, mask uint64) int {
	differ := (entry ^ probe.Want) & mask &^ t.keyMask >> (t.flankShift & 63)
	return bits.OnesCount64((differ | differ>>1) & 0x5555555555555555)
}

// Locate returns where an entry's k-mer starts in the genome, and which strand of
// the probe's sequence lies there.
func (t *Table) Locate(entry uint64, probe Probe) (position, strand int) {
	shift := uint(t.PositionBits) & 63
	return int(entry & (1<<shift - 1)), int((entry ^ probe.Want) >> shift & 1)
}

// linearLimit is the bucket size up to which a scan, which the processor
// prefetches, beats a binary search, whose misses come one after another.
const linearLimit = 128

// Narrow returns a part of the bucket that holds every entry that equals the
// probe under mask, and perhaps others.
func Narrow(bucket []uint64, probe Probe, mask uint64) []uint64 {
	if len(bucket) <= linearLimit {
		return bucket
	}
	free := dna.Mask(bits.Len64(^mask))
	first, last := probe.Want&mask&^free, probe.Want&mask|free
	// Both searches stop early: the caller's scan finishes the job.
	low, high := 0, len(bucket)
	for high-low > 8 {
		if middle := (low + high) >> 1; bucket[middle] < first {
			low = middle + 1
		} else {
			high = middle
		}
	}
	bucket = bucket[low:]
	step := 16
	for step < len(bucket) && bucket[step] <= last {
		step *= 4
	}
	low, high = 0, min(step, len(bucket))
	for high-low > 16 {
		if middle := (low + high) >> 1; bucket[middle] <= last {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return bucket[:high]
}

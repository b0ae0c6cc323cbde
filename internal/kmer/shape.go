// Package kmer is the table of a genome's sampled k-mers.
//
// A canonical k-mer is hashed one-to-one. The top bits of the hash choose a slot
// of the directory, which points into one sorted array of 64-bit entries:
//
//	| rest of the hash | flanks | unused | strand | position |
//
// The flanks are the bases on either side, read outwards in the canonical k-mer's
// orientation, nearest first, four bits for each distance. Entries that share a
// k-mer and its nearer flanks are therefore adjacent. No k-mer is dropped,
// however frequent.
package kmer

import (
	"errors"
	"math/bits"
)

// Limits of the k-mer length, which is odd so that no k-mer is its own reverse complement.
const (
	MinK = 9
	MaxK = 21
)

// UnknownReach is how far sampled k-mers reach into a run of unknown bases, taking
// the arbitrary bases that the genome stores there. A segment that is searched
// with up to that many edits is thus found even where it spends them on an N.
const UnknownReach = 2

const (
	maxFlank = 8
	// partitionBits is the share of a slot number that lies within a partition.
	partitionBits = 16
)

// Shape is the table's parameters.
type Shape struct {
	K, S          int // lengths of the k-mers, and of the s-mers that sample them
	DirectoryBits int
	PositionBits  int
	Flank         int // bases stored on each side
}

// Window is the length of sequence that always holds a sampled k-mer.
func (s Shape) Window() int { return 2*s.K - s.S - 1 }

func (s Shape) keyBits() int { return 2*s.K - s.DirectoryBits }

// Slots is the number of directory slots.
func (s Shape) Slots() int { return 1 << s.DirectoryBits }

// Partitions is the number of groups of slots that share a 64-bit base.
func (s Shape) Partitions() int { return s.Slots()>>partitionBits + 1 }

// ExpectedEntries is the number of k-mers sampled from so many random bases.
func (s Shape) ExpectedEntries(known int) int { return 2 * known / (s.K - s.S + 1) }

// Validate rejects parameters that no table can have.
func (s Shape) Validate() error {
	if s.K < MinK || s.K > MaxK || s.K%2 == 0 || s.S < 1 || s.S > 16 || s.S >= s.K ||
		s.DirectoryBits < 1 || s.DirectoryBits > 34 || s.keyBits() < 0 ||
		s.PositionBits < 1 || s.PositionBits > 44 || s.Flank < 0 || s.Flank > maxFlank ||
		s.keyBits()+4*s.Flank+1+s.PositionBits > 64 {
		return errors.New("impossible k-mer parameters")
	}
	return nil
}

// ChooseShape fits a table to a genome of the given axis length and number of
// known bases. If k is 0 it chooses k too.
//
// A shorter k fits more disjoint seeds in a read, so it proves more and finds more
// divergent reads, but has more chance hits. A longer s samples more k-mers, which
// helps in the same way and costs memory: 16/(k-s+1) bytes per base.
func ChooseShape(length, known, k int) Shape {
	var s int
	switch {
	case k != 0 && k <= 13:
		s = k - 1 // asked for by those who search very short reads: keep every k-mer
	case k != 0:
		s = max(11, k-7)
	case known < 1<<20:
		k, s = 13, 11
	case known < 400e6:
		k, s = 15, 11
	case known < 8e9:
		k, s = 17, 10
	default:
		k, s = 19, 12
	}
	shape := Shape{K: k, S: s, PositionBits: bits.Len(uint(length))}
	// Two to four entries for a slot: most buckets lie in one cache line.
	shape.DirectoryBits = min(max(bits.Len(uint(shape.ExpectedEntries(known)))-2, 8), 2*k)
	shape.Flank = min(maxFlank, (63-shape.PositionBits-shape.keyBits())/4)
	return shape
}

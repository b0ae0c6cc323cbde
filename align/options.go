package align

import (
	"errors"
	"fmt"

	"github.com/culver-bio/culver/internal/kernel"
)

// Options control alignment and what is written. Start from DefaultOptions.
type Options struct {
	Scoring Scoring
	// MinScore is the least score of an alignment that no mate supports. If it is
	// negative, it is that of 30 matches, or of down to 20 for a read under 40 bases.
	MinScore int

	// Insert fixes the library's insert size. If nil, Aligner.Learn estimates it.
	Insert *InsertSize
	// SkipRescue never searches for a read beside its mate.
	SkipRescue bool
	// SkipPairing places each mate on its own merits, and marks no pair as proper.
	SkipPairing bool

	// Lossless, if not nil, replaces the budgeted search with one that misses nothing.
	Lossless *Lossless

	// AlternateContigs are alternate loci. Hits on them neither displace a hit on
	// the primary assembly nor lower its mapping quality.
	AlternateContigs []string

	// ReadGroup is the ID written in each record's RG tag, if not empty.
	ReadGroup string
	// CommentTags writes the fields of a read's comment that are valid SAM tags.
	CommentTags bool
	// ExactCigar writes = and X in place of M.
	ExactCigar bool
	// Secondaries writes the other places found as secondary records, in place of XA.
	Secondaries bool
	// SoftClipSplits keeps the whole read in supplementary records.
	SoftClipSplits bool
	// SplitsAsSecondary flags the shorter parts of a split read as secondary.
	SplitsAsSecondary bool
	// FivePrimePrimary makes the part of a split read nearest its 5' end the primary.
	FivePrimePrimary bool
	// KeepSplitQuality lets a supplementary record's MAPQ exceed its primary's.
	KeepSplitQuality bool
}

// Scoring is the scores of alignments. All but Match are penalties, and none is
// negative. A gap of n bases costs its Open plus n times its Extend.
type Scoring struct {
	Match, Mismatch                int
	DeletionOpen, DeletionExtend   int
	InsertionOpen, InsertionExtend int
	// Clip5 and Clip3 decide whether to clip an end, but are not part of the score written.
	Clip5, Clip3 int
	// Unpaired is the penalty for placing mates where they are no proper pair.
	Unpaired int
}

// InsertSize describes a library whose mates face each other.
type InsertSize struct {
	Mean, Deviation float64
	// Min and Max bound the sizes of proper pairs.
	Min, Max int
}

// Lossless asks for end-to-end alignments within MaxEdits, with none missed.
type Lossless struct {
	MaxEdits       int
	MismatchesOnly bool
	Report         Report
	// MaxPlaces, if not 0, caps the records of a read, which then have a pc tag.
	MaxPlaces int
}

// Report says which places a lossless search writes.
type Report string

// The first record of a read is its primary; the others are secondary.
const (
	ReportOne  Report = "one"
	ReportBest Report = "best"
	ReportAll  Report = "all"
)

// DefaultOptions has bwa mem's scores.
func DefaultOptions() Options {
	return Options{
		Scoring:  Scoring{Match: 1, Mismatch: 4, DeletionOpen: 6, DeletionExtend: 1, InsertionOpen: 6, InsertionExtend: 1, Clip5: 5, Clip3: 5, Unpaired: 17},
		MinScore: -1,
	}
}

// Limits that keep scores within the kernels' 16 bits, and windows within the genome's margin.
const (
	maxReadScore  = 30000
	maxInsertSize = 30000
)

// MaxReadLength is the length of the longest read that can be aligned with valid options.
func (o *Options) MaxReadLength() int { return maxReadScore / o.Scoring.Match }

// Validate reports options that cannot be used.
func (o *Options) Validate() error {
	s := &o.Scoring
	for _, limit := range []struct {
		name             string
		value, low, high int
	}{
		{"match score", s.Match, 1, 20}, {"mismatch penalty", s.Mismatch, 0, 120},
		{"gap open penalty", s.DeletionOpen, 0, 1000}, {"gap open penalty", s.InsertionOpen, 0, 1000},
		{"gap extension penalty", s.DeletionExtend, 1, 1000}, {"gap extension penalty", s.InsertionExtend, 1, 1000},
		{"clipping penalty", s.Clip5, 0, 1000}, {"clipping penalty", s.Clip3, 0, 1000}, {"unpaired penalty", s.Unpaired, 0, 1000},
	} {
		if limit.value < limit.low || limit.value > limit.high {
			return fmt.Errorf("the %s must be from %d to %d, not %d", limit.name, limit.low, limit.high, limit.value)
		}
	}
	if size := o.Insert; size != nil && (!(size.Mean > 0 && size.Mean <= maxInsertSize && size.Deviation >= 0 && size.Deviation <= maxInsertSize) ||
		size.Min < 0 || size.Max < max(size.Min, 1) || size.Max > maxInsertSize) {
		return fmt.Errorf("the insert size needs a positive mean, and limits with 0 <= min <= max <= %d", maxInsertSize)
	}
	switch l := o.Lossless; {
	case l == nil:
	case l.MaxEdits < 0 || l.MaxPlaces < 0:
		return errors.New("the numbers of edits and of places cannot be negative")
	case l.Report != ReportOne && l.Report != ReportBest && l.Report != ReportAll:
		return fmt.Errorf("unknown report %q; choose one, best or all", l.Report)
	}
	return nil
}

// unknownPenalty is that of an N in the read or the reference, as in bwa mem.
const unknownPenalty = 1

// costs returns the kernel's parameters for each strand.
func (s *Scoring) costs() [2]kernel.Costs {
	forward := kernel.Costs{
		Match: int16(s.Match), Mismatch: int16(s.Mismatch), Unknown: unknownPenalty,
		DeletionOpen: int16(s.DeletionOpen), DeletionExtend: int16(s.DeletionExtend),
		InsertionOpen: int16(s.InsertionOpen), InsertionExtend: int16(s.InsertionExtend),
		StartBonus: int16(s.Clip5), EndBonus: int16(s.Clip3),
	}
	reverse := forward
	reverse.StartBonus, reverse.EndBonus = forward.EndBonus, forward.StartBonus
	return [2]kernel.Costs{forward, reverse}
}

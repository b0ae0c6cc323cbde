// Package reference lets the aligner reach inside an index without making the
// index's parts public API.
package reference

import (
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kmer"
)

// PartsOf returns the parts of an *index.Index. Package index sets it.
var PartsOf func(index any) (*genome.Genome, *kmer.Table)

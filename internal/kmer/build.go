package kmer

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/memory"
)

// chunkBases is how much of the genome is sampled at a time; it fits the cache.
const chunkBases = 1 << 14

// Builder makes a table in three parallel passes: count each partition's entries,
// deal them into their partitions, and sort each partition. The result does not
// depend on the number of threads.
type Builder struct {
	Genome  *genome.Genome
	Shape   Shape
	Threads int
	// Progress is told, from any goroutine, how much of the whole work was just done.
	Progress func(share float64)

	cursors [][]uint64 // for each thread and partition: a count, and later where to write
}

// Shares of the passes in the build time.
const (
	countShare = 0.2
	dealShare  = 0.35
	sortShare  = 0.45
)

// Count runs the first pass and returns the number of entries.
func (b *Builder) Count(ctx context.Context) (int, error) {
	b.cursors = make([][]uint64, b.Threads)
	for thread := range b.cursors {
		b.cursors[thread] = make([]uint64, b.Shape.Partitions()+8) // spaced a cache line apart
	}
	err := b.eachEntry(ctx, countShare, func(thread int, probes []Probe) {
		counts := b.cursors[thread]
		for _, probe := range probes {
			counts[probe.Slot>>partitionBits]++
		}
	})
	total := 0
	for _, counts := range b.cursors {
		for _, count := range counts {
			total += int(count)
		}
	}
	return total, err
}

// ScratchBytes is the memory that Fill needs besides the table.
func ScratchBytes(entries int) int { return 2 * entries }

// Fill runs the other passes, into a table sized by Count.
func (b *Builder) Fill(ctx context.Context, table *Table) error {
	next := uint64(0)
	for partition := range table.Bases {
		table.Bases[partition] = next
		for _, cursors := range b.cursors {
			cursors[partition], next = next, next+cursors[partition]
		}
		if next-table.Bases[partition] > math.MaxUint32 {
			return errors.New("one k-mer has over four billion copies; mask that repeat")
		}
	}
	scratch, err := memory.Allocate(ScratchBytes(len(table.Entries)))
	if err != nil {
		return err
	}
	slots := memory.View[uint16](scratch)
	err = b.eachEntry(ctx, dealShare, func(thread int, probes []Probe) {
		cursors := b.cursors[thread]
		for _, probe := range probes {
			cursor := &cursors[probe.Slot>>partitionBits]
			table.Entries[*cursor], slots[*cursor] = probe.Want, uint16(probe.Slot)
			*cursor++
		}
	})
	if err == nil {
		err = b.sortPartitions(ctx, table, slots)
	}
	return errors.Join(err, memory.Release(scratch))
}

// eachEntry hands every sampled k-mer to visit, as a probe whose Want is the whole
// entry. A chunk always goes to the same thread.
func (b *Builder) eachEntry(ctx context.Context, share float64, visit func(thread int, probes []Probe)) error {
	const border = 64 // covers a k-mer and its flanks
	table := NewTable(b.Shape, nil, nil, nil)
	first, last := genome.Margin-border, b.Genome.Length()-genome.Margin
	var group errgroup.Group
	for thread := range b.Threads {
		group.Go(func() error {
			var (
				chunk   dna.Duplex
				sampler kernel.Sampler
				sampled []uint64
				probes  []Probe
			)
			for start := first + thread*chunkBases; start < last && ctx.Err() == nil; start += b.Threads * chunkBases {
				end := min(start+chunkBases, last)
				if b.Progress(share * float64(end-start) / float64(last-first)); b.Genome.Blank(start-border, end+border) {
					continue
				}
				b.Genome.Window(&chunk[dna.Forward], start-border, end+border)
				shrinkRuns(chunk[dna.Forward].Unknown)
				chunk[dna.Reverse].SetReverseComplement(&chunk[dna.Forward])
				sampled = sampler.Sample(sampled, &chunk[dna.Forward], b.Shape.K, b.Shape.S)
				probes = probes[:0]
				for word := 1; word <= (end-start)/64; word++ {
					for set := sampled[word]; set != 0; set &= set - 1 {
						offset := 64*word + bits.TrailingZeros64(set)
						probe := table.Probe(&chunk, offset)
						probe.Want |= uint64(start - border + offset)
						probes = append(probes, probe)
					}
				}
				visit(thread, probes)
			}
			return context.Cause(ctx)
		})
	}
	return group.Wait()
}

// shrinkRuns takes UnknownReach bases off each end of every run of set bits.
func shrinkRuns(plane []uint64) {
	for range UnknownReach {
		below := ^uint64(0)
		for i, word := range plane[:len(plane)-1] {
			plane[i] &= (word<<1 | below>>63) & (word>>1 | plane[i+1]<<63)
			below = word
		}
	}
}

func (b *Builder) sortPartitions(ctx context.Context, table *Table, slots []uint16) error {
	var taken atomic.Int64
	var group errgroup.Group
	for range b.Threads {
		group.Go(func() error {
			var spare []uint64
			for ctx.Err() == nil {
				partition := int(taken.Add(1) - 1)
				if partition >= len(table.Bases) {
					break
				}
				start, end := table.Bases[partition], uint64(len(table.Entries))
				if partition+1 < len(table.Bases) {
					end = table.Bases[partition+1]
				}
				directory := table.Directory[partition<<partitionBits:]
				spare = append(spare[:0], table.Entries[start:end]...)
				sortPartition(table.Entries[start:end], directory[:min(len(directory), 1<<partitionBits)], spare, slots[start:end])
				b.Progress(sortShare / float64(len(table.Bases)))
			}
			return context.Cause(ctx)
		})
	}
	return group.Wait()
}

// sortPartition orders unsorted by slot and then by value into sorted, and leaves
// each slot's start in the directory, which must be zero.
func sortPartition(sorted []uint64, directory []uint32, unsorted []uint64, slots []uint16) {
	for _, slot := range slots {
		directory[slot]++
	}
	end := uint32(0)
	for slot, count := range directory {
		end += count
		directory[slot] = end
	}
	for i, slot := range slots {
		directory[slot]--
		sorted[directory[slot]] = unsorted[i]
	}
	for _, start := range slices.Backward(directory) {
		if end-start > 1 {
			slices.Sort(sorted[start:end])
		}
		end = start
	}
}

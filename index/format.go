package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"strings"

	"github.com/culver-bio/culver/internal/checksum"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/memory"
	"github.com/culver-bio/culver/internal/reference"
)

// An index file, format 1. Numbers are little-endian, and each part starts at a
// multiple of 64 bytes, with zeros between.
//
//	header     magic "CULVERIX", version, the fields of type header, CRC-32 of all those
//	names      the contigs' names, each followed by a newline
//	contigs    uint64 start, end on the axis, for each contig
//	runs       uint64 start, end, letter, for each run of an ambiguity code
//	planes     uint64 low bits, high bits, for each 64 bases (package genome)
//	bases      uint64 for each partition of the directory    (package kmer)
//	directory  uint32 for each slot, and one more
//	entries    uint64 for each sampled k-mer
//	trailer    uint64 checksum of all before it (package checksum), magic "CULVEREN"
//
// The same bytes serve in memory and on disk, so opening a file copies nothing large.
const (
	magic         = reference.Magic
	endMagic      = "CULVEREN"
	formatVersion = 1
	trailerSize   = 16
)

type header struct {
	Magic                                    [8]byte
	Version                                  uint32
	K, S, DirectoryBits, PositionBits, Flank uint32
	NameBytes, Contigs, Runs, Words, Entries uint64
	Source                                   checksum.Sum // of the FASTA file's bytes
	CRC                                      [4]byte
}

var headerSize = binary.Size(header{})

// The parts after the header, in order.
const (
	namesPart = iota
	contigsPart
	runsPart
	planesPart
	basesPart
	directoryPart
	entriesPart
	trailerPart
	partCount
)

func newHeader(g *genome.Genome, shape kmer.Shape, entries int, source checksum.Sum) *header {
	h := &header{
		Magic: [8]byte([]byte(magic)), Version: formatVersion,
		K: uint32(shape.K), S: uint32(shape.S), DirectoryBits: uint32(shape.DirectoryBits),
		PositionBits: uint32(shape.PositionBits), Flank: uint32(shape.Flank),
		Contigs: uint64(len(g.Contigs)), Runs: uint64(len(g.Runs)), Words: uint64(len(g.Planes)),
		Entries: uint64(entries), Source: source,
	}
	for _, contig := range g.Contigs {
		h.NameBytes += uint64(len(contig.Name) + 1)
	}
	h.CRC = [4]byte(headerSum(h.encode()))
	return h
}

func headerSum(start []byte) []byte {
	return binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(start[:headerSize-4]))
}

func (h *header) encode() []byte {
	encoded, _ := binary.Append(nil, binary.LittleEndian, h) // every field has a fixed size
	return encoded
}

func (h *header) shape() kmer.Shape {
	return kmer.Shape{K: int(h.K), S: int(h.S), DirectoryBits: int(h.DirectoryBits), PositionBits: int(h.PositionBits), Flank: int(h.Flank)}
}

// layout returns where each part starts and ends. The last end is the file's size.
func (h *header) layout() (parts [partCount][2]int) {
	shape := h.shape()
	end := headerSize
	for part, size := range [partCount]int{
		int(h.NameBytes), 16 * int(h.Contigs), 24 * int(h.Runs), 8 * int(h.Words),
		8 * shape.Partitions(), 4 * (shape.Slots() + 1), 8 * int(h.Entries), trailerSize,
	} {
		start := (end + 63) &^ 63
		end = start + size
		parts[part] = [2]int{start, end}
	}
	return parts
}

func (h *header) fileSize() int { return h.layout()[trailerPart][1] }

func (h *header) part(image []byte, part int) []byte {
	bounds := h.layout()[part]
	return image[bounds[0]:bounds[1]]
}

var errCorrupt = errors.New("the index is corrupt")

// decodeHeader checks the start of a file of the given size.
func decodeHeader(start []byte, size int64) (*header, error) {
	h := new(header)
	if !strings.HasPrefix(magic, string(start[:min(len(start), len(magic))])) {
		return nil, errors.New("this is not a culver index, or its start is corrupt")
	}
	if _, err := binary.Decode(start, binary.LittleEndian, h); err != nil {
		return nil, errors.New("the index is cut short")
	}
	if h.Version > formatVersion {
		return nil, fmt.Errorf("the index has format %d, from a newer version of culver, and this one reads up to format %d: upgrade culver", h.Version, formatVersion)
	}
	if h.CRC != [4]byte(headerSum(start)) || h.Version == 0 || h.shape().Validate() != nil ||
		max(h.NameBytes, h.Contigs, h.Runs, h.Words, h.Entries) > 1<<48 {
		return nil, errCorrupt
	}
	if want := int64(h.fileSize()); size < want {
		return nil, fmt.Errorf("the index is cut short: it has %d of %d bytes", size, want)
	} else if size > want {
		return nil, errCorrupt
	}
	return h, nil
}

// putGenome writes the header and the genome into a zeroed image.
func (h *header) putGenome(image []byte, g *genome.Genome) {
	copy(image, h.encode())
	names := h.part(image, namesPart)[:0]
	contigs, runs := memory.View[uint64](h.part(image, contigsPart))[:0], memory.View[uint64](h.part(image, runsPart))[:0]
	for _, contig := range g.Contigs {
		names = append(append(names, contig.Name...), '\n')
		contigs = append(contigs, uint64(contig.Start), uint64(contig.End))
	}
	for _, run := range g.Runs {
		runs = append(runs, uint64(run.Start), uint64(run.End), uint64(run.Letter))
	}
	copy(memory.View[uint64](h.part(image, planesPart)), g.Planes)
}

func trailerOf(image []byte, threads int) []byte {
	sum := checksum.Bytes(image[:len(image)-trailerSize], threads)
	return append(binary.LittleEndian.AppendUint64(nil, sum.Hash), endMagic...)
}

func (h *header) table(image []byte) *kmer.Table {
	return kmer.NewTable(h.shape(), memory.View[uint64](h.part(image, basesPart)),
		memory.View[uint32](h.part(image, directoryPart)), memory.View[uint64](h.part(image, entriesPart)))
}

func (h *header) genome(image []byte) (*genome.Genome, error) {
	names := bytes.Split(h.part(image, namesPart), []byte{'\n'})
	if h.Contigs == 0 || uint64(len(names)) != h.Contigs+1 || h.Words%2 != 0 || h.Words*32 < 2*genome.Margin {
		return nil, errCorrupt
	}
	length := h.Words * 32
	bounds, previous := memory.View[uint64](h.part(image, contigsPart)), uint64(genome.Margin)
	contigs := make([]genome.Contig, h.Contigs)
	for i := range contigs {
		start, end := bounds[2*i], bounds[2*i+1]
		if start < previous || end <= start || end > length-genome.Margin || end-start > math.MaxInt32 {
			return nil, errCorrupt
		}
		contigs[i], previous = genome.Contig{Name: string(names[i]), Start: int(start), End: int(end)}, end
	}
	bounds, previous = memory.View[uint64](h.part(image, runsPart)), 0
	runs := make([]genome.Run, h.Runs)
	for i := range runs {
		start, end := bounds[3*i], bounds[3*i+1]
		if start < previous || end <= start || end > length || dna.Plain[byte(bounds[3*i+2])] != 'N' {
			return nil, errCorrupt
		}
		runs[i], previous = genome.Run{Start: int(start), End: int(end), Letter: byte(bounds[3*i+2])}, end
	}
	return genome.New(contigs, runs, memory.View[uint64](h.part(image, planesPart))), nil
}

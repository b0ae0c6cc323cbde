// Command sample writes the demo's reference, reads and truth into a folder. The
// files depend on nothing but the seed below.
package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/culver-bio/culver/internal/testgen"
)

const (
	seed       = 2026
	readLength = 100
	adapter    = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"
)

type contig struct {
	name  string
	bases []byte
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: sample FOLDER")
	}
	source := testgen.New(seed)
	contigs := []contig{{"chr1", chromosome(source, 90_000)}, {"chr2", chromosome(source, 30_000)}}
	var fasta bytes.Buffer
	for _, c := range contigs {
		fmt.Fprintf(&fasta, ">%s\n", c.name)
		for line := range slices.Chunk(c.bases, 80) {
			fmt.Fprintf(&fasta, "%s\n", line)
		}
	}
	files := map[string][]byte{"ref.fa": fasta.Bytes()}
	for lane, pairs := range []int{2500, 500} {
		mates, truth := sequence(source, contigs, lane+1, pairs)
		for mate, text := range mates {
			files[fmt.Sprintf("lane%d_%d.fq.gz", lane+1, mate+1)] = compress(text)
		}
		if lane == 0 {
			files["lane1.truth.tsv"] = truth
		}
	}
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), data, 0o666); err != nil {
			log.Fatal(err)
		}
	}
}

// chromosome is unique sequence with a family of dispersed repeats, tandem repeats and a gap.
func chromosome(source testgen.Source, length int) (bases []byte) {
	family := source.Bases(600)
	for len(bases) < length {
		tandem := bytes.Repeat(source.Bases(source.Between(1, 6)), 15)
		bases = slices.Concat(bases, source.Bases(source.Between(1000, 4000)), source.Edit(family, source.IntN(12)), source.Bases(800), tandem)
	}
	copy(bases[length/2:], bytes.Repeat([]byte("N"), 200))
	return bases[:length]
}

// sequence makes pairs with errors, now and then an indel, and now and then a
// fragment so short that the reads run into the adapter.
func sequence(source testgen.Source, contigs []contig, lane, pairs int) (mates [2][]byte, truth []byte) {
	for number := 1; number <= pairs; {
		c, size := contigs[source.IntN(4)/3], 330+int(40*source.NormFloat64())
		if source.IntN(50) == 0 {
			size = source.Between(70, 95)
		}
		start := source.IntN(len(c.bases) - size)
		fragment := c.bases[start : start+size]
		if bytes.ContainsRune(fragment, 'N') {
			continue
		}
		name, turned := fmt.Sprintf("demo:%d:%d", lane, number), source.IntN(2)
		for mate := range mates {
			flags, position, template := 0x41+0x40*mate, start, fragment
			if mate != turned {
				flags, position, template = flags|0x10, max(start+size-readLength, start), testgen.ReverseComplement(fragment)
			}
			bases, qualities := read(source, template)
			mates[mate] = fmt.Appendf(mates[mate], "@%s\n%s\n+\n%s\n", name, bases, qualities)
			truth = fmt.Appendf(truth, "%s\t%d\t%s\t%d\t60\t%dM\n", name, flags, c.name, position+1, min(size, readLength))
		}
		number++
	}
	return mates, truth
}

func read(source testgen.Source, template []byte) (bases, qualities []byte) {
	bases = slices.Concat(template, []byte(adapter), source.Bases(readLength))
	switch at, length := source.Between(25, 60), source.Between(1, 12); source.IntN(40) {
	case 0:
		bases = slices.Insert(bases, at, source.Bases(length)...)
	case 1:
		bases = slices.Delete(bases, at, at+length)
	}
	bases, qualities = bases[:readLength], bytes.Repeat([]byte("F"), readLength)
	for i := range bases {
		if source.IntN(400-2*i) == 0 {
			bases[i], qualities[i] = source.Other(bases[i]), ','
		}
	}
	return bases, qualities
}

func compress(data []byte) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(data) // a bytes.Buffer does not fail
	_ = writer.Close()
	return packed.Bytes()
}

//go:build !amd64 || noasm

package kernel

import "github.com/culver-bio/culver/internal/dna"

// Levels lists what this build and processor can run, slowest first.
func Levels() []Level { return []Level{Go} }

func sample(out []uint64, strand *dna.Strand, hashes []uint32, kmers, s, span int) {
	sampleGo(out, strand, hashes, kmers, s, span)
}

func screen(s *Screen) { screenGo(s) }

func fillAffine(a *Affine, read, text []byte, width int) { fillAffineGo(a, read, text, width) }

func prefetch(p *Prefetcher) { prefetchGo(p) }

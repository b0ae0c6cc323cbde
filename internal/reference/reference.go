// Package reference is what the aligner and the commands know of an index beyond
// its public API.
package reference

import (
	"io"
	"os"
	"strings"

	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kmer"
)

// An index file starts with Magic, and its name usually ends with Extension.
const Magic, Extension = "CULVERIX", ".culver"

// IsIndexFile reports whether a path is a regular file that starts as an index
// does, or is named like one and does not start as FASTA does.
func IsIndexFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(Magic))))
	return string(start) == Magic || strings.HasSuffix(path, Extension) && !strings.HasPrefix(string(start), ">")
}

// PartsOf returns the parts of an *index.Index. Package index sets it.
var PartsOf func(index any) (*genome.Genome, *kmer.Table)

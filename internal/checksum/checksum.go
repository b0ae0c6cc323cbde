// Package checksum sums large data as CRC-32C of fixed chunks, folded in order,
// so that the sum can be taken from a stream or by many threads at once.
package checksum

import (
	"hash/crc32"
	"io"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/culver-bio/culver/internal/dna"
)

// chunkSize is part of the index format.
const chunkSize = 16 << 20

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Sum identifies content.
type Sum struct {
	Size, Hash uint64
}

func fold(hash uint64, chunk uint32) uint64 { return dna.Mix(hash+1) ^ uint64(chunk) }

func foldAll(size int64, chunks []uint32) Sum {
	sum := Sum{Size: uint64(size)}
	for _, chunk := range chunks {
		sum.Hash = fold(sum.Hash, chunk)
	}
	return sum
}

// Writer sums what is written to it. The zero value is ready.
type Writer struct {
	size   int64
	chunks []uint32
}

func (w *Writer) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if w.size%chunkSize == 0 {
			w.chunks = append(w.chunks, 0)
		}
		part := rest[:min(len(rest), int(chunkSize-w.size%chunkSize))]
		last := &w.chunks[len(w.chunks)-1]
		*last = crc32.Update(*last, castagnoli, part)
		w.size, rest = w.size+int64(len(part)), rest[len(part):]
	}
	return len(data), nil
}

// Sum returns the sum of all that was written.
func (w *Writer) Sum() Sum { return foldAll(w.size, w.chunks) }

// Bytes sums data. Threads take the chunks in order, so a mapped file is read front to back.
func Bytes(data []byte, threads int) Sum {
	sum, _ := inParallel(int64(len(data)), threads, func(start, end int64) (uint32, error) {
		return crc32.Checksum(data[start:end], castagnoli), nil
	})
	return sum
}

// File sums the first size bytes of a file, without mapping it.
func File(file io.ReaderAt, size int64, threads int) (Sum, error) {
	buffers := sync.Pool{New: func() any { return new([256 << 10]byte) }}
	return inParallel(size, threads, func(start, end int64) (uint32, error) {
		buffer := buffers.Get().(*[256 << 10]byte)
		defer buffers.Put(buffer)
		hash := crc32.New(castagnoli)
		_, err := io.CopyBuffer(hash, io.NewSectionReader(file, start, end-start), buffer[:])
		return hash.Sum32(), err
	})
}

func inParallel(size int64, threads int, sumChunk func(start, end int64) (uint32, error)) (Sum, error) {
	chunks := make([]uint32, (size+chunkSize-1)/chunkSize)
	var taken atomic.Int64
	var group errgroup.Group
	for range min(max(threads, 1), len(chunks)) {
		group.Go(func() (err error) {
			for chunk := taken.Add(1) - 1; chunk < int64(len(chunks)) && err == nil; chunk = taken.Add(1) - 1 {
				chunks[chunk], err = sumChunk(chunk*chunkSize, min((chunk+1)*chunkSize, size))
			}
			return err
		})
	}
	err := group.Wait()
	return foldAll(size, chunks), err
}

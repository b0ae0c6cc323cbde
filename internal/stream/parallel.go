package stream

import (
	"io"
	"slices"
	"sync"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/inflate"
)

// This file holds the two ways in which threads share a gzip file.

var decoders = sync.Pool{New: func() any { return new(inflate.Decoder) }}

// inflateBlocks hands a run of BGZF blocks to a goroutine of its own.
func (g *gunzip) inflateBlocks() error {
	b, err := g.out.take(inflate.Window)
	if err != nil {
		return err
	}
	b.packed = b.packed[:0]
	for total := 0; total < blockSize && len(b.packed) < blockSize; total += g.lastBlocked {
		size := bgzf.BlockSize(g.peek(bgzf.HeaderSize))
		if size == 0 {
			break
		}
		packed, err := g.next(size)
		if g.previousBlocked = g.lastBlocked; err == nil {
			g.lastBlocked, err = bgzf.DataSize(packed)
		}
		if err != nil {
			return err
		}
		b.packed = append(b.packed, packed...)
	}
	b.packed = slices.Grow(b.packed, inflate.InputSlack)
	b.filling.Go(func() {
		decoder := decoders.Get().(*inflate.Decoder)
		defer decoders.Put(decoder)
		for rest := b.packed; len(rest) > 0 && b.err == nil; rest = rest[bgzf.BlockSize(rest):] {
			b.data, b.err = bgzf.Unpack(decoder, b.data, rest[:bgzf.BlockSize(rest)])
		}
	})
	g.out.full <- b
	return nil
}

// nearlyFull is the least data in a block that a writer may end at a record's boundary.
const nearlyFull = 60000

// checkEnd judges the end of the file, given any doubt about it so far. Some
// sequencers write no empty last block, but their last is smaller than their others.
func (g *gunzip) checkEnd(doubt string) error {
	b, err := g.out.take(0)
	if err != nil {
		return err
	}
	// The verdict waits its turn, by when the reader has seen what kind of file this is.
	b.check = func([]byte) error {
		shorter := g.previousBlocked >= bgzf.FullBlock && g.lastBlocked < bgzf.FullBlock
		if g.lastBlocked >= nearlyFull && !shorter || g.lastBlocked > 0 && g.endRequired {
			return io.ErrUnexpectedEOF
		} else if g.lastBlocked > 0 {
			doubt = "lacks the block that ends a BGZF file"
		}
		if doubt != "" && g.options.Notice != nil {
			g.options.Notice("warning: " + g.Name + " " + doubt + "; it may be cut short")
		}
		return nil
	}
	g.out.full <- b
	return nil
}

const (
	// pieceSize is how much of a member one thread guesses at. The search for its
	// first block, and the decoding up to there, are lost on each piece.
	pieceSize = 1 << 19
	// Guessing costs up to twice as much as decoding, so it starts only where one
	// thread would fall behind the aligner.
	guessingThreads = 16
	threadsPerGuess = 5
	maxGuesses      = 7
)

type guess struct {
	inflate.Guess
	making sync.WaitGroup
}

// makeGuesses makes enough for two rounds: one is made while the other is turned into bytes.
func (g *gunzip) makeGuesses(threads int) {
	if count := 2 * min(threads/threadsPerGuess, maxGuesses); threads >= guessingThreads {
		g.guesses = make(chan *guess, count)
		for range count {
			g.guesses <- new(guess)
		}
	}
}

// inflateTogether decodes one piece of a member while other goroutines guess at
// those after it. What a guess does not cover is decoded here.
func (g *gunzip) inflateTogether() (err error) {
	g.peek((cap(g.guesses)/2+1)*pieceSize + inflate.InputSlack)
	first, end := g.decoder.Bit, 8*(len(g.input)-inflate.InputSlack)
	var round []*guess
	for from := first + 8*pieceSize; from+4*pieceSize < end && len(round) < cap(g.guesses)/2; from += 8 * pieceSize {
		next := <-g.guesses
		next.making.Go(func() { next.Make(g.input, from, min(from+8*pieceSize, end)) })
		round = append(round, next)
	}
	err = g.inflateUntil(min(first+8*pieceSize, g.stop()))
	for _, next := range round {
		if next.making.Wait(); err == nil {
			err = g.inflateUntil(next.Start)
		}
		if err == nil && g.decoder.BetweenBlocks() && g.decoder.Bit == next.Start {
			err = g.adopt(next)
		} else {
			g.guesses <- next
		}
	}
	if err != nil {
		return err
	}
	return g.inflateUntil(g.stop())
}

func (g *gunzip) adopt(right *guess) error {
	b, err := g.out.take(0)
	if err != nil {
		return err
	}
	right.Settle(g.window[:])
	g.decoder, g.known = right.Decoder, min(g.known+right.Length(), inflate.Window)
	b.data, b.check = slices.Grow(b.data, right.Length())[:right.Length()], g.addToSum
	b.filling.Go(func() {
		right.Bytes(b.data)
		g.guesses <- right
	})
	g.out.full <- b
	return nil
}

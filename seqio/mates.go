package seqio

import (
	"bytes"
	"errors"
	"io"
	"regexp"
)

// readMates appends a read from each of two files.
func (r *Reader) readMates(batch *Batch) error {
	firstErr := r.sources[0].next(batch)
	if firstErr != nil && !errors.Is(firstErr, io.EOF) {
		return firstErr
	}
	secondErr := r.sources[1].next(batch)
	if secondErr != nil && (firstErr != nil || !errors.Is(secondErr, io.EOF)) {
		return secondErr
	}
	last := &batch.Reads[len(batch.Reads)-1]
	if firstErr != nil || secondErr != nil {
		shorter := r.sources[0]
		if firstErr == nil {
			shorter = r.sources[1]
		}
		return last.Errorf("it has no mate: %s ends after %d records; the two files must hold the same reads in the same order",
			shorter.stream.Name, shorter.records)
	}
	first := &batch.Reads[len(batch.Reads)-2]
	if !join(first, last, nil) {
		return first.Errorf("its mate in %s is named %.60s; the files are out of step, so pair them again (for instance with seqkit pair)",
			last.source.stream.Name, printable(last.Name))
	}
	return nil
}

// lookahead is how many reads after one decide whether it has a mate.
const lookahead = 2

func (r *Reader) readInterleaved(batch *Batch, count int) error {
	for _, read := range r.held.Reads {
		batch.add(read)
	}
	for !batch.full(count) && r.err == nil {
		r.err = r.sources[0].next(batch)
	}
	count = min(count, len(batch.Reads))
	for len(batch.Reads) < count+lookahead && r.err == nil {
		r.err = r.sources[0].next(batch)
	}
	if r.err != nil && !errors.Is(r.err, io.EOF) {
		return r.err
	}
	next, reads := 0, batch.Reads
	for ; next < count; next++ {
		var third []byte
		if next+2 < len(reads) {
			third = reads[next+2].Name
		}
		switch read := &reads[next]; {
		case !r.sources[0].isBAM:
			if next+1 < len(reads) && join(read, &reads[next+1], third) {
				next++
			}
		case read.Mate == Single:
		case next+1 == len(reads) || reads[next+1].Mate+read.Mate != First+Second || !bytes.Equal(read.Name, reads[next+1].Name):
			return read.Errorf("its mate is not the next record; group the mates with samtools collate")
		default:
			if read.Mate == Second {
				reads[next], reads[next+1] = reads[next+1], reads[next]
			}
			next++
		}
	}
	r.held.reset()
	for _, read := range reads[next:] {
		r.held.add(read)
	}
	batch.Reads = reads[:next]
	return nil
}

var runAccession = regexp.MustCompile(`^[SED]RR\d+$`)

// join makes two reads mates, with one name, if their names say that they are.
// The name of the read after them tells numbered single reads from mates.
func join(first, second *Read, third []byte) bool {
	name := first.Name
	stem := len(name) - 2
	marked := stem > 0 && len(second.Name) == len(name) && bytes.Equal(name[:stem+1], second.Name[:stem+1])
	if marked {
		digits := [2]byte{name[stem+1], second.Name[stem+1]}
		switch name[stem] {
		case '/':
			marked = digits == [2]byte{'1', '2'} || digits == [2]byte{'2', '1'} || digits == [2]byte{'1', '3'}
		case '.':
			numbered := len(third) == len(name) && bytes.HasPrefix(third, name[:stem+1]) && third[stem+1] == '3'
			marked = digits == [2]byte{'1', '2'} && !numbered && (bytes.IndexByte(name[:stem], '.') >= 0 || !runAccession.Match(name[:stem]))
		default:
			marked = false
		}
	}
	if marked {
		name = name[:stem]
	} else if !bytes.Equal(name, second.Name) {
		return false
	}
	first.Name, second.Name, first.Mate, second.Mate = name, name, First, Second
	return true
}

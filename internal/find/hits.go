package find

import (
	"math"
	"strconv"
	"strings"

	"github.com/culver-bio/culver/align/match"
)

func (t *strand) hold(hit match.Hit) bool {
	t.waiting = append(t.waiting, hit)
	return true
}

// feed searches the next piece of the current sequence.
func (s *Search) feed(piece []byte) error {
	if s.options.Show {
		s.recent = append(s.recent, piece...)
	}
	if len(s.strands) == 1 { // nothing to merge, so the search can stop at the very hit that is enough
		var err error
		t := s.strands[0]
		if !t.Feed(piece, func(hit match.Hit) bool { err = s.write(t, hit); return err == nil }) {
			return err
		}
		s.forget(t.Settled())
		return nil
	}
	settled := int64(math.MaxInt64)
	for _, t := range s.strands {
		t.Feed(piece, t.hold)
		settled = min(settled, t.Settled())
	}
	defer s.forget(settled)
	return s.writeBefore(settled)
}

// forget drops the text that no hit to come can start in.
func (s *Search) forget(settled int64) {
	if drop := settled - s.recentAt; s.options.Show && drop > int64(len(s.recent)/2) {
		s.recent, s.recentAt = s.recent[:copy(s.recent, s.recent[drop:])], settled
	}
}

// endSequence writes the last hits of the current sequence, or drops them.
func (s *Search) endSequence(write bool) (err error) {
	for _, t := range s.strands {
		t.Finish(t.hold)
	}
	if write {
		err = s.writeBefore(math.MaxInt64)
	}
	for _, t := range s.strands {
		t.waiting = t.waiting[:0]
	}
	s.strands, s.recent, s.recentAt = nil, s.recent[:0], 0
	return err
}

// writeBefore merges the strands' hits by their starts.
func (s *Search) writeBefore(limit int64) error {
	for {
		var first *strand
		for _, t := range s.strands {
			if len(t.waiting) > 0 && t.waiting[0].Start < limit && (first == nil || t.waiting[0].Start < first.waiting[0].Start) {
				first = t
			}
		}
		if first == nil {
			return nil
		}
		hit := first.waiting[0]
		if first.waiting = first.waiting[1:]; s.inFile == s.options.MaxHits {
			return errEnough
		}
		if err := s.write(first, hit); err != nil {
			return err
		}
	}
}

var oneLine = strings.NewReplacer("\t", `\t`, "\n", `\n`, "\r", `\r`)

func (s *Search) write(t *strand, hit match.Hit) error {
	s.Hits++
	if s.inFile++; !s.options.Count {
		line := append(append(s.out.AvailableBuffer(), oneLine.Replace(s.name)...), '\t')
		line = append(strconv.AppendInt(append(strconv.AppendInt(line, hit.Start, 10), '\t'), hit.End, 10), '\t')
		line = strconv.AppendInt(append(append(line, oneLine.Replace(s.options.Pattern)...), '\t'), int64(hit.Edits), 10)
		line = append(append(append(line, '\t', t.sign, '\t'), hit.Cigar...), '\n')
		if s.options.Show {
			line = s.draw(line, t, s.recent[hit.Start-s.recentAt:hit.End-s.recentAt], hit.Cigar)
		}
		if _, err := s.out.Write(line); err != nil {
			return err
		}
	}
	if s.inFile == s.options.MaxHits {
		return errEnough
	}
	return nil
}

// Package samtest parses SAM text for tests, and checks it against the reference
// base by base. It shares no code with what writes the records.
package samtest

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// Record is a parsed line. Positions count from 0.
type Record struct {
	Line                       string
	Name, Contig, Cigar        string
	MateContig                 string
	Bases, Qualities           string
	Flags, Position, Quality   int
	MatePosition, TemplateSize int
	Tags                       map[string]string
}

// Has reports whether any of the flags is set.
func (r *Record) Has(flags int) bool { return r.Flags&flags != 0 }

// Int returns an integer tag, or -1 if it is absent.
func (r *Record) Int(tag string) int {
	value, err := strconv.Atoi(r.Tags[tag])
	if err != nil {
		return -1
	}
	return value
}

var operation = regexp.MustCompile(`(\d+)([MIDSH=X])`)

// Sum adds up the CIGAR's operations of the given kinds.
func (r *Record) Sum(kinds string) (total int) {
	for _, found := range operation.FindAllStringSubmatch(r.Cigar, -1) {
		if length, _ := strconv.Atoi(found[1]); strings.Contains(kinds, found[2]) {
			total += length
		}
	}
	return total
}

// End is the position after the last reference base covered.
func (r *Record) End() int { return r.Position + r.Sum("MD=X") }

// Parse returns the records of a SAM file.
func Parse(t testing.TB, text string) (records []Record) {
	t.Helper()
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "@") {
			continue
		}
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		if len(fields) < 11 || !strings.HasSuffix(line, "\n") {
			t.Fatalf("not a SAM record: %q", line)
		}
		number := func(field int) int {
			value, err := strconv.Atoi(fields[field])
			if err != nil {
				t.Fatalf("field %d of %q: %v", field+1, line, err)
			}
			return value
		}
		r := Record{
			Line: line, Name: fields[0], Flags: number(1), Contig: fields[2], Position: number(3) - 1, Quality: number(4), Cigar: fields[5],
			MateContig: fields[6], MatePosition: number(7) - 1, TemplateSize: number(8), Bases: fields[9], Qualities: fields[10], Tags: map[string]string{},
		}
		for _, field := range fields[11:] {
			if _, twice := r.Tags[field[:min(len(field), 2)]]; twice || len(field) < 5 || field[2] != ':' || field[4] != ':' {
				t.Fatalf("bad tag %q in %q", field, line)
			}
			r.Tags[field[:2]] = field[5:]
		}
		records = append(records, r)
	}
	return records
}

// Primaries drops secondary and supplementary records.
func Primaries(records []Record) (primaries []Record) {
	for _, r := range records {
		if !r.Has(0x900) {
			primaries = append(primaries, r)
		}
	}
	return primaries
}

var wellFormed = regexp.MustCompile(`^(\d+[SH])?(\d+[MI=X])((\d+[MID=X])*\d+[MI=X])?(\d+[SH])?$`)

// CheckAlignment recomputes NM and MD.
func (r *Record) CheckAlignment(contig []byte, bases string) error {
	if !wellFormed.MatchString(r.Cigar) || r.Sum("MIS=X") != len(bases) || r.Position < 0 || r.End() > len(contig) || r.End() == r.Position {
		return fmt.Errorf("the CIGAR does not fit the read and the contig: %s", r.Line)
	}
	row, column, edits, run, md := 0, r.Position, 0, 0, ""
	for _, found := range operation.FindAllStringSubmatch(r.Cigar, -1) {
		switch length, _ := strconv.Atoi(found[1]); found[2] {
		case "H":
		case "S":
			row += length
		case "I":
			row, edits = row+length, edits+length
		case "D":
			md, run, column, edits = fmt.Sprintf("%s%d^%s", md, run, contig[column:column+length]), 0, column+length, edits+length
		default:
			for ; length > 0; length, row, column = length-1, row+1, column+1 {
				same := bases[row] == contig[column] && bases[row] != 'N'
				if found[2] != "M" && same != (found[2] == "=") {
					return fmt.Errorf("= and X are wrong at base %d: %s", row, r.Line)
				}
				if run++; !same {
					md, run, edits = fmt.Sprintf("%s%d%c", md, run-1, contig[column]), 0, edits+1
				}
			}
		}
	}
	if md += strconv.Itoa(run); r.Int("NM") != edits || r.Tags["MD"] != md {
		return fmt.Errorf("want NM %d and MD %s: %s", edits, md, r.Line)
	}
	return nil
}

// CheckMates checks a primary record's mate fields against its mate's record.
func (r *Record) CheckMates(mate *Record) error {
	contig, size := r.MateContig, 0
	if contig == "=" {
		contig = r.Contig
	}
	fivePrime := func(r *Record) int {
		if r.Has(0x10) {
			return r.End()
		}
		return r.Position
	}
	if !r.Has(0xc) && r.Contig == mate.Contig {
		size = fivePrime(mate) - fivePrime(r)
	}
	cigar, quality := mate.Cigar, mate.Quality
	if mate.Has(0x4) {
		cigar, quality = "", -1
	}
	if r.Name != mate.Name || contig != mate.Contig || r.MatePosition != mate.Position || r.TemplateSize != size ||
		r.Has(0x8) != mate.Has(0x4) || r.Has(0x20) != mate.Has(0x10) || r.Has(0x2) != mate.Has(0x2) || (r.Flags^mate.Flags)&0xc1 != 0xc0 ||
		r.Has(0x2) && (r.Has(0xc) || r.Contig != mate.Contig) || r.Tags["MC"] != cigar || r.Int("MQ") != quality ||
		r.Has(0x4) && (r.Contig != mate.Contig || r.Position != mate.Position) {
		return fmt.Errorf("the mate fields disagree:\n%s%s", r.Line, mate.Line)
	}
	return nil
}

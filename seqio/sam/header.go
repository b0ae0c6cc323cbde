package sam

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Contig is a reference sequence.
type Contig struct {
	Name   string
	Length int
	// Alternate marks an alternate locus (AH:*).
	Alternate bool
}

// Header is a file's header. Once filled it may be shared between threads.
type Header struct {
	// Contigs are those that records refer to. None may be empty.
	Contigs []Contig

	first       string            // a user's @HD
	contigLines map[string]string // a user's @SQ, by name
	lines       []string
}

var (
	headerLine  = regexp.MustCompile(`^@(CO\t[^\n\r\x00]*|(HD|SQ|RG|PG)(\t[A-Za-z][A-Za-z0-9]:[^\x00-\x1f\x7f]+)+)$`)
	trueOrder   = regexp.MustCompile(`^\d+\.\d+/(unknown|unsorted)?/(none|query)?$`)
	unprintable = regexp.MustCompile(`[\x00-\x1f\x7f]`)
)

func fieldOf(line, name string) string {
	_, rest, _ := strings.Cut(line, "\t"+name+":")
	value, _, _ := strings.Cut(rest, "\t")
	return value
}

// AddLine checks a header line and adds it. An @HD line replaces the default one.
// An @SQ line replaces that of its contig, with which it must agree.
func (h *Header) AddLine(line string) error {
	if err := h.addLine(line); err != nil {
		return fmt.Errorf("header line %q: %w", line, err)
	}
	return nil
}

func (h *Header) addLine(line string) error {
	if !headerLine.MatchString(line) {
		return errors.New("expected @HD, @SQ, @RG or @PG and then tab-separated TAG:value fields, or @CO and text, all on one line")
	}
	kind := line[:3]
	if fields := strings.Split(line, "\t")[1:]; kind != "@CO" {
		for i, field := range fields {
			if slices.ContainsFunc(fields[:i], func(other string) bool { return other[:2] == field[:2] }) {
				return fmt.Errorf("%s is given twice", field[:2])
			}
		}
	}
	switch kind {
	case "@HD":
		if !trueOrder.MatchString(fieldOf(line, "VN") + "/" + fieldOf(line, "SO") + "/" + fieldOf(line, "GO")) {
			return errors.New("it needs a version such as VN:1.6, and must not claim that the records are sorted or grouped by reference")
		}
		h.first = line
		return nil
	case "@SQ":
		if h.contigLines == nil {
			h.contigLines = map[string]string{}
			for _, contig := range h.Contigs {
				h.contigLines[contig.Name] = contig.line()
			}
		}
		name := fieldOf(line, "SN")
		if known, ok := h.contigLines[name]; !ok || fieldOf(known, "LN") != fieldOf(line, "LN") {
			return errors.New("the reference has no contig of this name and length")
		}
		h.contigLines[name] = line
		return nil
	case "@RG", "@PG":
		if id := fieldOf(line, "ID"); id == "" || strings.ContainsFunc(id, func(letter rune) bool { return letter > '~' }) || h.hasID(kind, id) {
			return errors.New("it needs an ID of its own, in ASCII")
		}
	}
	h.lines = append(h.lines, line)
	return nil
}

func (h *Header) hasID(kind, id string) bool {
	return slices.ContainsFunc(h.lines, func(line string) bool { return line[:3] == kind && fieldOf(line, "ID") == id })
}

// AddProgram adds an @PG line. Control characters in the arguments are spelled out.
func (h *Header) AddProgram(name, version string, arguments []string) {
	id := name
	for copies := 1; h.hasID("@PG", id); copies++ {
		id = fmt.Sprintf("%s.%d", name, copies)
	}
	command := unprintable.ReplaceAllStringFunc(strings.ToValidUTF8(strings.Join(arguments, " "), "?"), func(control string) string {
		return strings.Trim(fmt.Sprintf("%q", control), `"`)
	})
	h.lines = append(h.lines, fmt.Sprintf("@PG\tID:%s\tPN:%s\tVN:%s\tCL:%s", id, name, version, command))
}

func (c Contig) line() string {
	line := fmt.Sprintf("@SQ\tSN:%s\tLN:%d", c.Name, c.Length)
	if c.Alternate {
		line += "\tAH:*"
	}
	return line
}

// AppendSAMHeader appends the header as text.
func (h *Header) AppendSAMHeader(out []byte) []byte {
	first := h.first
	if first == "" {
		first = "@HD\tVN:1.6\tSO:unsorted\tGO:query"
	}
	out = append(append(out, first...), '\n')
	for _, contig := range h.Contigs {
		line, ok := h.contigLines[contig.Name]
		if !ok {
			line = contig.line()
		}
		out = append(append(out, line...), '\n')
	}
	for _, line := range h.lines {
		out = append(append(out, line...), '\n')
	}
	return out
}

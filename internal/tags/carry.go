package tags

import (
	"slices"
	"strings"
)

// DescribesAlignment reports whether a field of this name is the aligner's to
// write, so that one from the input would be stale.
func DescribesAlignment(name []byte) bool {
	switch string(name) {
	case "NM", "MD", "AS", "XS", "MC", "MQ", "SA", "XA", "PG", "UQ", "BQ", "NH", "HI", "ms", "pr", "pn", "pc", "pu":
		return true
	}
	return false
}

// AppendPortable appends the fields that still hold once the read is aligned anew.
func (t Tags) AppendPortable(out []byte) []byte {
	for size := t.firstSize(); size > 0; size = t.firstSize() {
		if !DescribesAlignment(t[:2]) {
			out = append(out, t[:size]...)
		}
		t = t[size:]
	}
	return out
}

// isPerBase reports whether the first field has a character for each base of SEQ.
func (t Tags) isPerBase() bool {
	return string(t[:3]) == "OQZ" || string(t[:3]) == "U2Z" || string(t[:3]) == "E2Z"
}

// Turn changes, in place, the fields that follow SEQ's strand (OQ, U2, E2) to the other strand.
func (t Tags) Turn() {
	for size := t.firstSize(); size > 0; size = t.firstSize() {
		if t.isPerBase() {
			slices.Reverse(t[3 : size-1])
		}
		for i := 3; i < size-1 && string(t[:3]) == "E2Z"; i++ {
			t[i] = "NTGCA"[strings.IndexByte("ACGT", t[i])+1]
		}
		t = t[size:]
	}
}

// WithoutPerBase removes those same fields in place, for a record that has only part of SEQ.
func (t Tags) WithoutPerBase() Tags {
	kept := t[:0]
	for size := t.firstSize(); size > 0; size = t.firstSize() {
		if !t.isPerBase() {
			kept = append(kept, t[:size]...)
		}
		t = t[size:]
	}
	return kept
}

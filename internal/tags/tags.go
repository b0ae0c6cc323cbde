// Package tags builds, checks and converts the optional fields of SAM records (SAMtags).
package tags

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

// Tags is optional fields in BAM's encoding. Names have two characters.
type Tags []byte

// AddInt appends an integer field, in the least space.
func (t Tags) AddInt(name string, value int) Tags {
	switch {
	case uint(value) <= math.MaxUint8:
		return append(t, name[0], name[1], 'C', byte(value))
	case uint(value) <= math.MaxUint16:
		return append(t, name[0], name[1], 'S', byte(value), byte(value>>8))
	case value > 0:
		return binary.LittleEndian.AppendUint32(append(t, name[0], name[1], 'I'), uint32(min(value, math.MaxUint32)))
	}
	return binary.LittleEndian.AppendUint32(append(t, name[0], name[1], 'i'), uint32(value))
}

// AddText appends a field of printable text.
func (t Tags) AddText(name string, text []byte) Tags {
	return append(append(append(t, name[0], name[1], 'Z'), text...), 0)
}

var numberSizes = [256]uint8{'A': 1, 'c': 1, 'C': 1, 's': 2, 'S': 2, 'i': 4, 'I': 4, 'f': 4}

// firstSize is the size of the first field, or 0 if it is cut or of no known type.
func (t Tags) firstSize() int {
	if len(t) < 4 {
		return 0
	}
	size := 3 + int(numberSizes[t[2]])
	switch {
	case t[2] == 'Z' || t[2] == 'H':
		size = 3 + bytes.IndexByte(t[3:], 0) + 1
	case t[2] == 'B' && len(t) >= 8 && t[3] != 'A' && numberSizes[t[3]] > 0:
		size = 8 + int(binary.LittleEndian.Uint32(t[4:]))*int(numberSizes[t[3]])
	}
	if size == 3 || size > len(t) {
		return 0
	}
	return size
}

// Valid reports whether every field is whole and can be written as SAM.
func (t Tags) Valid() bool {
	for size := 0; len(t) > 0; t = t[size:] {
		if size = t.firstSize(); size == 0 || !validName(t[:2]) {
			return false
		}
		if t[2] == 'A' && (t[3] <= ' ' || t[3] > '~') || (t[2] == 'Z' || t[2] == 'H') && !isPrintable(t[3:size-1]) {
			return false
		}
	}
	return true
}

// AddMissing appends each field of other whose name t does not have.
func (t Tags) AddMissing(other Tags) Tags {
	for size := other.firstSize(); size > 0; size = other.firstSize() {
		if !t.has(other[0], other[1]) {
			t = append(t, other[:size]...)
		}
		other = other[size:]
	}
	return t
}

func (t Tags) has(first, second byte) bool {
	for size := t.firstSize(); size > 0; size = t.firstSize() {
		if t[0] == first && t[1] == second {
			return true
		}
		t = t[size:]
	}
	return false
}

func validName(name []byte) bool {
	isLetter := func(value byte) bool { return value|0x20 >= 'a' && value|0x20 <= 'z' }
	return isLetter(name[0]) && (isLetter(name[1]) || name[1] >= '0' && name[1] <= '9')
}

func isPrintable(text []byte) bool {
	return !slices.ContainsFunc(text, func(value byte) bool { return value < ' ' || value > '~' })
}

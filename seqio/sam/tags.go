package sam

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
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

func validName(name []byte) bool {
	isLetter := func(value byte) bool { return value|0x20 >= 'a' && value|0x20 <= 'z' }
	return isLetter(name[0]) && (isLetter(name[1]) || name[1] >= '0' && name[1] <= '9')
}

func isPrintable(text []byte) bool {
	return !slices.ContainsFunc(text, func(value byte) bool { return value < ' ' || value > '~' })
}

// AddParsed appends a field given as SAM text, such as BC:Z:ACGT. If the text is
// no valid field it returns t as it was, and false.
func (t Tags) AddParsed(field []byte) (Tags, bool) {
	if len(field) < 5 || !validName(field) || field[2] != ':' || field[4] != ':' || !isPrintable(field) {
		return t, false
	}
	kind, value := field[3], field[5:]
	out, ok := append(t, field[0], field[1], kind), true
	switch kind {
	case 'A':
		out, ok = append(out, value...), len(value) == 1 && value[0] != ' '
	case 'H':
		ok = len(value)%2 == 0 && len(bytes.Trim(value, "0123456789ABCDEF")) == 0
		fallthrough
	case 'Z':
		out = append(append(out, value...), 0)
	case 'i':
		number, err := strconv.ParseInt(string(value), 10, 64)
		out, ok = t.AddInt(string(field[:2]), int(number)), err == nil && number >= math.MinInt32 && number <= math.MaxUint32
	case 'f':
		out, ok = appendParsedNumber(out, kind, value)
	case 'B':
		out, ok = appendParsedArray(out, value)
	default:
		ok = false
	}
	if !ok {
		return t, false
	}
	return out, true
}

func appendParsedArray(out, value []byte) ([]byte, bool) {
	if len(value) == 0 || value[0] == 'A' || numberSizes[value[0]] == 0 || len(value) > 1 && value[1] != ',' {
		return out, false
	}
	out = binary.LittleEndian.AppendUint32(append(out, value[0]), uint32(bytes.Count(value, []byte{','})))
	if len(value) > 1 {
		for element := range bytes.SplitSeq(value[2:], []byte{','}) {
			var ok bool
			if out, ok = appendParsedNumber(out, value[0], element); !ok {
				return out, false
			}
		}
	}
	return out, true
}

func appendParsedNumber(out []byte, kind byte, text []byte) ([]byte, bool) {
	size := int(numberSizes[kind])
	var encoded uint64
	var err error
	switch {
	case kind == 'f':
		var number float64
		if number, err = strconv.ParseFloat(string(text), 32); len(bytes.Trim(text, "0123456789+-.eE")) > 0 {
			return out, false
		}
		encoded = uint64(math.Float32bits(float32(number)))
	case kind >= 'a':
		var number int64
		number, err = strconv.ParseInt(string(text), 10, 8*size)
		encoded = uint64(number)
	default:
		encoded, err = strconv.ParseUint(string(text), 10, 8*size)
	}
	return binary.LittleEndian.AppendUint64(out, encoded)[:len(out)+size], err == nil
}

// AppendTo appends the fields as text, each after a tab. They must be valid.
func (t Tags) AppendTo(out []byte) []byte {
	for len(t) >= 4 {
		size := 4
		switch kind := t[2]; kind {
		case 'C':
			out = appendInt(append(out, '\t', t[0], t[1], ':', 'i', ':'), int(t[3]))
		case 'A':
			out = append(out, '\t', t[0], t[1], ':', 'A', ':', t[3])
		case 'Z', 'H':
			out = append(out, '\t', t[0], t[1], ':', kind, ':')
			for ; t[size-1] != 0; size++ {
				out = append(out, t[size-1])
			}
		case 'B':
			size = t.firstSize()
			out = append(out, '\t', t[0], t[1], ':', 'B', ':', t[3])
			for element := range slices.Chunk(t[8:size], int(numberSizes[t[3]])) {
				out = appendNumber(append(out, ','), t[3], element)
			}
		default:
			if size = t.firstSize(); kind != 'f' {
				kind = 'i'
			}
			out = appendNumber(append(out, '\t', t[0], t[1], ':', kind, ':'), t[2], t[3:size])
		}
		t = t[size:]
	}
	return out
}

func appendNumber(out []byte, kind byte, encoded []byte) []byte {
	var padded [4]byte
	copy(padded[:], encoded)
	value := binary.LittleEndian.Uint32(padded[:])
	switch {
	case kind == 'f':
		return strconv.AppendFloat(out, float64(math.Float32frombits(value)), 'g', -1, 32)
	case kind >= 'a':
		unused := 32 - 8*len(encoded)
		return appendInt(out, int(int32(value)<<unused>>unused))
	}
	return appendInt(out, int(value))
}

package tags

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
)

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
			out = AppendInt(append(out, '\t', t[0], t[1], ':', 'i', ':'), int(t[3]))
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
		return AppendInt(out, int(int32(value)<<unused>>unused))
	}
	return AppendInt(out, int(value))
}

// AppendInt is strconv.AppendInt, quicker for the small numbers that fill a record.
func AppendInt(out []byte, value int) []byte {
	switch number := uint(value); {
	case number < 10:
		return append(out, '0'+byte(number))
	case number < 100:
		return append(out, '0'+byte(number/10), '0'+byte(number%10))
	case number < 1000:
		return append(out, '0'+byte(number/100), '0'+byte(number/10%10), '0'+byte(number%10))
	}
	return strconv.AppendInt(out, int64(value), 10)
}

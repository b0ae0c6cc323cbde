package stream

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text returns content as UTF-8 without a byte-order mark, with lines that end
// in LF or CRLF. Both are judged from the start of the content.
func Text(content *bufio.Reader) *bufio.Reader {
	start, _ := content.Peek(4)
	if bytes.HasPrefix(start, []byte("\xef\xbb\xbf")) {
		_, _ = content.Discard(3)
	} else if order, ok := utf16Order(start); ok {
		content = bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(content), PeekSize)
	}
	start, _ = content.Peek(4096)
	if end := bytes.IndexAny(start, "\r\n"); end >= 0 && start[end] == '\r' && !bytes.HasPrefix(bytes.TrimLeft(start[end:], "\r"), []byte("\n")) {
		content = bufio.NewReaderSize(transform.NewReader(content, &lineFeeds{}), PeekSize)
	}
	return content
}

// utf16Order recognises a byte-order mark, or two ASCII characters in UTF-16.
func utf16Order(start []byte) (unicode.Endianness, bool) {
	if bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff")) {
		return unicode.LittleEndian, true // the mark overrides the order
	}
	if len(start) < 4 {
		return unicode.LittleEndian, false
	}
	if start[0] == 0 && start[2] == 0 && start[1] != 0 && start[3] != 0 {
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, start[1] == 0 && start[3] == 0 && start[0] != 0 && start[2] != 0
}

// lineFeeds turns CR and CRLF into LF.
type lineFeeds struct{ afterReturn bool }

func (l *lineFeeds) Reset() { l.afterReturn = false }

func (l *lineFeeds) Transform(out, source []byte, _ bool) (written, read int, err error) {
	for ; read < len(source); read++ {
		if written == len(out) {
			return written, read, transform.ErrShortDst
		}
		value := source[read]
		if value == '\r' {
			out[written], written = '\n', written+1
		} else if value != '\n' || !l.afterReturn {
			out[written], written = value, written+1
		}
		l.afterReturn = value == '\r'
	}
	return written, read, nil
}

// Lines splits text into lines without copying it, in bounded memory.
type Lines struct {
	// Number is that of the line last returned, from 1.
	Number int

	source     io.Reader
	buffer     []byte
	start, end int
	err        error
	unfinished bool
}

// MaxLine is the length of the longest line that Lines returns in one piece.
const MaxLine = 1 << 19

// NewLines starts at the first line of source.
func NewLines(source io.Reader) *Lines {
	return &Lines{source: source, buffer: make([]byte, MaxLine)}
}

// Next returns the next line without its end and trailing blanks, valid until the
// next call. If whole is false, the next call continues the same line. At the end
// the error is io.EOF.
func (l *Lines) Next() (line []byte, whole bool, err error) {
	if !l.unfinished {
		l.Number++
	}
	for searched := 0; ; {
		pending := l.buffer[l.start:l.end]
		if length := bytes.IndexByte(pending[searched:], '\n'); length >= 0 {
			l.start, l.unfinished = l.start+searched+length+1, false
			return trimEnd(pending[:searched+length]), true, nil
		}
		switch {
		case len(pending) == len(l.buffer):
			l.start, l.unfinished = l.end, true
			return pending, false, nil
		case l.err == nil:
			searched = len(pending)
			l.refill()
		case len(pending) > 0 && errors.Is(l.err, io.EOF):
			l.start, l.unfinished = l.end, false
			return trimEnd(pending), true, nil
		default:
			return nil, true, l.err
		}
	}
}

// Buffered returns the text that follows the last whole line, as far as it has been read.
func (l *Lines) Buffered() []byte { return l.buffer[l.start:l.end] }

// Skip passes over whole lines of what Buffered returned.
func (l *Lines) Skip(size, lines int) { l.start, l.Number = l.start+size, l.Number+lines }

func (l *Lines) refill() {
	if l.start > 0 {
		l.start, l.end = 0, copy(l.buffer, l.buffer[l.start:l.end])
	}
	var count int
	count, l.err = l.source.Read(l.buffer[l.end:])
	l.end += count
}

func trimEnd(line []byte) []byte {
	for len(line) > 0 && IsBlank(line[len(line)-1]) {
		line = line[:len(line)-1]
	}
	return line
}

// IsBlank reports whether a byte is white space within a line.
func IsBlank(value byte) bool {
	return value <= ' ' && (value == ' ' || value == '\t' || value == '\r')
}

// FirstWord splits a line at its first blank. Neither part starts with a blank.
func FirstWord(line []byte) (word, rest []byte) {
	for len(line) > 0 && IsBlank(line[0]) {
		line = line[1:]
	}
	end := 0
	for end < len(line) && !IsBlank(line[end]) {
		end++
	}
	word, rest = line[:end], line[end:]
	for len(rest) > 0 && IsBlank(rest[0]) {
		rest = rest[1:]
	}
	return word, rest
}

package seqio

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/testgen"
	"github.com/culver-bio/culver/seqio/sam"
)

// readAll writes the reads back in one form.
func readAll(content io.Reader, options Options) (string, error) {
	reader, err := NewReader("reads", content, options)
	if err != nil {
		return "", err
	}
	defer reader.Close()
	var batch Batch
	var text strings.Builder
	for {
		if err = reader.Read(&batch, 3); err == nil {
			err = batch.Normalize()
		}
		if errors.Is(err, io.EOF) {
			return text.String(), nil
		} else if err != nil {
			return text.String(), err
		}
		for _, read := range batch.Reads {
			if read.Qualities == nil {
				fmt.Fprintf(&text, ">%s\n%s\n", read.Name, read.Bases)
			} else {
				fmt.Fprintf(&text, "@%s\n%s\n+\n%s\n", read.Name, read.Bases, read.Qualities)
			}
		}
	}
}

func records(seed uint64, count int) (text []byte) {
	source := testgen.New(seed)
	for i := range count {
		length := source.Between(1, 40)
		text = fmt.Appendf(text, "@r%d\n%s\n+\n%s\n", i, source.Text(length, "ACGTN"), source.Text(length, "#@+F"))
	}
	return text
}

func packed(text []byte, newWriter func(io.Writer) io.WriteCloser) []byte {
	var out bytes.Buffer
	writer := newWriter(&out)
	_, _ = writer.Write(text)
	_ = writer.Close()
	return out.Bytes()
}

func namedGzip(out io.Writer) io.WriteCloser {
	writer := gzip.NewWriter(out)
	writer.Name, writer.Comment, writer.Extra = "reads.fq", "a comment", []byte("XY\x01\x00z")
	return writer
}

func TestCompressedFilesCutAtEveryByte(t *testing.T) {
	first, second := records(1, 4), records(2, 4)
	packer, _ := bgzf.NewPacker(6)
	for name, pack := range map[string]func([]byte) []byte{
		"gzip": func(text []byte) []byte { return packed(text, namedGzip) },
		"zstd": func(text []byte) []byte {
			return packed(text, func(out io.Writer) io.WriteCloser { writer, _ := zstd.NewWriter(out); return writer })
		},
		"xz": func(text []byte) []byte {
			return packed(text, func(out io.Writer) io.WriteCloser {
				writer, _ := xz.WriterConfig{DictCap: 4096}.NewWriter(out)
				return writer
			})
		},
		"BGZF": func(text []byte) []byte { return append(packer.Append(nil, text), bgzf.End...) },
	} {
		boundary, whole := len(pack(first)), append(pack(first), pack(second)...)
		for size := 1; size <= len(whole); size++ {
			noticed := false
			got, err := readAll(bytes.NewReader(whole[:size]), Options{Notice: func(string) { noticed = true }})
			want, isWhole := map[int]string{boundary: string(first), len(whole): string(first) + string(second)}[size]
			if isWhole && (err != nil || got != want) || !isWhole && err == nil && (name != "BGZF" || !noticed) {
				t.Errorf("%s cut at %d of %d: %v after %q", name, size, len(whole), err, got)
			}
		}
	}
}

func TestALastRecordCutAtEveryByte(t *testing.T) {
	before, last := records(3, 2), records(4, 1)
	for size := 1; size < len(last)-1; size++ {
		if _, err := readAll(bytes.NewReader(append(before, last[:size]...)), Options{}); err == nil || !strings.Contains(err.Error(), "reads: record 3") {
			t.Errorf("%q: %v", last[:size], err)
		}
	}
}

func TestReadsCrossEveryBuffer(t *testing.T) {
	text := records(5, 60_000)
	for name, content := range map[string]io.Reader{
		"plain": bytes.NewReader(text), "trickling": iotest.HalfReader(iotest.DataErrReader(bytes.NewReader(text))), "gzip": bytes.NewReader(packed(text, namedGzip)),
		"CRLF": bytes.NewReader(bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))),
	} {
		if got, err := readAll(content, Options{}); err != nil || got != string(text) {
			t.Errorf("%s: %v after %d of %d bytes", name, err, len(got), len(text))
		}
	}
}

func TestAFailedReadIsNoCleanEnd(t *testing.T) {
	failure := errors.New("the disk failed")
	for _, before := range [][]byte{nil, records(6, 1), records(6, 9000), packed(records(6, 3), namedGzip)} {
		if _, err := readAll(io.MultiReader(bytes.NewReader(before), iotest.ErrReader(failure)), Options{}); !errors.Is(err, failure) {
			t.Errorf("after %d bytes: %v", len(before), err)
		}
	}
}

func bamFile(header string, records ...sam.Record) []byte {
	h := sam.Header{Contigs: []sam.Contig{{Name: "c", Length: 9}}}
	out := append(binary.LittleEndian.AppendUint32([]byte(bamMagic), uint32(len(header))), header...)
	out = append(out, "\x01\x00\x00\x00\x02\x00\x00\x00c\x00\x09\x00\x00\x00"...)
	for _, r := range records {
		out = h.AppendBAM(out, &r)
	}
	return out
}

var bamRead = sam.Record{Name: []byte("r"), Flags: sam.Reverse, Cigar: sam.Cigar{}.Add(sam.Match, 3), Bases: []byte("ACN"), Qualities: []byte("123"), Tags: sam.Tags("NMC\x01OQZcba\x00E2ZNGT\x00")}

func TestBAMReadsComeBackAsSequenced(t *testing.T) {
	const group = "@RG\tID:a\tDT:2020-01-02T10:11Z\tPI:350.5"
	reader, err := NewReader("in", bytes.NewReader(bamFile("@PG\tCL:x\t@RG\tID:b\n"+group+"\n\x00\x00", bamRead)), Options{})
	var batch Batch
	if err == nil {
		err = reader.Read(&batch, 5)
	}
	if err != nil {
		t.Fatal(err)
	}
	r := batch.Reads[0]
	if got := fmt.Sprintf("%s %s %s %q", reader.ReadGroups(), r.Bases, r.Qualities, r.Tags); got != "["+group+`] ACN 123 "OQZabc\x00E2ZACN\x00"` {
		t.Errorf("got %s", got)
	}
}

func TestMalformedBAM(t *testing.T) {
	start, boundary, whole := len(bamFile("")), len(bamFile("", bamRead)), bamFile("", bamRead, bamRead)
	bad := map[string][]byte{}
	for size := len(bamMagic); size < len(whole); size++ {
		if size != start && size != boundary {
			bad[fmt.Sprint("cut at ", size)] = whole[:size]
		}
	}
	for name, change := range map[string][2]int{"no size": {0, 0}, "huge": {3, 0x7f}, "no name": {4 + nameSizeAt, 1}, "long": {4 + lengthAt, 99}, "operations": {5 + operationsAt, 1}} {
		bad[name] = bytes.Clone(whole)
		bad[name][start+change[0]] = byte(change[1])
	}
	bad["array of text"] = bamFile("", sam.Record{Name: []byte("r"), Tags: sam.Tags("XXBZ\x08\x00\x00\x00")})
	for name, content := range bad {
		if got, err := readAll(bytes.NewReader(content), Options{}); err == nil {
			t.Errorf("%s: read as %q", name, got)
		}
	}
}

// Whatever is accepted must read back the same from the clean form.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{
		string(bamFile("@RG\tID:a\n", bamRead)), string(records(7, 3)), string(packed(records(8, 2), namedGzip)), "@a/1 x\r\nAC\r\nGu\r\n+a\r\n@+\r\n+@\r\n@a/2\n\n+\n\n", ";c\n>a\nAC.\n\nry\n>b\n", "\xff\xfe>\x00a\x00\n\x00A\x00", "@a\nA\n+\n",
	} {
		f.Add([]byte(seed), false)
		f.Add([]byte(seed), true)
	}
	f.Fuzz(func(t *testing.T, data []byte, interleaved bool) {
		clean, err := readAll(bytes.NewReader(data), Options{Interleaved: interleaved})
		// A blank at each line's end keeps FASTQ off the four-line path.
		if len(data) > 0 && data[0] == '@' && !bytes.ContainsAny(data, "\r\x00") {
			if plain, plainErr := readAll(bytes.NewReader(bytes.ReplaceAll(data, []byte("\n"), []byte(" \n"))), Options{Interleaved: interleaved}); plain != clean || (err == nil) != (plainErr == nil) {
				t.Errorf("%q reads as %q (%v), and off the fast path as %q (%v)", data, clean, err, plain, plainErr)
			}
		}
		if err != nil || bytes.HasPrefix(data, []byte(bamMagic)) { // BAM may mix reads with and without qualities
			return
		}
		if again, err := readAll(strings.NewReader(clean), Options{Phred: 33}); again != clean && (err == nil || !strings.Contains(err.Error(), "looks like")) {
			t.Errorf("%q reads as %q, and that as %q (%v)", data, clean, again, err)
		}
	})
}

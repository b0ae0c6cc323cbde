package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/culver-bio/culver/internal/bgzf"
	"github.com/culver-bio/culver/internal/samtest"
	"github.com/culver-bio/culver/internal/testgen"
)

// programs is a folder in which culver is this test binary.
var programs string

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "culver" {
		main()
	}
	self, err := os.Executable()
	if err == nil {
		programs, err = os.MkdirTemp("", "culver-test")
	}
	if err == nil {
		err = os.Symlink(self, filepath.Join(programs, "culver"))
	}
	if err != nil {
		panic(err)
	}
	status := m.Run()
	_ = os.RemoveAll(programs)
	os.Exit(status)
}

// desk is a folder with ref.fa, and reads from it in 1.fq and 2.fq.
type desk struct {
	testgen.Source
	t        *testing.T
	folder   string
	programs string
	stdin    io.Reader
	contigs  [][]byte
	mates    [2][]read
}

type read struct{ name, bases, qualities string }

func newDesk(t *testing.T, pairs int) *desk {
	d := &desk{Source: testgen.New(1), t: t, folder: t.TempDir(), programs: programs}
	repeat := d.Bases(200)
	d.contigs = [][]byte{d.Contig(30000, repeat), d.Contig(8000, repeat)}
	d.write("ref.fa", d.reference(60))
	for i := range pairs {
		contig, size := d.contigs[d.IntN(4)/3], d.Between(200, 320)
		fragment := contig[d.IntN(len(contig)-size):][:size]
		if d.IntN(2) == 0 {
			fragment = testgen.ReverseComplement(fragment)
		}
		d.addPair(fmt.Sprintf("r%d", i), d.Edit(fragment[:80], d.IntN(3)), d.Edit(testgen.ReverseComplement(fragment)[:80], d.IntN(3)))
	}
	d.writeMates()
	return d
}

func (d *desk) addPair(name string, mates ...[]byte) {
	for i, bases := range mates {
		plain := testgen.ReverseComplement(testgen.ReverseComplement(bases))
		d.mates[i] = append(d.mates[i], read{name, string(plain), string(d.Text(len(bases), "#+5@FI"))})
	}
}

func (d *desk) writeMates() {
	d.write("1.fq", fastq(d.mates[0]))
	d.write("2.fq", fastq(d.mates[1]))
}

// addAwkwardPairs adds what strains SAM: clips, splits, overlaps, edges, and reads that cannot map.
func (d *desk) addAwkwardPairs() {
	first, second, other := d.contigs[0], d.contigs[1], testgen.ReverseComplement
	for i := range 20 {
		at := d.IntN(len(second) - 400)
		for kind, pair := range [][2][]byte{
			{first[at:][:100], d.Bases(100)},
			{d.Bases(100), other(first[at:][:100])},
			{d.Bases(100), d.Bases(100)},
			{first[at:][:100], other(second[at:][:100])},
			{first[at:][:100], first[at+200:][:100]},
			{first[at:][:100], other(first[at:][:100])},
			{slices.Concat(first[at:][:60], d.Bases(40)), slices.Concat(other(first[at:][:60]), d.Bases(40))},
			{slices.Concat(first[at:][:70], other(second[at:][:60])), other(first[at+150:][:100])},
			{slices.Concat(first[at:][:60], first[at+85:][:60]), other(slices.Concat(first[at+150:][:50], d.Bases(20), first[at+200:][:50]))},
			{slices.Concat(d.Bases(i), first[:80]), other(slices.Concat(first[len(first)-80:], second[:i]))},
			{first[at:][:100], other(first[at+200:][:i+1])},
			{bytes.Repeat([]byte("N"), 50), other(first[at:][:100])},
		} {
			d.addPair(fmt.Sprintf("awkward%d:%d", kind, i), pair[0], pair[1])
		}
	}
	d.writeMates()
}

func wrapped(text string, width int) string {
	var lines strings.Builder
	for line := range slices.Chunk([]byte(text), width) {
		lines.WriteString(string(line) + "\n")
	}
	return lines.String()
}

func (d *desk) reference(width int) (text string) {
	for i, contig := range d.contigs {
		text += fmt.Sprintf(">chr%d\n%s", i+1, wrapped(string(contig), width))
	}
	return text
}

func formatted(reads []read, format func(read) string) string {
	var text strings.Builder
	for _, r := range reads {
		text.WriteString(format(r))
	}
	return text.String()
}

func (r read) fastq() string { return "@" + r.name + "\n" + r.bases + "\n+\n" + r.qualities + "\n" }

func fastq(reads []read) string { return formatted(reads, read.fastq) }

func gzipped(text string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	writer.Name = "reads.fq"
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return packed.String()
}

func blocked(text string) string {
	packer, _ := bgzf.NewPacker(6)
	return string(packer.Append(nil, []byte(text))) + bgzf.End
}

func (d *desk) path(name string) string { return filepath.Join(d.folder, name) }

func (d *desk) write(name, content string) {
	d.t.Helper()
	if err := os.WriteFile(d.path(name), []byte(content), 0o644); err != nil {
		d.t.Fatal(err)
	}
}

func (d *desk) content(name string) string {
	d.t.Helper()
	content, err := os.ReadFile(d.path(name))
	if err != nil {
		d.t.Fatal(err)
	}
	return string(content)
}

func (d *desk) files() (names []string) {
	entries, _ := os.ReadDir(d.folder)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// in returns the desk for use in a subtest.
func (d *desk) in(t *testing.T) *desk {
	copied := *d
	copied.t = t
	return &copied
}

// hang is the time after which a command is taken to be stuck.
const hang = 8 * time.Minute

// command prepares a line of bash, to be run in the folder.
func (d *desk) command(line string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(d.t.Context(), hang)
	d.t.Cleanup(cancel)
	command := exec.CommandContext(ctx, "bash", "-e", "-o", "pipefail", "-c", line)
	command.Dir, command.Stdin, command.WaitDelay = d.folder, d.stdin, 5*time.Second
	command.Env = append(os.Environ(), "PATH="+d.programs+":"+os.Getenv("PATH")+":/usr/sbin", "GORACE=atexit_sleep_ms=0")
	return command
}

type result struct {
	out, messages string
	status        int
}

func (d *desk) try(line string) result {
	d.t.Helper()
	var out, messages bytes.Buffer
	command := d.command(line)
	command.Stdout, command.Stderr = &out, &messages
	if err := command.Run(); command.ProcessState == nil || errors.Is(err, context.DeadlineExceeded) {
		d.t.Fatalf("%s: %v", line, err)
	}
	if text := messages.String(); strings.Contains(text, "goroutine ") {
		d.t.Fatalf("%s crashed:\n%s", line, text)
	}
	return result{out.String(), messages.String(), command.ProcessState.ExitCode()}
}

func (d *desk) run(line string) result {
	d.t.Helper()
	r := d.try(line)
	if r.status != 0 {
		d.t.Fatalf("%s: exit status %d\n%s%.3000s", line, r.status, r.messages, r.out)
	}
	return r
}

// body is the SAM text of a command without the line that holds the command itself.
func (d *desk) body(line string) string {
	d.t.Helper()
	return withoutProgram(d.run(line).out)
}

func withoutProgram(text string) string {
	return strings.Join(slices.DeleteFunc(slices.Collect(strings.Lines(text)), func(line string) bool { return strings.HasPrefix(line, "@PG") }), "")
}

func (d *desk) records(line string) []samtest.Record {
	d.t.Helper()
	return samtest.Parse(d.t, d.run(line).out)
}

// same fails on the first line in which two texts differ.
func (d *desk) same(what, got, want string) {
	d.t.Helper()
	if want == "" {
		d.t.Fatalf("%s: nothing to compare with", what)
	}
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			d.t.Errorf("%s: line %d is\n%.600s\nnot\n%.600s", what, i+1, gotLines[i], wantLines[i])
			return
		}
	}
	if got != want {
		d.t.Errorf("%s: %d lines, not %d", what, len(gotLines), len(wantLines))
	}
}

func (d *desk) holds(text string, parts ...string) {
	d.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			d.t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

// refuses wants a failure with one message that holds all the parts, and no new file.
func (d *desk) refuses(line string, parts ...string) {
	d.t.Helper()
	before := d.files()
	r := d.try(line)
	if r.status == 0 || strings.Count(r.messages, "culver: error:") != 1 {
		d.t.Errorf("%s: want one error, got exit status %d and:\n%s", line, r.status, r.messages)
	}
	d.holds(r.messages, parts...)
	if after := d.files(); !slices.Equal(before, after) {
		d.t.Errorf("%s left %v where there were %v", line, after, before)
	}
}

// needs skips a test whose outside tools are missing, except in CI.
func (d *desk) needs(tools ...string) {
	d.t.Helper()
	for _, tool := range tools {
		if d.try("command -v "+tool).status != 0 {
			d.lacks(tool + " is not installed")
		}
	}
}

func (d *desk) lacks(reason string) {
	d.t.Helper()
	if os.Getenv("CULVER_TEST_ALL") != "" {
		d.t.Fatal(reason)
	}
	_, _ = fmt.Fprintf(os.Stderr, "notice: %s is skipped: %s\n", d.t.Name(), reason)
	d.t.Skip(reason)
}

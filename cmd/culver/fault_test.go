package main

import (
	"archive/tar"
	"bytes"
	"io"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestBadPathsAreFoundBeforeTheIndexLoads(t *testing.T) {
	d := newDesk(t, 5)
	d.write("ref.fa.culver", "CULVERIX, but no more")
	d.run("mkdir folder")
	d.refuses("culver align ref.fa 1.fq absent.fq", "absent.fq", "no such file")
	d.refuses("culver align ref.fa folder", "folder", "is a directory")
	d.refuses("culver align absent.fa 1.fq", "absent.fa", "no such file")
	d.refuses("culver align -o absent/out.sam ref.fa 1.fq", "absent/out.sam")
	d.refuses("culver align --stats absent/stats.json ref.fa 1.fq", "absent/stats.json")
	d.refuses("culver align ref.fa 1.fq 1.fq", "both mates")
	d.refuses("culver index absent.fa", "absent.fa", "no such file")
	d.refuses("culver index folder", "is a directory")
	d.refuses("culver find A absent.fa", "absent.fa", "no such file")
	d.refuses("culver find A folder", "is a directory")
}

func TestCutAndCorruptFiles(t *testing.T) {
	d := newDesk(t, 300)
	for name, pack := range compressions {
		for _, file := range []string{"1.fq", "ref.fa"} {
			whole := pack(d.content(file))
			flipped := []byte(whole)
			flipped[len(whole)*3/4] ^= 0x10
			for _, damaged := range []string{whole[:len(whole)*3/4], whole[:len(whole)-1], string(flipped)} {
				t.Run(name, func(t *testing.T) {
					d := d.in(t)
					d.write("damaged", damaged)
					if d.refuses("culver find -c ACGT damaged", "damaged"); file == "1.fq" {
						d.refuses("culver align -o out.sam ref.fa damaged", "damaged")
					} else {
						d.refuses("culver index damaged", "damaged")
					}
				})
			}
		}
	}
}

func TestBadReads(t *testing.T) {
	d := newDesk(t, 3)
	good := fastq(d.mates[0])
	for _, c := range []struct{ text, cause string }{
		{"@bad\nACGT\n+\nIII\n" + good, "4 bases but 3 qualities"},
		{"@bad\nACGT\n+\nIIIII\n" + good, "4 bases but 5 qualities"},
		{"@bad\nACGT\n+\nII", "cut short"},
		{"@bad\nACGT\n", "cut short"},
		{"@bad", "cut short"},
		{"@bad\nACGT\n" + good, "lines are missing"},
		{"@bad\nAC!T\n+\nIIII\n", "not a nucleotide code"},
		{"@bad\nACGT\n+\nI\x01II\n", "qualities hold a byte"},
		{"@bad" + strings.Repeat("x", 252) + "\nACGT\n+\nIIII\n", "SAM allows 254"},
		{read{"bad", strings.Repeat("A", 30001), strings.Repeat("I", 30001)}.fastq(), "limit of 30000"},
	} {
		d.write("bad.fq", good+c.text)
		d.refuses("culver align -o out.bam ref.fa bad.fq", "bad.fq: record 4 (bad", c.cause)
	}
}

func TestMatesOutOfStep(t *testing.T) {
	d := newDesk(t, 10)
	d.write("short.fq", fastq(d.mates[1][:9]))
	d.refuses("culver align -o out.sam ref.fa 1.fq short.fq", "1.fq: record 10 (r9)", "short.fq ends after 9")
	d.refuses("culver align -o out.sam ref.fa short.fq 2.fq", "2.fq: record 10 (r9)", "short.fq ends after 9")
	d.write("gap.fq", fastq(slices.Delete(d.mates[1], 4, 5)))
	d.refuses("culver align -o out.sam ref.fa 1.fq gap.fq", "1.fq: record 5 (r4)", "gap.fq is named r5")
}

func TestLookalikesAreNamed(t *testing.T) {
	d := newDesk(t, 10)
	var archive bytes.Buffer
	writer := tar.NewWriter(&archive)
	_ = writer.WriteHeader(&tar.Header{Name: "1.fq", Size: int64(len(d.content("1.fq")))})
	_, _ = writer.Write([]byte(d.content("1.fq")))
	_ = writer.Close()
	alignments := d.run("culver align ref.fa 1.fq").out
	for _, c := range []struct{ text, looksLike string }{
		{archive.String(), "tar archive"}, {gzipped(archive.String()), "tar archive"},
		{"<!DOCTYPE html>\n<title>404</title>", "HTML"},
		{alignments, "SAM"}, {alignments[strings.Index(alignments, "\nr0")+1:], "SAM"},
		{">p\nMKVLEQFPIL\n", "protein"},
	} {
		d.write("odd", c.text)
		d.refuses("culver align -o out.sam ref.fa odd", "odd", c.looksLike)
		d.refuses("culver align odd 1.fq", "odd", c.looksLike)
		d.refuses("culver index odd", "odd", c.looksLike)
	}
	d.refuses("culver align 1.fq 2.fq", "1.fq", "the reference comes first")
	d.refuses("culver align 1.fq ref.fa", "1.fq", "the reference comes first")
	d.run("culver index ref.fa")
	d.refuses("culver align 1.fq ref.fa.culver", "a culver index", "the reference comes first")
}

func TestBadReferences(t *testing.T) {
	d := newDesk(t, 1)
	for text, cause := range map[string]string{
		">a\nACGT\n>b\nA\n>a x\nACGT\n": "contig 3 (a): duplicate name", ">a,b\nACGT\n": "SAM forbids", ">*a\nACGT\n": "SAM forbids",
		">\nACGT\n": "no name", "": "no sequence", ">a\n": "no sequence", ">a\nACGT>b\nAC\n": "line 2", ">a\nAC-GT\n": "gaps",
	} {
		d.write("bad.fa", text)
		d.refuses("culver index bad.fa", "bad.fa", cause)
		d.refuses("culver align bad.fa 1.fq", "bad.fa", cause)
	}
}

func TestBadIndexesSayHowToRebuild(t *testing.T) {
	d := newDesk(t, 5)
	d.holds(d.run("culver align ref.fa 1.fq").messages, "indexed in memory")
	d.run("culver index ref.fa; touch -t 200101010000 ref.fa.culver; culver align ref.fa 1.fq")
	d.holds(d.run("culver index --verify ref.fa").out, "matches ref.fa")
	d.holds(d.run("culver index --describe ref.fa.culver").out, "contigs\t2\n", "bases\t38000\n", "format\t1\n")
	whole := d.content("ref.fa.culver")
	changed := func(at int) string { return whole[:at] + string([]byte{whole[at] ^ 2}) + whole[at+1:] }
	for text, cause := range map[string]string{
		whole[:len(whole)/2]: "cut short", whole[:20]: "cut short", "": "cut short",
		changed(len(whole) / 2): "corrupt", changed(14): "corrupt", whole + "x": "corrupt", changed(8): "newer version",
	} {
		d.write("ref.fa.culver", text)
		d.refuses("culver align ref.fa 1.fq", "ref.fa.culver", cause, "culver index")
		d.refuses("culver index --verify ref.fa.culver", cause)
	}
	d.write("ref.fa.culver", whole)
	d.write("ref.fa", strings.Replace(d.content("ref.fa"), "ACG", "AGC", 1))
	d.refuses("culver align ref.fa 1.fq", "different file", "culver index ref.fa")
}

func TestFullDiskKeepsTheEarlierFile(t *testing.T) {
	d := newDesk(t, 500)
	for _, line := range []string{"align -o kept ref.fa 1.fq", "index -o kept ref.fa"} {
		d.write("kept", "earlier")
		d.refuses("ulimit -f 16; culver "+line, "cannot write kept")
		d.same(line, d.content("kept"), "earlier")
	}
}

func TestSignalsKeepTheEarlierFile(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		for line, input := range map[string]string{"align -o kept ref.fa -": "1.fq", "index -o kept -": "ref.fa"} {
			d := newDesk(t, 3000)
			d.write("kept", "earlier")
			before, command := d.files(), d.command("exec culver "+line)
			pipe, _ := command.StdinPipe()
			if err := command.Start(); err != nil {
				t.Fatal(err)
			}
			// More than a pipe holds: once it is written, culver is at work.
			_, _ = io.WriteString(pipe, d.content(input)+strings.Repeat("\n", 1<<18))
			_ = command.Process.Signal(signal)
			time.AfterFunc(10*time.Second, func() { _ = pipe.Close() })
			if _ = command.Wait(); command.ProcessState.ExitCode() != 128+int(signal) || !slices.Equal(d.files(), before) || d.content("kept") != "earlier" {
				t.Errorf("%s after %v: %v, files %v", line, signal, command.ProcessState, d.files())
			}
		}
	}
}

func TestAnInputIsNeverOverwritten(t *testing.T) {
	d := newDesk(t, 5)
	d.run("culver index ref.fa; ln -s 1.fq link; ln 2.fq hard")
	before := d.content("1.fq") + d.content("2.fq") + d.content("ref.fa") + d.content("ref.fa.culver")
	for _, flags := range []string{"-o 1.fq", "-o ./ref.fa", "--stats ref.fa.culver", "-o link", "-o hard", "--stats 2.fq", "--unmapped 1.fq", ">>1.fq"} {
		d.refuses("culver align ref.fa 1.fq 2.fq "+flags, "also the input")
	}
	d.refuses("culver align -o 1.fq ref.fa - <1.fq", "also the input")
	d.refuses("culver align -o x --stats x ref.fa 1.fq", "two outputs")
	d.refuses("culver index -o ref.fa ref.fa", "also the input")
	d.refuses("culver find --stats ref.fa A ref.fa", "also the input")
	d.same("the inputs", d.content("1.fq")+d.content("2.fq")+d.content("ref.fa")+d.content("ref.fa.culver"), before)
}

func TestTwoJobsBuildOneIndex(t *testing.T) {
	d := newDesk(t, 5)
	d.run("for i in 1 2 3 4 5; do culver index ref.fa & culver index ref.fa; wait $!; culver index --verify ref.fa; done")
	if files := d.files(); len(files) != 4 {
		t.Errorf("want the inputs and one index, got %v", files)
	}
}

func TestClosedPipeIsQuiet(t *testing.T) {
	d := newDesk(t, 5000)
	for _, line := range []string{"culver align -q ref.fa 1.fq 2.fq", "culver find A 1.fq"} {
		if r := d.try(line + " | head -n 1"); r.messages != "" || r.status != 141 {
			t.Errorf("%s: exit status %d and %q", line, r.status, r.messages)
		}
	}
}

func TestMistakesInTheCommandLine(t *testing.T) {
	d := newDesk(t, 1)
	for flags, cause := range map[string]string{
		"--report all": "needs -e", "-e 2 --report some": "one, best or all", "-e -1": "negative", "-t 0": "threads", "--shard 0/2": "I/N", "--shard 3/2": "I/N",
		"-R 'ID:a'": "@RG", `-R '@RG\tSM:a'`: "ID", "-R $'@RG\\tID:a\\nx'": "one line", "-H '@XY z'": "header line", `-H '@HD\tVN:1.6\tGO:reference'`: "grouped", "-o ref.fa.culver": "taken for an index", "-I 0": "insert size", "-O x": "gap-open",
		"-A 0": "match score", "-l 10": "level", "-o x.cram": "does not write", "--format cram": "unknown format", "--bogus": "unknown flag", "-p 2.fq": "interleaved",
	} {
		d.refuses("culver align ref.fa 1.fq "+flags, cause)
	}
	d.refuses("culver align ref.fa", "expected a reference")
	d.refuses("culver index -k 14 ref.fa", "odd")
	d.refuses("CULVER_KERNEL=mmx culver align ref.fa 1.fq", "choose from go")
}

package job

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/culver-bio/culver/index"
	"github.com/culver-bio/culver/internal/stream"
	"github.com/culver-bio/culver/seqio/sam"
)

// eachLine visits the lines of a small text file that are not blank, or of a long one their starts.
func eachLine(path string, visit func(line string)) error {
	file, err := stream.Open(path, stream.Options{})
	if err != nil {
		return err
	}
	defer file.Close()
	lines := stream.NewLines(stream.Text(file.Content()))
	for starts := true; ; {
		line, whole, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: line %d: %w", path, lines.Number, err)
		}
		if starts && len(line) > 0 {
			visit(string(line))
		}
		starts = whole
	}
}

// spelledOut turns the escapes of header text into their characters.
var spelledOut = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n")

// readGroupID checks an @RG line and returns its ID.
func readGroupID(line string) (string, error) {
	if !strings.HasPrefix(line, "@RG\t") {
		return "", fmt.Errorf(`the read group %q does not start with @RG and a tab; write it as '@RG\tID:name\tSM:sample'`, line)
	}
	_, rest, _ := strings.Cut(line, "\tID:")
	id, _, _ := strings.Cut(rest, "\t")
	return id, new(sam.Header).AddLine(line)
}

// readHeaderLines takes each argument as bwa's -H does: lines if it starts with @, or else a file of lines.
func readHeaderLines(arguments []string) (lines []string, err error) {
	for _, argument := range arguments {
		if strings.HasPrefix(argument, "@") {
			lines = append(lines, strings.Split(strings.TrimSuffix(spelledOut.Replace(argument), "\n"), "\n")...)
		} else if err := eachLine(argument, func(line string) { lines = append(lines, spelledOut.Replace(line)) }); err != nil {
			return nil, err
		}
	}
	return lines, nil
}

// altPath is REF.alt, or REF.64.alt if only that exists, as it does beside an index from bwa index -6.
func altPath(reference string) string {
	stem := strings.TrimSuffix(reference, index.Extension)
	if _, err := os.Lstat(stem + ".alt"); err != nil {
		if _, err := os.Lstat(stem + ".64.alt"); err == nil {
			return stem + ".64.alt"
		}
	}
	return stem + ".alt"
}

// markAlternates reads the names of the alternate contigs from the first column of REF.alt.
func (a *Align) markAlternates(contigs []sam.Contig) error {
	path, names := altPath(a.Reference), map[string]bool{}
	if _, err := os.Lstat(path); a.IgnoreAlt || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	err := eachLine(path, func(line string) {
		name, _ := stream.FirstWord([]byte(line))
		names[string(name)] = true
	})
	if err != nil {
		return err
	}
	for i := range contigs {
		if contigs[i].Alternate = names[contigs[i].Name]; contigs[i].Alternate {
			a.Options.AlternateContigs = append(a.Options.AlternateContigs, contigs[i].Name)
		}
	}
	a.Reporter.Notice(fmt.Sprintf("%s marks %d contigs as alternate loci", path, len(a.Options.AlternateContigs)))
	return nil
}

// makeHeader also sets the options' alternate contigs. A read group given by the user replaces those of the input.
func (a *Align) makeHeader(x *index.Index, extra, inputGroups []string) (*sam.Header, error) {
	header := &sam.Header{Contigs: x.Contigs()}
	if err := a.markAlternates(header.Contigs); err != nil {
		return nil, err
	}
	if a.ReadGroup != "" {
		inputGroups = []string{a.ReadGroup}
	}
	extra = slices.DeleteFunc(extra, func(line string) bool { return slices.Contains(inputGroups, line) })
	for _, line := range slices.Concat(inputGroups, extra) {
		if err := header.AddLine(line); err != nil {
			return nil, err
		}
	}
	header.AddProgram("culver", a.Version, a.Arguments)
	return header, nil
}

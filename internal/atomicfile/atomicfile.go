// Package atomicfile writes a file under a temporary name and renames it when it
// is whole, so that a failed run leaves an earlier file as it was.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// unfinished holds the temporary names in use.
var unfinished sync.Map

// File is an output in progress.
type File struct {
	file      *os.File
	name      string // as the user gave it
	target    string
	temporary string // empty if the output is written in place
}

// Create starts the file at path. "-" is standard output. That, a device and a
// pipe cannot be replaced and are written in place.
func Create(path string) (*File, error) {
	if path == "-" || path == "/dev/stdout" {
		return &File{file: os.Stdout, name: "standard output"}, nil
	}
	f := &File{name: path, target: path}
	info, err := os.Stat(path)
	if (err == nil && !info.Mode().IsRegular()) || strings.HasPrefix(path, "/dev/fd/") || path == "/dev/stderr" {
		f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return f, f.describe(err)
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		f.target = resolved
	}
	f.temporary = filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".culver-%016x.tmp", rand.Uint64()))
	unfinished.Store(f.temporary, nil)
	if f.file, err = os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && info != nil {
		_ = f.file.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	return f, f.describe(err)
}

// Write creates a file, fills it, and commits it if that went well.
func Write(path string, fill func(*File) error) error {
	file, err := Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := fill(file); err != nil {
		return err
	}
	return file.Commit()
}

// describe names the output rather than its temporary file.
func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

func (f *File) Write(data []byte) (int, error) {
	written, err := f.file.Write(data)
	return written, f.describe(err)
}

// InPlace reports whether the file is a device or a pipe, which has no temporary name.
func (f *File) InPlace() bool { return f.temporary == "" }

// Sync waits until the data is on the disk.
func (f *File) Sync() error {
	if f.InPlace() {
		return nil
	}
	return f.describe(f.file.Sync())
}

// Commit gives the file its name.
func (f *File) Commit() error {
	defer f.Discard()
	if f.file == os.Stdout {
		return nil
	}
	err := f.file.Close()
	if err == nil && f.temporary != "" {
		err = os.Rename(f.temporary, f.target)
	}
	return f.describe(err)
}

// Discard removes what was written, unless it was committed.
func (f *File) Discard() {
	if f.file != os.Stdout {
		_ = f.file.Close()
	}
	if _, ok := unfinished.LoadAndDelete(f.temporary); ok {
		_ = os.Remove(f.temporary)
	}
}

// DiscardAll removes every unfinished file, for a process about to die of a signal.
func DiscardAll() {
	for temporary := range unfinished.Range {
		_ = os.Remove(temporary.(string))
	}
}

// RefuseOverwrite returns an error if an output is the same file as an input or
// as another output. Empty paths are skipped.
func RefuseOverwrite(outputs, inputs []string) error {
	for i, output := range outputs {
		if output == "" {
			continue
		}
		target, err := statOr(output, os.Stdout)
		if err == nil && !target.Mode().IsRegular() && output != "-" {
			continue
		}
		for _, other := range outputs[:i] {
			if sameName(output, other) && output != "-" {
				return fmt.Errorf("%s is given for two outputs; give each its own name", output)
			}
		}
		for _, input := range inputs {
			if source, inputErr := statOr(input, os.Stdin); err == nil && inputErr == nil && target.Mode().IsRegular() && os.SameFile(target, source) {
				return fmt.Errorf("the output %s is also the input %s; choose another output", output, input)
			}
		}
	}
	return nil
}

func statOr(path string, standard *os.File) (fs.FileInfo, error) {
	if path == "-" {
		return standard.Stat()
	}
	return os.Stat(path)
}

func sameName(one, other string) bool {
	absolute, _ := filepath.Abs(one)
	otherAbsolute, _ := filepath.Abs(other)
	return absolute == otherAbsolute
}

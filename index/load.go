package index

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/culver-bio/culver/internal/reference"
	"github.com/culver-bio/culver/internal/stream"
)

// Load returns the index for a path that names an index or a FASTA file. For a
// FASTA file it opens the index beside it, which must match; if there is none it
// builds one in memory, with a notice.
func Load(ctx context.Context, path string, options Options) (*Index, error) {
	options = options.withDefaults()
	if err := stream.Check(path); errors.Is(err, fs.ErrNotExist) && reference.IsIndexFile(path+Extension) {
		return Open(path+Extension, options) // pipelines often stage an index without its FASTA file
	} else if err != nil {
		return nil, err
	}
	if reference.IsIndexFile(path) {
		return Open(path, options)
	}
	if _, err := os.Lstat(path + Extension); path == "-" || errors.Is(err, fs.ErrNotExist) {
		x, err := Build(ctx, path, options)
		if err == nil {
			options.Notice(fmt.Sprintf("%s has no index, so it was indexed in memory; 'culver index %s' saves that time on later runs", path, path))
		}
		return x, err
	}
	x, err := Open(path+Extension, options)
	if err != nil {
		return nil, err
	}
	matches, err := x.matches(path, options)
	if err == nil && !matches {
		err = fmt.Errorf("%s was built from a different file than %s is now; rebuild it with 'culver index %s'", path+Extension, path, path)
	}
	if err != nil {
		_ = x.Close()
		return nil, err
	}
	return x, nil
}

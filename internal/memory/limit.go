package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// What a job takes besides its index: the runtime and the input buffers, and each
// thread's batches and scratch.
const (
	baseAllowance   = 40e6
	threadAllowance = 12e6
)

// Shortage is the error of a job that cannot fit its memory limit.
type Shortage struct {
	Need, Limit int64
	Source      string
}

func (s *Shortage) Error() string {
	return fmt.Sprintf("this job needs about %s of memory, but %s is %s; ask for more memory", Format(s.Need), s.Source, Format(s.Limit))
}

// Require returns a *Shortage if an index of the given size, with the threads'
// working memory, exceeds a limit on this process.
func Require(indexBytes int64) error {
	need := indexBytes + baseAllowance + threadAllowance*int64(runtime.GOMAXPROCS(0))
	root := os.DirFS("/")
	limit, source := systemLimit(root, os.Getenv)
	if need > limit {
		return &Shortage{need, limit, source}
	}
	// The Go runtime reserves much address space that it never touches.
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil && space.Cur < math.MaxInt64 {
		if need += kilobytesIn(root, "proc/self/status", "VmSize:"); need > int64(space.Cur) {
			return &Shortage{need, int64(space.Cur), "its address-space limit (ulimit -v)"}
		}
	}
	return nil
}

// systemLimit is the least of the machine's memory, the limits of the process's
// control groups and their ancestors, and a Slurm job's allocation.
func systemLimit(root fs.FS, environment func(string) string) (limit int64, source string) {
	limit = math.MaxInt64
	lower := func(value int64, name string) {
		if value > 0 && value < limit {
			limit, source = value, name
		}
	}
	lower(kilobytesIn(root, "proc/meminfo", "MemTotal:"), "the machine's memory")
	lower(number(environment("SLURM_MEM_PER_NODE"))<<20, "its Slurm allocation")
	lower(number(environment("SLURM_MEM_PER_CPU"))*number(environment("SLURM_CPUS_ON_NODE"))<<20, "its Slurm allocation")
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !strings.Contains(fields[1], "memory") {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if fields[1] != "" {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			value, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if lower(number(string(value)), "its control group's limit"); group == "/" {
				break
			}
		}
	}
	return limit, source
}

// number is 0 for text that is none, such as "max".
func number(text string) int64 {
	value, _ := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	return value
}

// kilobytesIn returns, in bytes, a figure that a file of /proc gives in kB.
func kilobytesIn(root fs.FS, file, label string) int64 {
	text, _ := fs.ReadFile(root, file)
	_, rest, _ := strings.Cut(string(text), label)
	value, _, _ := strings.Cut(rest, "kB")
	return number(value) << 10
}

// Peak is the most memory that the process has held, mapped index included.
func Peak() int64 {
	var usage unix.Rusage
	if unix.Getrusage(unix.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss << 10
}

package memory

import (
	"testing"
	"testing/fstest"
)

func TestTheLeastLimitCounts(t *testing.T) {
	for _, c := range []struct {
		files, environment map[string]string
		want               int64
	}{
		{nil, nil, 8 << 30},
		{nil, map[string]string{"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "4"}, 400 << 20},
		{map[string]string{"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "5000\n"}, nil, 5000},
		{map[string]string{"proc/self/cgroup": "2:cpu:/x\n4:memory:/a\n", "sys/fs/cgroup/memory/a/memory.limit_in_bytes": "7000\n"}, nil, 7000},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  8388608 kB\nMemFree: 1 kB\n")}}
		for name, content := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		if got, _ := systemLimit(root, func(name string) string { return c.environment[name] }); got != c.want {
			t.Errorf("%v %v: got %d", c.files, c.environment, got)
		}
	}
}

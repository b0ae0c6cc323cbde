package memory

import "golang.org/x/sys/unix"

// askForHugePages is advice: a kernel that declines is only slower.
func askForHugePages(data []byte) { _ = unix.Madvise(data, unix.MADV_HUGEPAGE) }

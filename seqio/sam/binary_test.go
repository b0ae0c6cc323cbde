package sam

import "testing"

// The bins are those of SAMv1 section 5.3.
func TestBins(t *testing.T) {
	for _, c := range [][3]int{{-1, 0, 4680}, {0, 1, 4681}, {16384, 16385, 4682}, {16383, 16385, 585}, {0, 1 << 20, 73}, {1 << 26, 1<<26 + 1<<24, 2}, {1<<26 - 1, 1<<26 + 1, 0}} {
		if got := bin(c[0], c[1]); int(got) != c[2] {
			t.Errorf("[%d, %d) is in bin %d, not %d", c[0], c[1], got, c[2])
		}
	}
}

package find

import (
	"fmt"
	"strings"

	"github.com/culver-bio/culver/internal/dna"
)

const (
	green  = "\x1b[32m"
	red    = "\x1b[1;31m"
	normal = "\x1b[0m"
)

// draw appends the pattern, as it lies on the forward strand, over the text.
func (s *Search) draw(out []byte, t *strand, text []byte, cigar string) []byte {
	var rows [3]strings.Builder
	column := func(above, below byte, same bool) {
		mark, colour := byte(' '), red
		if same {
			mark, colour = '|', green
		}
		for i, value := range [3]byte{above, mark, below} {
			if value < ' ' || value > '~' {
				value = '?'
			}
			if s.options.Colour && i != 1 {
				rows[i].WriteString(colour + string(value) + normal)
			} else {
				rows[i].WriteByte(value)
			}
		}
	}
	pattern, length := t.pattern, 0
	for _, character := range []byte(cigar) {
		if character <= '9' {
			length = 10*length + int(character-'0')
			continue
		}
		for ; length > 0; length-- {
			switch character {
			case 'I':
				column(pattern[0], '-', false)
				pattern = pattern[1:]
			case 'D':
				column('-', text[0], false)
				text = text[1:]
			default:
				same := pattern[0] == text[0]
				if len(s.strands) == 2 {
					same = dna.Plain[text[0]] != 'N' && dna.BaseSet[pattern[0]]&dna.BaseSet[text[0]] != 0
				}
				column(pattern[0], text[0], same)
				pattern, text = pattern[1:], text[1:]
			}
		}
	}
	return fmt.Appendf(out, "  pattern  %s\n           %s\n  text     %s\n", &rows[0], strings.TrimRight(rows[1].String(), " "), &rows[2])
}

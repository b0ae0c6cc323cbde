package sam

import "github.com/culver-bio/culver/internal/tags"

// Tags is optional fields in BAM's encoding. Names have two characters.
type Tags []byte

// AddInt appends an integer field, in the least space.
func (t Tags) AddInt(name string, value int) Tags { return Tags(tags.Tags(t).AddInt(name, value)) }

// AddText appends a field of printable text.
func (t Tags) AddText(name string, text []byte) Tags { return Tags(tags.Tags(t).AddText(name, text)) }

// AppendTo appends the fields as text, each after a tab. They must be well formed.
func (t Tags) AppendTo(out []byte) []byte { return tags.Tags(t).AppendTo(out) }

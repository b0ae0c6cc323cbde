package align

import (
	"bytes"

	"github.com/culver-bio/culver/internal/tags"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// carryTags adds the tags that come with a read, from BAM or from its comment, fitted to the record's SEQ.
func (w *Worker) carryTags(r *sam.Record, read *seqio.Read) {
	own, all := len(r.Tags), tags.Tags(r.Tags).AddMissing(read.Tags)
	if w.shared.options.CommentTags {
		all = all.AddMissing(w.commentTags(read.Comment, r.Flags&(sam.Secondary|sam.Supplementary) == 0))
	}
	if carried := all[own:]; len(r.Bases) < len(read.Bases) {
		all = all[:own+len(carried.WithoutPerBase())]
	} else if r.Flags&sam.Reverse != 0 {
		carried.Turn()
	}
	r.Tags = sam.Tags(all)
}

// commentTags parses a comment's fields. Tabs separate them, or else spaces if
// every word is a tag.
func (w *Worker) commentTags(comment []byte, count bool) tags.Tags {
	parse := func(separator byte) (dropped bool) {
		w.writer.comment = w.writer.comment[:0]
		for rest := comment; len(rest) > 0; {
			var field []byte
			field, rest, _ = bytes.Cut(rest, []byte{separator})
			valid := len(field) > 2 && !tags.DescribesAlignment(field[:2])
			if valid {
				w.writer.comment, valid = w.writer.comment.AddParsed(field)
			}
			dropped = dropped || !valid && len(field) > 0
		}
		return dropped
	}
	if (bytes.IndexByte(comment, '\t') >= 0 || parse(' ')) && parse('\t') && count {
		w.stats.InvalidComments++
	}
	return w.writer.comment
}

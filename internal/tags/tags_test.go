package tags

import (
	"strings"
	"testing"
)

func TestTagsSurviveParsing(t *testing.T) {
	for _, field := range []string{"XA:A:!", "Xi:i:0", "Xi:i:-2147483648", "Xi:i:4294967295", "Xi:i:300", "Xf:f:-1.5e+10", "XZ:Z:", "XZ:Z:a b", "XH:H:1AE3", "XB:B:c", "XB:B:c,-128,127", "XB:B:f,0.5", "XB:B:I,4294967295"} {
		if fields, ok := Tags(nil).AddParsed([]byte(field)); !ok || !fields.Valid() || string(fields.AppendTo(nil)) != "\t"+field {
			t.Errorf("%s became %q", field, fields.AppendTo(nil))
		}
	}
	for _, field := range []string{"1X:i:1", "XA:A:", "XA:A:ab", "Xi:i:4294967296", "Xi:i:1.0", "Xf:f:nan", "XZ:Z:é", "XH:H:1a", "XH:H:1", "XB:B:c,128", "XB:B:c,", "XB:B:Z,1", "XQ:Q:1", "XZ:Z"} {
		if fields, ok := Tags(nil).AddParsed([]byte(field)); ok || len(fields) > 0 {
			t.Errorf("%s was accepted", field)
		}
	}
}

func FuzzTags(f *testing.F) {
	for _, seed := range []string{"XB:B:s,1,-2", "Xf:f:1e3", "XBBc\x02\x00\x00\x00ab", "XZZtext\x00XAAx"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if fields, ok := Tags(nil).AddParsed(data); ok && !fields.Valid() {
			t.Errorf("%q parses to invalid tags", data)
		}
		if Tags(data).Valid() && strings.ContainsAny(string(Tags(data).AppendTo(nil)), "\n\r\x00") {
			t.Errorf("%q breaks its line", data)
		}
	})
}

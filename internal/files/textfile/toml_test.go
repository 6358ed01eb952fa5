package textfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTOMLKeepsValuesAsTyped(t *testing.T) {
	for line, want := range map[string]string{
		`max_bid = 0.10000000000000000001`:  "0.10000000000000000001",
		`  MAX-BID=1,5   # a decimal comma`: "1,5",
		"MaxBid\u00a0= first fit":           "first fit",
		`max_bid = “a # b” # typographic`:   "a # b",
		`max_bid = " a\u00e9 "`:             "aé",
		`max_bid = data\file.csv`:           `data\file.csv`,
		"max_bid = '''\na = b'''":           "a = b",
		`max_bid = 2027-03-01 12:00:00Z`:    "2027-03-01 12:00:00Z",
	} {
		doc, err := ParseTOML("f.toml", []byte("# title\r\n\r\n"+line))
		require.NoError(t, err, line)
		require.NoError(t, doc.Only("max_bid"))
		got, err := doc.Text("max_bid")
		require.NoError(t, err, line)
		assert.Equal(t, want, got)
	}
}

const clusterLike = "engines = [\n  'a',\n  'b',\n]\n\n[[node]]\nname = 'x'\n\n[[NODE]]\nport = 1\n"

func TestTOMLListsAndTables(t *testing.T) {
	doc, err := ParseTOML("f.toml", []byte(clusterLike))
	require.NoError(t, err)
	engines, err := doc.List("engines")
	require.NoError(t, err)
	assert.Equal(t, []string{"a", "b"}, engines)
	_, err = doc.Text("engines")
	assert.EqualError(t, err, "f.toml, line 1: engines must be one value, not a list")
	_, err = doc.Text("node")
	assert.ErrorContains(t, err, "line 6: node must be a value")

	nodes := doc.Sections("node")
	require.Len(t, nodes, 2)
	assert.True(t, nodes[0].Has("name"))
	_, err = nodes[1].Text("name")
	assert.ErrorContains(t, err, "line 9: name is missing")
	assert.ErrorContains(t, nodes[1].Only("name"), `line 10: unknown key "port"`)
}

func TestTOMLErrorsNameTheLineAndNoValue(t *testing.T) {
	for text, want := range map[string]string{
		"a = 1\n\nb = \"SECRET\n":    "line 3: not TOML",
		"a = 1\nSECRET\n":            "line 2: not TOML",
		"a = 1\nb =":                 "line 2: not TOML",
		"a = 1\nA = \"SECRET\"":      `line 2: "A" is already set on line 1`,
		"a = 1\n[[a]]":               `line 2: "a" is already set on line 1`,
		"a.b = 1":                    "line 1: a key with a dot",
		"\na = {b = \"SECRET\"}":     `line 2: "a" must be a value`,
		"# \xcc\xee\na = '\xcc\xee'": "line 2: the text is neither Unicode",
	} {
		_, err := ParseTOML("f.toml", []byte(text))
		require.ErrorContains(t, err, "f.toml, "+want)
		assert.NotContains(t, err.Error(), "SECRET")
	}
}

func FuzzTOML(f *testing.F) {
	f.Add([]byte(clusterLike))
	f.Add([]byte("a = “b”\nc = 1,5 # d"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := ParseTOML("f", data); err != nil {
			var located *Error
			require.ErrorAs(t, err, &located)
			require.LessOrEqual(t, located.Line, 1+strings.Count(Decode(data), "\n"))
		}
	})
}

func TestACodePageThatBreaksTheSyntaxIsNamed(t *testing.T) {
	_, err := ParseTOML("f", []byte("name = \"\x95\x5c\x8e\xa6\"")) // in Shift JIS, a character may end in a backslash
	assert.ErrorIs(t, err, errCodePage)
}

package textfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNamedEncodings(t *testing.T) {
	read := func(name, id string) (*Table, error) {
		layout := testLayout
		layout.Encoding = name
		return ParseTable("f.csv", []byte("id,price\r\n"+id+",1\r\n"), layout)
	}
	for name, id := range map[string][2]string{
		"Windows-1250": {"Plze\xf2", "Plzeň"}, "1250": {"Plzeň", "Plzeň"}, "latin-2": {"\xa9umava", "Šumava"},
		"cp850": {"K\x94ln", "Köln"}, "cp932": {"\x93\x8c\x8b\x9e", "東京"}, "KOI8-R": {"\xed\xc9\xd2", "Мир"},
	} {
		table, err := read(name, id[0])
		require.NoError(t, err, name)
		assert.Equal(t, id[1], table.Rows[0].Cells[0])
		assert.False(t, table.Guessed)
	}
	_, err := read("utf8", "K\xf6ln")
	require.ErrorContains(t, err, `line 2 is not in the encoding "utf8"`)
	assert.ErrorContains(t, CheckEncoding("ansi"), "is unknown")
}

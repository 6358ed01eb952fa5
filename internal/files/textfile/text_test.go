package textfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":             "Zoë\n€\n",
		"mark":              "\xef\xbb\xbfZoë\n€\n",
		"CRLF":              "Zoë\r\n€\r\n\x1a",
		"CR":                "Zoë\r€\r",
		"Windows-1252":      "Zo\xeb\n\x80\n",
		"two editors":       "Zo\xeb\n€\n",
		"UTF-16LE":          "\xff\xfeZ\x00o\x00\xeb\x00\r\x00\n\x00\xac\x20\n\x00",
		"UTF-16BE":          "\xfe\xff\x00Z\x00o\x00\xeb\x00\n\x20\xac\x00\n",
		"UTF-16LE, no mark": "Z\x00o\x00\xeb\x00\n\x00\xac\x20\n\x00",
	} {
		assert.Equal(t, "Zoë\n€\n", Decode([]byte(data)), name)
	}
}

func TestOtherCodePagesAreNotTakenForWestern(t *testing.T) {
	for data, western := range map[string]bool{
		"M\xfcller": true, "S\xe3o Jo\xe3o": true, "Gr\xf6\xdfe": true, "Radio \xe0 Paris": true, "\x80": true, "O\x92Neil": true,
		"\xcc\xee\xf1\xea\xe2\xe0": false, // Windows-1251
		"\xe11":                    false, // Windows-1251, one letter and a digit
		"\xa3\xf3d\x9f":            false, // Windows-1250
		"\xb1\xb1\xbe\xa9":         false, // GBK
		"\x93\x8c\x8b\x9e":         false, // Shift JIS
	} {
		assert.Equal(t, western, looksWestern(Decode([]byte(data))), "%q", data)
	}
}

func TestReadBoundsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.txt")
	_, err := Read(path, 2048)
	require.ErrorIs(t, err, fs.ErrNotExist)
	assert.ErrorContains(t, err, path)

	require.NoError(t, os.WriteFile(path, []byte("a\r\n"), 0o600))
	text, err := Read(path, 3)
	require.NoError(t, err)
	assert.Equal(t, "a\n", text)

	require.NoError(t, os.Truncate(path, 2049))
	_, err = Read(path, 2048)
	assert.ErrorContains(t, err, "over the limit of 2 KiB")
}

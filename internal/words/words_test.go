package words

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSafe(t *testing.T) {
	assert.Equal(t, `Zoë 東京 \t\n\u009b\u202e`, Safe("Zoë 東京 \t\n\u009b\u202e"))
}

func TestBytes(t *testing.T) {
	assert.Equal(t, []string{"999 B", "1.0 kB", "1.0 MB",
		"2.5 GB"}, []string{Bytes(999), Bytes(1000), Bytes(999_999), Bytes(25e8)})
}

func TestCount(t *testing.T) {
	counts := []string{Count(1, "entry"), Count(2, "entry"), Count(0, "key")}
	assert.Equal(t, []string{"1 entry", "2 entries", "0 keys"}, counts)
}

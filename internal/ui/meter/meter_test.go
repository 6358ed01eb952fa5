package meter

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestProgressOffATerminalIsAFewPlainLines(t *testing.T) {
	var out bytes.Buffer
	p := New(&out, "Drawing", 30)
	clock := p.logged
	p.now = func() time.Time { return clock }
	for range 12 {
		clock = clock.Add(time.Second)
		p.Add(1)
	}
	p.Done()
	assert.Equal(t, "Drawing: 5 of 30\nDrawing: 10 of 30\n", out.String())
}

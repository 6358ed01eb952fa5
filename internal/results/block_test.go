package results

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestChannelsAreListedAsInASentence(t *testing.T) {
	for want, channels := range map[string][]int{
		"channel 3":             {3},
		"channels 3-4":          {4, 3},
		"channels 1 and 6":      {1, 6},
		"channels 1-3, 7 and 9": {9, 1, 2, 3, 7},
	} {
		assert.Equal(t, want, ChannelsInWords(Blocks(channels)...))
	}
}

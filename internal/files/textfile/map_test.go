package textfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCoordinatesStopAtTheLimitOfVertices(t *testing.T) {
	c := coordinates{vertices: MaxVertices - 3}
	assert.NoError(t, c.read([]byte("[[[0,0],[1,0],[1,1]]]")))
	assert.ErrorContains(t, c.read([]byte("[[[0,1]]]")), "over the limit of 5,000,000 vertices")
}

func TestCoordinatesThatAreNoListsOfNumbers(t *testing.T) {
	for _, text := range []string{`5`, `"]"`, `{"a":[1,2]}`, `[1]`, `[[1,2],3,4]`, `[1,2,[3]]`, `[true,false]`, `[1e999,0]`} {
		assert.ErrorIs(t, new(coordinates).read([]byte(text)), errNesting, text)
	}
}

package cli

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestATableIsNotSavedUnderTheNameOfAnotherFormat(t *testing.T) {
	for name, flag := range map[string]string{"leases.json": "--json", "leases.GeoJSON": "--geojson"} {
		err := Format{Out: name}.Save(io.Discard, 1, func(string) error {
			t.Errorf("%s was written", name)
			return nil
		})
		assert.ErrorContains(t, err, "use "+flag)
	}
}

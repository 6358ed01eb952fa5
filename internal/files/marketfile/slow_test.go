//go:build slow

package marketfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTablesOverTheLimits(t *testing.T) {
	var sellers, unplaced strings.Builder
	for i := range 201 {
		fmt.Fprintf(&sellers, "s%d,seller,1,1000\n", i)
	}
	for i := range 5 {
		fmt.Fprintf(&unplaced, "b%d,buyer,1,1000\n", i)
	}
	for want, rows := range map[string]string{
		"line 200002: the table is over the limit of 200000":       strings.Repeat("s,seller,1\n", 200_001),
		"line 202: the market is over the limit of 200000 entries": sellers.String(),
		"over the limit of 2000000 pairs":                          unplaced.String(),
	} {
		_, _, err := readNoting(t, listedTerms, "m.csv", "id,role,price,quantity\n"+rows, "c.csv", "a,b\n")
		assert.ErrorContains(t, err, want)
	}
}

package textfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFaultsNameEveryRowOrCountTheRest(t *testing.T) {
	check := func(rows int) error {
		lines := make([]int, rows)
		for i := range lines {
			lines[i] = i + 1
		}
		return CheckAll(lines, func(line int) error {
			if line%2 == 1 {
				return nil
			}
			return errorAt("f.csv", line, "%w", ErrNotNumber)
		})
	}
	require.NoError(t, check(1))
	require.EqualError(t, check(4), "f.csv, line 2: "+ErrNotNumber.Error()+"\nf.csv, line 4: "+ErrNotNumber.Error())

	for rows, end := range map[int]string{40: "f.csv, line 40: ", 42: "and 1 more row", 100: "and 30 more rows"} {
		err := check(rows)
		require.ErrorIs(t, err, ErrNotNumber)
		lines := strings.Split(err.Error(), "\n")
		assert.Contains(t, lines[len(lines)-1], end)
		assert.Equal(t, mostFaults, strings.Count(err.Error(), "f.csv"))
	}
}

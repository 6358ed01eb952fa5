package textfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNumber(t *testing.T) {
	for text, want := range map[string]string{
		"37": "37", " +37 ": "37", "037": "37", "37.": "37", "３７": "37", "−2,5": "-5/2", "-.5": "-1/2",
		"0.1": "1/10", "0,125": "1/8", "1234.125": "9873/8", "1.1250": "9/8", "1.25E1": "25/2", "1.250e+01": "25/2", "5e-3": "1/200",
		"1,234.5": "2469/2", "1.234,5": "2469/2", "1.500,125": "12001/8", "1\u202f500,125": "12001/8", "1’234.5": "2469/2",
		"1 000": "1000", "1,000,000": "1000000", "1.000.000": "1000000",
		"1,25,000.00": "125000", "1,25,000": "125000", "12,34,56,789.5": "246913579/2",
		"9007199254740993.01": "900719925474099301/100", // no float holds it
	} {
		got, err := Number(text, 0)
		require.NoError(t, err, text)
		assert.Equal(t, want, got.RatString(), text)
	}
	for _, text := range []string{"", "-", ".", "e5", "NaN", "inf", "0x10", "1/2", "50%", "10²", "1,2,3", "1,25,00", "125,25,000", "1,25,000,5", "1.25.000", "1,000,5", "1,000 000", "12 5", "1e9999", "(5)"} {
		_, err := Number(text, Point|Comma)
		assert.ErrorIs(t, err, ErrNotNumber, text)
	}
}

func TestNumberNeverGuessesThousands(t *testing.T) {
	for text, mark := range map[string]Notation{"1,500": Comma, "1.500": Point} {
		_, err := Number(text, (Point|Comma)&^mark)
		require.ErrorIs(t, err, ErrAmbiguous)
		got, err := Number(text, mark)
		require.NoError(t, err)
		assert.Equal(t, "3/2", got.RatString())
		got, err = Number(text, (Point|Comma|Grouped)&^mark)
		require.NoError(t, err)
		assert.Equal(t, "1500", got.RatString())
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1,000", "1.234,5", "-1e3", "１２"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sure, err := Number(text, 0)
		for _, trusted := range []Notation{Point, Comma} {
			if got, gotErr := Number(text, trusted); err == nil {
				require.NoError(t, gotErr)
				require.Zero(t, sure.Cmp(got), "trust changed a number that was not ambiguous")
			}
		}
	})
}

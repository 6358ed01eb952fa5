package marketfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// workbook has cells parted by bars. A cell is a value, value~format or =formula.
func workbook(t *testing.T, rows ...string) string {
	book := excelize.NewFile()
	for r, row := range rows {
		for c, cell := range strings.Split(row, "|") {
			name := fmt.Sprintf("%c%d", 'A'+c, r+1)
			value, format, formatted := strings.Cut(cell, "~")
			if formula, ok := strings.CutPrefix(value, "="); ok {
				require.NoError(t, book.SetCellFormula("Sheet1", name, formula))
				continue
			}
			require.NoError(t, book.SetCellDefault("Sheet1", name, value))
			if formatted {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
				require.NoError(t, err)
				require.NoError(t, book.SetCellStyle("Sheet1", name, name, style))
			}
		}
	}
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	return data.String()
}

func TestCellFormatsOfDegrees(t *testing.T) {
	read := func(cells string) (*market.Market, notes, error) {
		return readNoting(t, leastTerms, "m.csv", workbook(t, "id|role|price|lat|lon", "b|buyer|1|"+cells))
	}
	for _, cells := range []string{
		`-33.86~0.0 [$€-407]|-0.3~0.00"°"`,
		`33.86~0.0"° S"|-0.3~0.00"E";0.00"W"`,
		`1.41083333333333~[h]\°mm\′ss\″"S"|0.0125~[h]:mm:ss" W"`,
		`1.41083333333333~[h]\°mm\′"S"|1800~0\°00\'00\"\W`,
	} {
		m, _, err := read(cells)
		if assert.NoError(t, err, cells) {
			assert.Equal(t, testPlace, m.Participants[0].Place, cells)
		}
	}
	for _, lat := range []string{`1.41083333~h:mm:ss`, `1.41083333~mm:ss.0`, `1.41083333~[h]\°`, `33.86~d mmm`, `33.86~0%`, `33.86~00\°00\'00\"`} {
		_, _, err := read(lat + "|1")
		assert.ErrorContains(t, err, "has a cell format", lat)
	}
}

func TestCellFormatsOfLengthsAndNames(t *testing.T) {
	m, _, err := readNoting(t, leastTerms, "m.csv", workbook(t, "id|role|price|x|y|radius", `7~"S-"000|buyer|1|1.25~0.0" km"|2500~0.0," km"|1500.4~#,##0`))
	require.NoError(t, err)
	assert.Equal(t, market.Participant{
		ID: "S-007", Role: market.Buyer, Place: market.Place{On: market.Plane, X: 1_250_000, Y: 2_500_000}, Radius: market.RadiusOf(1_500_400),
	}, m.Participants[0])
}

func TestCellFormatsOfMoney(t *testing.T) {
	const euro, dollar, accounts = `#,##0.00\ [$€-407]`, `[$$-409]#,##0.00`, `_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_)`
	for _, c := range []struct{ currency, first, second, refusal string }{
		{"EUR", euro, `0.00" EUR"`, ""},
		{"CAD", dollar, accounts, ""},
		{"PLN", `0.00" zł"`, `0.00E+00`, ""},
		{"", dollar, dollar, ""},
		{"EUR", euro, dollar, `formatted in "$", and the auction is in EUR`},
		{"€", euro, `0" CHF"`, `formatted in "CHF"`},
		{"USD", dollar, `"CA$"0`, `formatted in "CA$"`},
		{"", euro, dollar, "use one currency"},
	} {
		m, _, err := readNoting(t, leastTerms+fmt.Sprintf("currency = %q", c.currency), "m.csv",
			workbook(t, "id|role|price", "s|seller|12~"+c.first, "t|seller|34~"+c.second))
		if c.refusal != "" {
			assert.ErrorContains(t, err, c.refusal)
		} else if assert.NoError(t, err, c) {
			assert.Equal(t, []uint32{12, 34}, m.Prices)
		}
	}
}

func TestWhatLooksEmptyIsNoNumber(t *testing.T) {
	const hidden = `0~0.00;-0.00;"-";@`
	read := func(rows ...string) (*market.Market, notes, error) {
		return readNoting(t, leastTerms, "m.csv", workbook(t, append([]string{"id|role|price|x|y|radius|pool"}, rows...)...))
	}
	for _, row := range []string{"s|seller|" + hidden, "b|buyer|1|5|5|" + hidden} {
		_, _, err := read(row)
		require.ErrorIs(t, err, textfile.ErrHiddenZero, row)
	}
	m, _, err := read("b|buyer|1|"+hidden+"|5||"+hidden, "s|seller|0~0.00")
	require.NoError(t, err)
	assert.Equal(t, market.Participant{ID: "b", Role: market.Buyer, Place: market.Place{On: market.Plane, Y: 5000}}, m.Participants[0])

	inFolder(t, "p.xlsx", workbook(t, "id|price", "s|"+hidden))
	_, err = Reader{}.Prices(m.Terms, m.Participants, "p.xlsx")
	require.ErrorIs(t, err, textfile.ErrHiddenZero)
}

package textfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// zeroUnder reads a row with the price 0 in this style, and 10 beside it.
func zeroUnder(t *testing.T, style excelize.Style, view excelize.ViewOptions) Row {
	book := excelize.NewFile()
	addSheet(t, book, "Bids", []string{"id", "price", "x"}, []string{"a", "0", "10"})
	id, err := book.NewStyle(&style)
	require.NoError(t, err)
	require.NoError(t, book.SetCellStyle("Bids", "B4", "D4", id))
	require.NoError(t, book.SetSheetView("Bids", 0, &view))
	table, err := parseBook(t, book)
	require.NoError(t, err)
	require.Equal(t, [][]string{{"a", "0", "10"}}, cellsOf(table))
	return table.Rows[0]
}

func TestAZeroThatShowsNoDigitIsKnown(t *testing.T) {
	rows := map[string]Row{
		"built-in accounting": zeroUnder(t, excelize.Style{NumFmt: 43}, excelize.ViewOptions{}),
		"the sheet's option":  zeroUnder(t, excelize.Style{}, excelize.ViewOptions{ShowZeros: new(false)}),
	}
	for _, format := range []string{
		`0.00;-0.00;;@`, `0;-0;`, `;;;`, `#,###`, `#.##`, `0;-0;"–"`, `0;-0;\-`, `0;-0;"no bid"`, `[=0]"";General`,
		`_-* #,##0.00\ [$€-407]_-;\-* #,##0.00\ [$€-407]_-;_-* "-"??\ [$€-407]_-;_-@_-`,
	} {
		rows[format] = zeroUnder(t, excelize.Style{CustomNumFmt: &format}, excelize.ViewOptions{})
	}
	for name, row := range rows {
		_, err := row.Measure(1)
		require.ErrorIs(t, err, ErrHiddenZero, name)
		assert.Empty(t, row.Label(1), name)
		_, err = row.Measure(2)
		assert.NotErrorIs(t, err, ErrHiddenZero, name)
	}
}

func TestAZeroThatShowsIsANumber(t *testing.T) {
	for _, format := range []string{`General`, `0.00`, `#,##0;[Red]-#,##0`, `0;-0;0;@`, `0;-0;"0"`, `@`} {
		m, err := zeroUnder(t, excelize.Style{CustomNumFmt: &format}, excelize.ViewOptions{}).Measure(1)
		require.NoError(t, err, format)
		assert.Equal(t, "0", m.Text, format)
	}
}

func TestAFormulasHiddenZeroIsKnown(t *testing.T) {
	for _, cell := range []string{
		`<c r="A1" s="1"><f>IF(B1&gt;0,B1,0)</f><v>0</v></c>`,
		`<c r="A1" s="1" t="n"><f t="shared" si="0"/><v>0.0</v></c>`,
		`<x:c r="A1" s="1"><x:v>0</x:v></x:c>`,
	} {
		const path, text = "xl/worksheets/sheet9.xml", `<c r="A2" s="1" t="s"><v>0</v></c>`
		book := excelize.NewFile()
		book.Pkg.Store(path, []byte(cell+text))
		markHiddenZeros(book, []string{"", "0;;"})
		marked, _ := book.Pkg.Load(path)
		assert.Contains(t, string(marked.([]byte)), "v>"+hiddenZero+"</", cell)
		assert.Contains(t, string(marked.([]byte)), text, "the first shared string is no zero")
	}
}

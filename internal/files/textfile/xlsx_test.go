package textfile

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// addSheet writes rows from B3 on. Text that looks like a number is stored as one.
func addSheet(t *testing.T, book *excelize.File, sheet string, rows ...[]string) {
	_, err := book.NewSheet(sheet)
	require.NoError(t, err)
	for r, row := range rows {
		for c, cell := range row {
			require.NoError(t, book.SetCellDefault(sheet, fmt.Sprintf("%c%d", 'B'+c, r+3), cell))
		}
	}
}

func parseBook(t *testing.T, book *excelize.File) (*Table, error) {
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	return ParseTable("f.xlsx", data.Bytes(), testLayout)
}

func TestWorkbookGivesWhatWasTyped(t *testing.T) {
	book := excelize.NewFile()
	addSheet(t, book, "Notes", []string{"id", "remark"})
	addSheet(t, book, "Bids", []string{"Spring"}, []string{"ID", "Bid", "x"},
		[]string{"7", "12.300000000000001", "7.0000000000000007E-2"}, nil,
		[]string{"12345678901234567890", "1.125", "46143"}, []string{"c", "1234.56", "0.5"})
	for cell, format := range map[string]string{"B5": "000", "D7": "d-mmm", "C8": "#,##0", "D8": "0%"} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		require.NoError(t, err)
		require.NoError(t, book.SetCellStyle("Bids", cell, cell, style))
	}
	table, err := parseBook(t, book)
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"007", "12.3", "0.07"}, {"12345678901234567890", "1.125", "1-May"}, {"c", "1234.56", "50%"}}, cellsOf(table))
	assert.Equal(t, []int{5, 7, 8}, []int{table.Rows[0].Line, table.Rows[1].Line, table.Rows[2].Line})
}

func TestALongSheetIsRefusedBeforeItIsParsed(t *testing.T) {
	book := excelize.NewFile()
	addSheet(t, book, "Bids", slices.Repeat([][]string{{"a", "1"}}, testLayout.MaxRows+maxTitleLines+1)...)
	_, err := parseBook(t, book)
	require.ErrorContains(t, err, "a sheet is over the limit")
}

func TestWorkbookNeedsOneSuchSheet(t *testing.T) {
	book := excelize.NewFile()
	_, err := parseBook(t, book)
	require.ErrorContains(t, err, "found no header")

	addSheet(t, book, "Old", []string{"id", "price"}, []string{"a", "1"})
	addSheet(t, book, "New", []string{"id", "price"}, []string{"a", "2.125"})
	_, err = parseBook(t, book)
	require.ErrorContains(t, err, `sheets "Old" and "New" both`)

	require.NoError(t, book.SetSheetVisible("Old", false))
	table, err := parseBook(t, book)
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"a", "2.125", ""}}, cellsOf(table))
	price, err := Number("2.125", table.ProvenNotation(1))
	require.NoError(t, err)
	assert.Equal(t, "17/8", price.RatString())
}

func TestHiddenRowsAreReadWithAWarning(t *testing.T) {
	book := excelize.NewFile()
	addSheet(t, book, "Bids", []string{"id", "price"}, []string{"a", "1"}, []string{"b", "2"}, []string{"c", "3"})
	require.NoError(t, book.SetRowVisible("Bids", 5, false))
	table, err := parseBook(t, book)
	require.NoError(t, err)
	assert.Len(t, table.Rows, 3)
	require.Len(t, table.Warnings, 1)
	assert.Contains(t, table.Warnings[0], "(1 of 3)")
}

func TestASkippedSheetThatLooksLikeTheTableIsNamed(t *testing.T) {
	book := excelize.NewFile()
	addSheet(t, book, "North", []string{"id", "x"}, []string{"b", "2"})
	addSheet(t, book, "South", []string{"id", "price"}, []string{"a", "1"})
	addSheet(t, book, "Notes", []string{"Ask Ada first"})
	table, err := parseBook(t, book)
	require.NoError(t, err)
	require.Len(t, table.Warnings, 1)
	assert.Contains(t, table.Warnings[0], `sheet "South" is read, and sheet "North" is not, as it has no column named price`)
}

func TestTrueAndFalseAreNoNumbers(t *testing.T) {
	book := excelize.NewFile()
	addSheet(t, book, "Bids", []string{"id", "price", "x"}, []string{"a"}, []string{"b", "0", "1"})
	require.NoError(t, book.SetCellBool("Bids", "C4", false))
	require.NoError(t, book.SetCellBool("Bids", "D4", true))
	table, err := parseBook(t, book)
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"a", "FALSE", "TRUE"}, {"b", "0", "1"}}, cellsOf(table))
}

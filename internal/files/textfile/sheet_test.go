package textfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

var testSheet = Sheet{Name: "dues", Numbers: []string{"price", "x"}, Rows: [][]string{
	{"id", "price", "x"},
	{"0042", "1250.5", "-3"},
	{"12/1", "6442450942500000001", ""},
	{"=1+1", "", "0.125"},
	{"1E5", "7", "1"},
	{"1.50", "7", "1"},
	{"Żuraw_x0041_;=2", "7", "1"},
}}

func TestSavedSheetsReadBack(t *testing.T) {
	layout := testLayout
	layout.MaxRows = len(testSheet.Rows)
	for name, start := range map[string]string{"t.XLSX": "PK\x03", "t.csv": "\ufeff"} {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, testSheet.Save(path))
		require.ErrorIs(t, Sheet{Name: "other", Rows: [][]string{{"id"}}}.Save(path), os.ErrExist)
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, start, string(data[:3]))
		table, err := ReadTable(path, layout)
		require.NoError(t, err)
		assert.Equal(t, testSheet.Rows[1:], cellsOf(table), name)
		for _, row := range table.Rows {
			assert.Equal(t, row.Cells[0], row.Label(0))
		}
	}
}

func TestWorkbooksKeepTextAndNumbersApart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.xlsx")
	require.NoError(t, testSheet.Save(path))
	book, err := excelize.OpenFile(path)
	require.NoError(t, err)
	for cell, isText := range map[string]bool{"A2": true, "A3": true, "A4": true, "B1": true, "B2": false, "C2": false, "B3": true} {
		kind, err := book.GetCellType("dues", cell)
		require.NoError(t, err)
		assert.Equal(t, isText, kind == excelize.CellTypeSharedString, cell)
	}
	require.NoError(t, book.Close())
}

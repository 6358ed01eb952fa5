package main

import (
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/xuri/excelize/v2"
)

// fillWorkbook is the script command "fill FILE CELL TEXT". It types into a workbook's first sheet.
func fillWorkbook(ts *testscript.TestScript, _ bool, args []string) {
	book, err := excelize.OpenFile(ts.MkAbs(args[0]))
	ts.Check(err)
	ts.Check(book.SetCellDefault(book.GetSheetName(0), args[1], args[2]))
	ts.Check(book.Save())
	ts.Check(book.Close())
}

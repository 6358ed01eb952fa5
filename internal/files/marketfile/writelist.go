package marketfile

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// SaveParticipants writes a table to a new file, as by [textfile.Sheet.Save], from which [Reader.Listing]
// reads the same list. Conflicts that no column can hold go into a second file, whose path it returns.
func SaveParticipants(path string, l *market.Listing) (conflictsPath string, err error) {
	rows, rowOf := listRows(l.Participants)
	fits := listConflicts(rows, rowOf, l.Conflicts)
	chosen := columns
	if !fits {
		chosen = slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c == conflictsColumn })
	}
	sheet := sheetOf("participants", rows, chosen)
	sheet.Points = true
	err = sheet.Save(path)
	if err != nil || fits {
		return "", err
	}
	format := ".csv"
	if textfile.IsWorkbook(path) && len(l.Conflicts) < mostSheetRows {
		format = ".xlsx"
	}
	conflictsPath = strings.TrimSuffix(path, filepath.Ext(path)) + "-conflicts" + format
	err = conflictsSheet(rows, rowOf, l.Conflicts).Save(conflictsPath)
	if err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	return conflictsPath, nil
}

// listRows has a row for each site, and for each entry that belongs to none. It also gives each entry's row.
func listRows(entries []market.Participant) (rows []listRow, rowOf []int) {
	bySite := make(map[string]int, len(entries))
	for _, p := range entries {
		at, known := bySite[p.SiteID()]
		if !known {
			at = len(rows)
			bySite[p.SiteID()] = at
			rows = append(rows, listRow{Cells: p.Cells()})
			rows[at].ID = p.SiteID()
		}
		if p.Site != "" {
			rows[at].quantity++
		}
		rowOf = append(rowOf, at)
	}
	return rows, rowOf
}

// listConflicts fills in the rows' conflicts, and reports whether cells can hold them all.
func listConflicts(rows []listRow, rowOf []int, conflicts []market.Conflict) bool {
	for _, c := range conflicts {
		row, other := &rows[rowOf[c.A]], rows[rowOf[c.B]].ID
		if row.conflicts != "" {
			row.conflicts += "; "
		}
		row.conflicts += other
		if c.Gap() > 1 || strings.ContainsAny(other, ";|") || len(row.conflicts) > longestCell {
			return false
		}
	}
	return true
}

// longestCell is within what a spreadsheet keeps of one cell.
const longestCell = 30_000

// mostSheetRows is where a workbook ends.
const mostSheetRows = 1 << 20

func conflictsSheet(rows []listRow, rowOf []int, conflicts []market.Conflict) textfile.Sheet {
	table := [][]string{{"a", "b", separationColumn.name()}}
	for _, c := range conflicts {
		table = append(table, []string{rows[rowOf[c.A]].ID, rows[rowOf[c.B]].ID, numberOrEmpty(int(c.Separation))})
	}
	table = withoutEmpty(table, separationColumn.name())
	return textfile.Sheet{Name: "conflicts", Rows: table, Numbers: separationColumn.names}
}

func numberOrEmpty(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

// channelsCell writes ranges with dots, of which no spreadsheet makes a date, and parts them
// with semicolons, so that 1 234 is not made one number.
func channelsCell(set market.ChannelSet) string {
	return strings.NewReplacer("-", "..", " ", "; ").Replace(set.String())
}

package textfile

import "strings"

// ProvenMark is the decimal mark that the numbers in these columns show beyond
// doubt. It is empty if they show none, or both.
func (t *Table) ProvenMark(columns ...int) Marks {
	if seen := t.marksSeen(columns); seen != Point|Comma {
		return seen
	}
	return 0
}

// LikelyMark is [Table.ProvenMark], but takes a point for granted where no
// number shows a mark, unless the file has the semicolons that go with a
// decimal comma.
func (t *Table) LikelyMark(columns ...int) Marks {
	switch seen := t.marksSeen(columns); {
	case seen == 0 && t.separator != ';':
		return Point
	case seen == Point|Comma:
		return 0
	default:
		return seen
	}
}

func (t *Table) marksSeen(columns []int) (seen Marks) {
	for _, row := range t.Rows {
		for _, c := range columns {
			cell := row.Cell(c)
			if (seen&Point != 0 || !strings.Contains(cell, ".")) && (seen&Comma != 0 || !strings.Contains(cell, ",")) {
				continue
			}
			n, ok := parseNumeral(cell)
			// A workbook, like GeoJSON, stores numbers with a point and no trailing zero.
			stored := t.separator == 0 && n.mark == Point && !strings.HasSuffix(cell, "0")
			if ok && (!n.ambiguous || stored) {
				seen |= n.mark
			}
		}
	}
	return seen
}

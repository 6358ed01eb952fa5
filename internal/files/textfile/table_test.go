package textfile

import (
	"bytes"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var testLayout = Layout{MaxRows: 3, Columns: []Column{
	{Names: []string{"id"}, Fallbacks: [][]string{{"name"}}},
	{Names: []string{"price", "bid"}},
	{Names: []string{"x"}, Optional: true},
}}

func cellsOf(t *Table) (cells [][]string) {
	for _, row := range t.Rows {
		cells = append(cells, row.Cells)
	}
	return cells
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, text := range map[string]string{
		"clean":           "id,price,x\nZoë,1.5,7\nb,2,\n",
		"semicolons":      "sep=;\r\nid;price;x\r\nZoë;1.5;7\r\n;;\r\nb;2",
		"tabs":            "id\tx\tprice\nZoë\t7\t1.5\nb\t\t2\n",
		"spaces":          " ID , \"Price\" ,X\n  \n \"Zoë\" , 1.5\u00a0, 7\nb,2,\n",
		"title":           "\"Spring\" auction; id, list\nPrice\n\nid,price,x\nZoë,1.5,7\nb,2,\n",
		"title in angles": "<draft>\nid,price,x\nZoë,1.5,7\nb,2,\n",
		"synonyms":        "Name,Bid,X\nZoë,1.5,7\nb,2,\n",
		"id before name":  "name,id,price,x\nn,Zoë,1.5,7\nm,b,2,\n",
		"extra columns":   ",note,x,price,id\n0,\"two\nlines, \"\"quoted\"\"\",7,1.5,Zoë\n1,5\" dish,,2,b\n",
		"trailing commas": "id,price,x\nZoë,1.5,7,\nb,2,,\n",
		"code page":       "id,price,x,note\nZo\xeb,1.5,7,\xcc\xee\xf1\nb,2,,\n",
		"decomposed":      "id,price,x\nZoe\u0308,1.5,7\nb,2,\n",
	} {
		table, err := ParseTable("f.csv", []byte(text), testLayout)
		require.NoError(t, err, name)
		assert.Equal(t, [][]string{{"Zoë", "1.5", "7"}, {"b", "2", ""}}, cellsOf(table), name)
	}
}

func TestTableErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                        "f.csv: found no header",
		"a,1\nb,2\n":                              "f.csv: found no header",
		"title\nid;cost\n":                        "line 2: the header has no column named price",
		"id,price,bid\n":                          `line 1: columns 2 ("price") and 3 ("bid") could both be the price`,
		"id,price\na,1\nb,1,000\n":                "line 3: the row has more cells",
		"id,price,note\nb,1,000,\n":               "line 2: the row has more cells",
		"id,price,\nb,1,000\n":                    "line 2: the row has more cells",
		"id,price,note\na,1,\"open\nb,2,\n":       "line 2: a quote is not closed",
		"id,price,n\na,1,\"x\ny\"\nb,\"2\"5,\n":   "line 4: a quote is not closed",
		"id,price\na,1\nb,1\nc,1\n\nd,1\n":        "line 6: the table is over the limit of 3 rows",
		"id,price\na,1\n\xcc\xee\xf1\xea\xe2,2\n": "line 3: the text is neither Unicode",
		"\xd0\xcf\x11\xe0":                        "old .xls",
		"\ufeff<?xml version='1.0'?>\n<kml>":      "KML or KMZ, which is not read: export the layer as GeoJSON",
		"PK\x03\x04\x14\x00\xff doc.kml":          "KML or KMZ",
		"\x00\x00'\n\x00\x00\x00\x00":             "a shapefile",
		"SQLite format 3\x00\nid,price\n":         "a GeoPackage",
		"<HTML><table>":                           "save the table as CSV",
		"PK\x03\x04 and no more":                  "not an xlsx workbook",
	} {
		_, err := ParseTable("f.csv", []byte(text), testLayout)
		assert.ErrorContains(t, err, want, "%q", text)
	}
}

func TestDecimalMarks(t *testing.T) {
	for text, want := range map[string][2]Notation{
		"id;price\na;1,500\nb;2,5":       {Comma, Comma},
		"id;price\na;1.500\nb;2.5":       {Point, Point},
		"id;price\na;1.500\nb;2":         {0, 0},
		"id,price\na,1.500\nb,2":         {0, Point},
		"id\tprice\na\t1.5\nb\t2,5":      {0, 0},
		"id;price\na;1.000.000\nb;2":     {Comma | Grouped, Comma | Grouped},
		"id;price\na;$2.25\nb;$1,250.50": {Point | Grouped, Point | Grouped},
	} {
		table, err := ParseTable("f.csv", []byte(text), testLayout)
		require.NoError(t, err)
		assert.Equal(t, want, [2]Notation{table.ProvenNotation(1), table.LikelyNotation(1)}, "%q", text)
	}
}

func TestWriteCSVKeepsFormulasAsText(t *testing.T) {
	rows := [][]string{{"id", "price", "x"}, {"=1+1", "@A1", "-2.5"}, {"-1+2", "a;=b", `say "hi"`}, {"'+x", "'y", "+1"}}
	var out bytes.Buffer
	require.NoError(t, WriteCSV(&out, rows))
	assert.Equal(t, "id,price,x\n'=1+1,'@A1,-2.5\n'-1+2,\"a;'=b\",\"say \"\"hi\"\"\"\n''+x,'y,'+1\n", out.String())
	table, err := ParseTable("f.csv", out.Bytes(), testLayout)
	require.NoError(t, err)
	assert.Equal(t, rows[1:], cellsOf(table))
}

func TestNoSeparatorMakesAFormula(t *testing.T) {
	formula := regexp.MustCompile(`(^|[;\t\n])[ "]*[-+=@]`)
	for _, text := range []string{"north;=2+3;south", "a\t@b", "a; +1", `a;"=1"`, "a;;-1;=2", "a\n=1", "a;'=1", "-5", "it's; fine"} {
		rows := [][]string{{"id", "price", "x"}, {text, "1", text}}
		var out bytes.Buffer
		require.NoError(t, WriteCSV(&out, rows))
		assert.NotRegexp(t, formula, out.String())
		table, err := ParseTable("f.csv", out.Bytes(), testLayout)
		require.NoError(t, err)
		assert.Equal(t, rows[1:], cellsOf(table))
	}
}

func FuzzTable(f *testing.F) {
	f.Add([]byte("title\nid;price\n\"a\"\"\";1,5\n"))
	f.Add([]byte("id,price,x\n'=1,2,-3\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := ParseTable("f", data, testLayout)
		if err != nil {
			require.ErrorAs(t, err, new(*Error))
			return
		}
		require.LessOrEqual(t, len(table.Rows), testLayout.MaxRows)
		for _, row := range table.Rows {
			require.Len(t, row.Cells, len(testLayout.Columns))
		}
	})
}

func TestGeoJSONIsBounded(t *testing.T) {
	const feature = `{"type":"Feature","properties":{"id":"a","price":1}}`
	_, err := ParseTable("f", []byte(`{"type":"FeatureCollection","features":[`+feature+","+feature+","+feature+","+feature+`]}`), testLayout)
	assert.ErrorContains(t, err, "over the limit of 3 features")
}

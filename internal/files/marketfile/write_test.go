package marketfile

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAWrittenTableReadsBackToTheSameList(t *testing.T) {
	const plan = "id|role|key|lat|lon|radius|qty|pool|firm|description|channel|channels|least|conflicts\n" +
		"harbour|buyer|K|53.125|-9.000000001|1.1250|2|Nørd|=Port|\"Quay; -4, \"\"east\"\"\"||1-4 7 234|2|-0042; 12/1\n" +
		"-0042|buyer|K|53.5|9.5||1|Nørd||||3\n" +
		"12/1|buyer|K|||||South\n" +
		"low|seller|K||||4|Nørd|||1\nhigh|seller|K|||||South|||1\n"
	const released = "id|role|key|x|y|qty|conflicts\nmill|buyer|K|1.125|-2.5|2|barn\nbarn|buyer|K|||3\n" +
		"a;b|buyer|K|0|0\nband|seller|K|||2\n"
	for name, c := range map[string]struct {
		terms, table, conflicts string
		secondFile              bool
	}{
		"a plan":                 {perSiteTerms, plan, "a,b\n", false},
		"separations":            {perSiteTerms, plan, "a,b,separation\nharbour,12/1,3", true},
		"the released rules":     {leastTerms, released, "a,b\n", false},
		"an id with a semicolon": {leastTerms, released + "a|buyer|K|5|5", "a,b\na,a;b", true},
	} {
		for _, path := range []string{"out.csv", "out.xlsx", "out.geojson"} {
			t.Run(name+" in "+path, func(t *testing.T) {
				terms, err := termsOf(c.terms)
				require.NoError(t, err)
				inFolder(t, "p.csv", strings.ReplaceAll(c.table, "|K|", "|"+testKey("k").String()+"|"), "c.csv", c.conflicts)
				terms.ConflictsPath = "c.csv"
				want, err := Reader{}.listing(terms, []string{"p.csv"})
				require.NoError(t, err)
				require.NoError(t, want.Validate())
				require.NotEmpty(t, want.Conflicts)

				terms.ConflictsPath, err = SaveParticipants(path, want)
				require.NoError(t, err)
				assert.Equal(t, c.secondFile, terms.ConflictsPath != "")
				got, err := Reader{}.listing(terms, []string{path})
				require.NoError(t, err)
				assert.Equal(t, want, got)

				_, err = SaveParticipants(path, want)
				assert.ErrorIs(t, err, os.ErrExist)
			})
		}
	}
}

func TestAWrittenMarketHasListsThatNoSpreadsheetChanges(t *testing.T) {
	want, _, err := readPlan(t, nil, "m.csv", withOffers("channels", "1-4 7"))
	require.NoError(t, err)
	var table bytes.Buffer
	require.NoError(t, WriteMarket(&table, want))
	assert.Contains(t, table.String(), "id,role,price,x,y,quantity,channel,channels\na,buyer,9,1,1,2,,\"1..4; 7\"\n")
	got, _, err := readPlan(t, nil, "m.csv", table.String())
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

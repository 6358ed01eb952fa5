package marketfile

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

func TestTheManualListsTheDeclaredColumns(t *testing.T) {
	quoted := func(names []string) string { return "`" + strings.Join(names, "`, `") + "`" }
	var table strings.Builder
	for _, c := range columns {
		var also []string
		if len(c.names) > 1 {
			also = append(also, quoted(c.names[1:]))
		}
		fallbacks := slices.DeleteFunc(slices.Concat(c.fallbacks...), func(name string) bool { return name == textfile.FeatureID })
		if len(fallbacks) > 0 {
			also = append(also, "failing that "+quoted(fallbacks))
		}
		fmt.Fprintf(&table, "| `%s` | %s | %s |\n", c.name(), strings.Join(also, "; "), c.content)
	}
	manual, err := os.ReadFile("../../../docs/files.md")
	require.NoError(t, err)
	if !strings.Contains(string(manual), table.String()) {
		t.Errorf("docs/files.md must have these rows:\n%s", &table)
	}
}

func TestEveryDeclaredNameFindsItsColumn(t *testing.T) {
	for _, c := range columns {
		for _, name := range c.names {
			h := classify(headerWords(strings.ToUpper(name)))
			switch {
			case c.meaning != "":
				assert.True(t, h.of == c && !h.unclear, name)
			case slices.Contains([]*column{xColumn, yColumn, latColumn, lonColumn}, c):
				assert.Equal(t, c.name(), h.axis.String(), name)
				assert.Equal(t, aboutAxis, h.topic, name)
			case c == priceColumn:
				assert.Contains(t, priceColumns(market.Terms{})[0].Names, name)
			}
		}
	}
}

func TestColumnsThatMayBeAPoolAreWarnedOf(t *testing.T) {
	for _, name := range []string{
		"FIPS", "county", "County Name", "county_fips", "GEOID20", "market", "Market Code", "licence area", "License Area",
		"service area", "PEA", "PEA No.", "CMA", "tier", "Tier 4", "region", "State", "band", "Frequency Band", "Landkreis",
	} {
		_, n, err := readNoting(t, leastTerms, "m.csv", buyers("x|y|"+name+" // 1|1|Larch"))
		require.NoError(t, err, name)
		assert.Contains(t, n.warnings, fmt.Sprintf("column %q is not read, although it may be a pool", name))
	}
	for table, warned := range map[string]bool{
		"x|y|county // 1|1|":                               false,
		"x|y|market value|area (km2) // 1|1|5|3":           false,
		"x|y|pool|county // 1|1|P|Larch // 2|2|P|Rowan":    false,
		"x|y|pool|band // 1|1|P|low // 2|2|Q|high":         false,
		"x|y|pool|band // 1|1|P|low // 2|2|P| // 3|3|P|hi": true,
	} {
		_, n, err := readNoting(t, leastTerms, "m.csv", buyers(table))
		require.NoError(t, err, table)
		assert.Equal(t, warned, strings.Contains(n.warnings, "may be a pool"), table)
	}
}

func TestColumnsThatTheRulesDoNotHonourChangeNothing(t *testing.T) {
	plain, _, err := readNoting(t, leastTerms, "m.csv", buyers("x|y|qty // 1|1|2"))
	require.NoError(t, err)
	for name, cell := range map[string]string{
		"channel": "21", "Channel No.": "21", "channels": "4-Jan", "allowed channels": "21 22 24", "Domain": "14..29",
		"permitted channels": "3", "exclude_channels": "3 4", "channels to avoid": "3", "min_mhz": "3550", "Max MHz": "3580",
		"maxMHz": "3580", "tuning range": "3550-3580", "Frequency range": "3550-3560", "least": "2", "contiguous": "yes",
		"budget": "30000", "Max spend (EUR)": "900",
	} {
		m, n, err := readNoting(t, leastTerms, "m.csv", buyers("x|y|qty|"+name+" // 1|1|2|"+cell))
		require.NoError(t, err, name)
		assert.Equal(t, plain, m, name)
		assert.Regexp(t, `^m.csv: column "\Q`+name+`\E" is not read[^\n]*these rules will not honour it[^\n]*\n$`, n.warnings)
	}
}

func TestAnEmptyIDNamesItsColumn(t *testing.T) {
	_, _, err := readNoting(t, leastTerms, "m.csv", "FacID,Site,role,price\n900,,seller,1")
	require.ErrorContains(t, err, `line 2: the id is empty, and column "Site" is read as the id`)
}

func TestRunTogetherCoordinatesAreExplained(t *testing.T) {
	for cells, want := range map[string]string{
		"341500|1174500":   `"1174500" is not within ±180 degrees, and looks like degrees, minutes and seconds`,
		"341500|-117.75":   `lat "341500" is not within ±90 degrees, and looks like degrees, minutes and seconds`,
		"-51500.5|-117.75": "looks like degrees, minutes and seconds",
		"3415.25|-117.75":  "looks like degrees and minutes",
		"-117.75|34.25":    "are lat and lon swapped?",
	} {
		_, _, err := readNoting(t, leastTerms, "m.csv", buyers("lat|lon // "+cells))
		assert.ErrorContains(t, err, want)
	}
}

func TestAnErrorNamesEveryFaultyRow(t *testing.T) {
	for _, table := range []string{
		buyers("lat|lon // north|1 // 1|1 // up|1"),
		buyers("lat|lon // 1| // 1|1 // |1"),
		buyers("lat|lon // 95|1 // 1|1 // 96|1"),
		buyers("lat|lon // | // 1|1 // |"),
		buyers("x|y|radius // 1|1|far // 1|1|5 // 1|1|wide"),
		buyers("x|y|qty // 1|1|0 // 1|1|5 // 1|1|-1"),
		buyers("x|y|pool // 1|1| // 1|1|P // 1|1|"),
		buyers("conflicts // b; y // a // z"),
		"id,role,price\na,lessor,1\nb,seller,1\nc,,1",
	} {
		_, _, err := readNoting(t, leastTerms, "m.csv", table)
		require.Error(t, err, table)
		assert.Regexp(t, `^m.csv, line 2: .*\nm.csv, line 4: .*$`, err.Error(), table)
	}
	_, _, err := readNoting(t, listedTerms, "m.csv", buyers("qty // 1 // 1"), "c.csv", "a,b\n"+strings.Repeat("a,z\n", 25))
	assert.ErrorContains(t, err, "c.csv, line 21: ")
	assert.ErrorContains(t, err, "and 5 more rows")
}

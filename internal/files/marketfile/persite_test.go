package marketfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

const perSiteTerms = "id = \"t\"\nepsilon = 1\nmax_bid = 50\nmax_quote = 5\nmin_price = 5\nmechanism = \"per-site\"\n"

// twoBands are channels 1 to 7 from 3550 MHz, and 21 to 24 from 3700 MHz.
var twoBands = []market.Band{
	{First: 1, Last: 7, LowHz: 3550e6, WidthHz: 10e6},
	{First: 21, Last: 24, LowHz: 3700e6, WidthHz: 5e6},
}

// readPlan reads m.csv under per-site, with bands if there are any.
func readPlan(t *testing.T, bands []market.Band, files ...string) (*market.Market, notes, error) {
	terms, err := termsOf(perSiteTerms)
	require.NoError(t, err)
	terms.Bands = bands
	if len(files) > 2 {
		terms.ConflictsPath = files[2]
	}
	inFolder(t, files...)
	var n notes
	m, err := n.reader().Market(terms, "m.csv")
	return m, n, err
}

// withOffers is a market of one buyer, on line 2, and of the channels 1 to 7 and 21 to 24.
func withOffers(header, cells string) string {
	return "id\trole\tprice\tx\ty\tchannel\tqty\t" + header + "\na\tbuyer\t9\t1\t1\t\t2\t" + cells +
		"\nlow\tseller\t1\t\t\t1\t7\nhigh\tseller\t1\t\t\t21\t4\n"
}

func offersOf(m *market.Market) string {
	var offers []string
	for _, p := range m.Participants {
		if p.Role == market.Seller {
			offers = append(offers, fmt.Sprintf("%s=%d", p.ID, p.Channel))
		}
	}
	return strings.Join(offers, " ")
}

func TestListsOfChannelsInEveryNotation(t *testing.T) {
	for _, cell := range []string{
		"1-4 7", "1..4; 7", "7, 1 - 4", "1–4,7", "1 to 4 and 7", "1,2,3,4,7", "ch1-4 | CH 7", "Channels 01-04, 07",
		"[1, 2, 3, 4, 7]", "1…3 2...4 7.0", "\"1-4\n7\"",
	} {
		m, n, err := readPlan(t, nil, "m.csv", withOffers("channels", cell))
		require.NoError(t, err, cell)
		assert.Equal(t, market.Participant{
			ID: "a/2", Site: "a", Role: market.Buyer, Channels: "1-4 7", Place: m.Participants[0].Place,
		}, m.Participants[1], cell)
		assert.Empty(t, n.warnings, cell)
	}
}

func TestABuyersLimitsBecomeOneList(t *testing.T) {
	const header = "channels\texcluded channels\tmin_mhz\tmax_mhz"
	for cells, want := range map[string]market.ChannelSet{
		"":                       "",
		"all\tnone\t-\t-":        "",
		"\t3 4":                  "1-2 5-24",
		"1-7\t3":                 "1-2 4-7",
		"\t\t3550\t3580":         "1-3",
		"\t\t3551\t3589.99":      "2-3",
		"\t\t3,600\t":            "6-7 21-24",
		"\t\t\t3.710":            "1-7 21-22",
		"\t\t3.56 GHz\t3600MHz":  "2-5",
		"2-22\t5\t3570\t3705.00": "3-4 6-7 21",
	} {
		m, n, err := readPlan(t, twoBands, "m.csv", withOffers(header, cells))
		require.NoError(t, err, cells)
		assert.Equal(t, want, m.Participants[0].Channels, cells)
		assert.Empty(t, n.warnings, cells)
	}

	narrow := []market.Band{{First: 1, Last: 24, LowHz: 462e6, WidthHz: 125e3}}
	m, _, err := readPlan(t, narrow, "m.csv", withOffers(header, "\t\t462.125\t462.500"))
	require.NoError(t, err)
	assert.Equal(t, market.ChannelSet("2-4"), m.Participants[0].Channels)
}

func TestAListThatBecameADateIsRefused(t *testing.T) {
	for _, column := range []string{"channels", "excluded channels"} {
		for _, cell := range []string{
			"4-Jan", "Jan-04", "04. Jan", "01-avr", "1 Mrz", "1/4/2026", "1/4", "2026-01-04", "04.01.2026", "4.1.", "4. 1. 2026",
			"1-4-26", "2026-01-04 00:00:00", "1月4日", "04.янв", "01:04", "46026",
		} {
			_, _, err := readPlan(t, nil, "m.csv", withOffers(column, cell))
			require.ErrorIs(t, err, errDate, cell)
			assert.ErrorContains(t, err, "m.csv, line 2: ")
		}
		for cell, want := range map[string]error{
			"46026~d-mmm": errDate, "46026~m-d": errDate, "46026~mmm d": errDate, "46026~mm/dd/yyyy": errDate,
			"46026~d m": errDate, "1.4": errMerged, "1234~#,##0": errMerged, "3~0.00": nil,
		} {
			book := workbook(t, "id|role|price|x|y|channel|qty|"+column, "a|buyer|9|1|1|||"+cell, "s|seller|1|||1|7")
			_, _, err := readPlan(t, nil, "m.csv", book)
			assert.ErrorIs(t, err, want, cell)
		}
	}
}

func TestWhatNoPlanCouldHonourIsRefusedAtItsLine(t *testing.T) {
	for _, c := range []struct{ header, cells, want string }{
		{"channels", "30-40", "no channel suits the site"},
		{"channels", "1 3 5", "the longest run"},
		{"channels", "7-4", "a range that falls"},
		{"channels", "0-4", "from 1 to 65535"},
		{"channels", "low", "is no list of channel numbers"},
		{"channels", "3-", "is no list of channel numbers"},
		{"channels", "#REF!", "spreadsheet error"},
		{"channels\texcluded channels", "1-2\t1-7", "no channel suits the site"},
		{"min_mhz\tmax_mhz", "3555\t3565", "none lies wholly within its tuning range"},
		{"min_mhz\tmax_mhz", "3600\t3550", "are they swapped?"},
		{"min_mhz", "3550 m", "is no frequency"},
		{"max_mhz", "0", "is no frequency"},
		{"least", "3", "from 1 to the row's quantity of 2"},
	} {
		_, _, err := readPlan(t, twoBands, "m.csv", withOffers(c.header, c.cells))
		require.ErrorContains(t, err, c.want)
		assert.Regexp(t, `^m.csv, line 2: [^\n]*$`, err.Error())
	}

	_, _, err := readPlan(t, nil, "m.csv", withOffers("min_mhz", "3550"))
	require.ErrorContains(t, err, "add [[bands]] to the terms")

	const header = "id,role,price,pool,channel,qty,channels\n"
	for rows, want := range map[string]string{
		"s,seller,1,P,1,3\nt,seller,1,P,3":   `line 3: "t": .*channel 3 is offered twice`,
		"s,seller,1,P,1\nt,seller,1,P,":      `line 3: "t": .*has no number`,
		"s,seller,1,P,\nt,seller,1,Q,":       `line 2: .*has no number.*\n.*line 3: .*has no number`,
		"s,seller,1,P,6,3":                   `line 2: "s/3": channel 8 is in none of the terms' bands`,
		"s,seller,1,P,1-4":                   `line 2: .*is not one channel's number`,
		"s,seller,1,P,3550 MHz":              `line 2: .*is not one channel's number`,
		"s,seller,1,P,65535,2":               `line 2: .*pass the last number`,
		"s,seller,1,P,,4,21-24":              `line 2: .*column "channels" is for buyers`,
		"s,seller,1,P,2,4\nt,seller,1,P,2,4": `^m.csv, line 3: [^\n]*$`,
	} {
		_, _, err := readPlan(t, twoBands, "m.csv", header+rows)
		require.Error(t, err, rows)
		assert.Regexp(t, want, err.Error())
	}
}

func TestSellersNumbers(t *testing.T) {
	m, n, err := readPlan(t, nil, "m.csv", "id,role,price,pool,Ch,qty\ns,seller,1,P,9,2\nt,seller,1,Q,Channel 9")
	require.NoError(t, err)
	assert.Equal(t, "s/1=9 s/2=10 t=9", offersOf(m))
	assert.Empty(t, n.warnings)

	const unnumbered = "id,role,price,pool,qty\nz,seller,1,P\ns,seller,1,P,2"
	m, n, err = readPlan(t, nil, "m.csv", unnumbered)
	require.NoError(t, err)
	assert.Equal(t, "s/1=1 s/2=2 z=3", offersOf(m))
	assert.Empty(t, n.warnings)

	_, n, err = readPlan(t, twoBands, "m.csv", unnumbered)
	require.NoError(t, err)
	assert.Contains(t, n.warnings, `numbered in id order, from 1 ("s") to 3 ("z")`)
}

func TestNumberingTheSellersOfSeveralFirmsIsWarnedOf(t *testing.T) {
	_, n, err := readPlan(t, nil, "m.csv", "id,role,price,firm\na,seller,1,A\nb,seller,1,B")
	require.NoError(t, err)
	assert.Contains(t, n.warnings, "the sellers' ids decide their channels' numbers")
}

func TestLeastBlocks(t *testing.T) {
	for cell, want := range map[string]int{"": 0, "1": 0, "2": 2} {
		m, _, err := readPlan(t, nil, "m.csv", withOffers("least", cell))
		require.NoError(t, err)
		assert.Equal(t, want, m.Participants[1].Least)
	}
}

func TestDoubtfulPlansAreWarnedOf(t *testing.T) {
	const offer = "\ns,seller,1,,,1,7"
	for table, want := range map[string]string{
		"channels\na,buyer,9,1,1,,,2":                  `if it counts channels, name it "quantity"`,
		"channels\na,buyer,9,1,1,3":                    `column "channel" is for sellers, and is not read in 1 row ("a")`,
		"excluded channels\na,buyer,9,1,1,,,3550-3560": "none of the excluded channels is on offer",
		"permitted channels\na,buyer,9,1,1,,,1-2":      "looks like a list of channels",
		"tuning range\na,buyer,9,1,1,,,3550-3560":      `under "min_mhz" and "max_mhz"`,
		"contiguous\na,buyer,9,1,1,,,yes":              "always one block",
		"budget\na,buyer,9,1,1,,,500":                  "will not honour it",
	} {
		_, n, err := readPlan(t, nil, "m.csv", "id,role,price,x,y,channel,qty,"+table+offer)
		require.NoError(t, err, table)
		assert.Contains(t, n.warnings, want)
	}
}

func TestSeparationsHoldBetweenSitesAndAcrossPools(t *testing.T) {
	const table = "id,role,price,pool,channel,qty\na,buyer,9,P,,2\nb,buyer,9,P\nc,buyer,9,Q\ns,seller,1,P,1,2\nt,seller,1,Q,1"
	const conflicts = "a,separation,b\na/2,,b\nb,3,a\na,2,b\nc,1,a/2\na/1,4,a/2\nb,8,c"
	m, n, err := readPlan(t, nil, "m.csv", table, "c.csv", conflicts)
	require.NoError(t, err)
	assert.Equal(t, "a/1-b a/1-c b-c", pairsOf(m))
	assert.Equal(t, []int{3, 1, 8}, []int{m.Conflicts[0].Gap(), m.Conflicts[1].Gap(), m.Conflicts[2].Gap()})
	assert.Empty(t, n.warnings)

	for _, cell := range []string{"0", "9", "1.5", "350 m"} {
		_, _, err = readPlan(t, nil, "m.csv", table, "c.csv", "a,b,separation\na,b,"+cell)
		require.ErrorContains(t, err, "c.csv, line 2: the separation")
	}
	_, n, err = readPlan(t, nil, "m.csv", table, "c.csv", "a,b,adjacent\na,b,yes")
	require.NoError(t, err)
	assert.Contains(t, n.warnings, "looks like a separation")

	m, n, err = readNoting(t, listedTerms, "m.csv", buyers("qty // 1 // 1"), "c.csv", "a,b,separation\na,b,350")
	require.NoError(t, err)
	assert.Equal(t, []market.Conflict{{A: 0, B: 1}}, m.Conflicts)
	assert.Contains(t, n.warnings, "these rules will not honour it")
}

func TestAFirmsOwnCheckDoesNotKnowTheRules(t *testing.T) {
	inFolder(t, "s.csv", "id,role,x,y,channels,excluded channels,min_mhz\na,buyer,1,1,1-4,2,3550\nb,buyer,1,1,4-Jan")
	var n notes
	entries, err := n.reader().Sites("s.csv")
	require.NoError(t, err)
	assert.Equal(t, market.ChannelSet("1 3-4"), entries[0].Channels)
	assert.Contains(t, n.warnings, `column "min_mhz" counts only if the auction has mechanism = "per-site"`)
	assert.Contains(t, n.warnings, `would be refused: s.csv, line 3: "b": "4-Jan" under "channels" is a date`)
}

func TestTheLimitOfEntriesIsThatOfTheMechanism(t *testing.T) {
	table := "id,role,price,quantity\n"
	for i := range 17 {
		table += fmt.Sprintf("s%d,seller,1,32000\n", i)
	}
	_, _, err := readNoting(t, leastTerms, "m.csv", table)
	require.ErrorContains(t, err, "line 8: the market is over the limit of 200000 entries")
	_, _, err = readPlan(t, nil, "m.csv", table)
	require.ErrorContains(t, err, "line 18: the market is over the limit of 512000 entries")
}

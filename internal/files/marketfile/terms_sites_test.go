package marketfile

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

const planTerms = leastTerms + `mechanism = "per-site"
adjacent_distance = 1000
lease_from = 2027-03-01
lease_to = "2028-02-29"

[[bands]]
first_channel = 11
last_channel = 26
low_mhz = 446.100
width_mhz = 0.0125 MHz

[[bands]]
first_channel = 1
last_channel = 7
low_mhz = 3550
width_mhz = 10
`

func TestTermsOfAFrequencyPlan(t *testing.T) {
	want := market.DefaultTerms("t", ddsm.PerSite)
	want.AdjacentDistance, want.LeaseFrom, want.LeaseTo = 1000*ddsm.Metre, "2027-03-01", "2028-02-29"
	want.Bands = []market.Band{
		{First: 1, Last: 7, LowHz: 3550e6, WidthHz: 10e6},
		{First: 11, Last: 26, LowHz: 446_100_000, WidthHz: 12_500},
	}
	got, err := termsOf(planTerms)
	require.NoError(t, err)
	assert.Equal(t, want, got.Terms)

	written, err := json.Marshal(got.Terms)
	require.NoError(t, err)
	assert.Equal(t, `{"id":"t","epsilon":"1","max_bid":"50","max_quote":"100","tick":"1","conflict_distance":"500",`+
		`"adjacent_distance":"1000","mechanism":"per-site","grouping":"packed","engine":"replicated",`+
		`"lease_from":"2027-03-01","lease_to":"2028-02-29","bands":[`+
		`{"first_channel":1,"last_channel":7,"low_mhz":"3550","width_mhz":"10"},`+
		`{"first_channel":11,"last_channel":26,"low_mhz":"446.1","width_mhz":"0.0125"}]}`, string(written))

	got, err = termsOf("grouping = 'random'\n" + planTerms)
	require.NoError(t, err)
	assert.Equal(t, market.Random, got.Grouping)
}

func TestErrorsInTheTermsOfAFrequencyPlan(t *testing.T) {
	for _, c := range [][3]string{
		{"adjacent_distance = 1000", `calibration = "paper"`, `line 6: calibration does not apply under mechanism = "per-site"`},
		{`"per-site"`, `"single"`, `line 6: adjacent_distance has no effect unless mechanism = "per-site"`},
		{"= 1000", "= -1", "line 6: adjacent_distance must be from 0"},
		{"2027-03-01", "01/03/2027", `line 7: lease_from is "01/03/2027", which is no date`},
		{"2028-02-29", "2026-01-01", "line 8: lease_to is before lease_from"},
		{"last_channel = 7", "last_channel = 11", "line 16: bands overlap in their numbers: channels 11 to 26"},
		{"low_mhz = 3550", "low_mhz = 440", "line 16: bands overlap in their frequencies"},
		{"last_channel = 26", "last_channel = 2", "line 10: bands must not have last_channel below"},
		{"first_channel = 11", "first_channel = 0", "line 11: first_channel must be a whole number from 1"},
		{"first_channel = 11", "first_channel = 1.5", "line 11: first_channel must be a whole number from 1"},
		{"low_mhz = 3550", "low_mhz = 3550000000", "are these megahertz?"},
		{"0.0125", "0.0000125", "line 14: width_mhz has more than 6 decimals"},
		{"width_mhz = 10", "", "line 16: width_mhz is missing"},
		{"width_mhz = 10", "width_mhz = 10\ntick = 1", "The auction's own keys go above all bands"},
	} {
		_, err := termsOf(strings.Replace(planTerms, c[0], c[1], 1))
		assert.ErrorContains(t, err, c[2])
	}
	_, err := termsOf(leastTerms + "mechanism = 'per-site'\nbands = 3")
	assert.ErrorContains(t, err, "line 6: bands takes no value")
}

// A term whose type the reader does not know would panic.
func TestEveryDeclaredTermIsRead(t *testing.T) {
	for _, term := range market.DeclaredTerms() {
		text := strings.Replace(leastTerms, "\n"+term.Key+" =", "\n#", 1)
		if term.Scope == market.PerSiteOnly {
			text += "mechanism = 'per-site'\n"
		}
		_, err := termsOf(text + term.Key + " = [1]")
		assert.ErrorContains(t, err, term.Key)
	}
}

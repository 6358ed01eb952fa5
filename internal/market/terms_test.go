package market

import (
	"encoding/json"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

// These are the stored forms of a single price, its list, the priority and the description.
func TestTermsOfASinglePriceKeepTheirForms(t *testing.T) {
	terms := PaperTerms("t")
	terms.Tick, terms.Description = ddsm.One/100, "3550–3620 MHz"
	terms.Mechanism, terms.Priority, terms.ListMin, terms.ListMax = ddsm.Single, ddsm.BySize, 150, ddsm.MaxGroupBid
	require.NoError(t, terms.Validate())

	const written = `{"id":"t","description":"3550–3620 MHz","epsilon":"1","max_bid":"0.5","max_quote":"1","tick":"0.01","conflict_distance":"500",` +
		`"mechanism":"single","min_price":"1.5","max_price":"8589934590000","seller_share":"0.5","utility":"trades","calibration":"paper",` +
		`"split":"all","priority":"size","grouping":"first-fit","engine":"replicated","selector":"levels"}`
	text, err := json.Marshal(terms)
	require.NoError(t, err)
	assert.JSONEq(t, written, string(text))
	assert.Equal(t, terms, throughJSON(t, terms))

	diagnose := func(terms Terms) string {
		data, err := cbor.Marshal(terms)
		require.NoError(t, err)
		text, err := cbor.Diagnose(data)
		require.NoError(t, err)
		return text
	}
	for name, value := range map[string]string{"Priority": `"size"`, "ListMin": "150", "ListMax": "858993459000000", "Description": `"3550`} {
		assert.Contains(t, diagnose(terms), `"`+name+`": `+value)
		assert.NotContains(t, diagnose(PaperTerms("t")), name)
	}
}

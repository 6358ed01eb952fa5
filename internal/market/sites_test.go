package market

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

// twoCounties has a site of each pool near the border, at x = 0, and a listed conflict across it.
func twoCounties() *Listing {
	l := &Listing{Terms: DefaultTerms("counties", ddsm.PerSite)}
	l.Terms.MaxBid, l.Terms.MaxQuote, l.Terms.ListMin = 20, 2, 2
	l.Terms.AdjacentDistance, l.Terms.LeaseFrom, l.Terms.LeaseTo = 100*ddsm.Metre, "2027-03-01", "2028-02-29"
	l.Terms.Bands = []Band{
		{First: 1, Last: 3, LowHz: 3550e6, WidthHz: 10e6},
		{First: 4, Last: 9, LowHz: 446_006_250, WidthHz: 12_500},
	}
	site := func(id, pool string, x int64, quantity int, channels ChannelSet, least int) {
		p := Participant{ID: id, Role: Buyer, Pool: pool, Key: testKey(id), Channels: channels, Least: least}
		p.Place = Place{On: Plane, X: x * ddsm.Metre}
		for n := 1; n <= quantity; n++ {
			if quantity > 1 {
				p.Site, p.ID = id, fmt.Sprint(id, "/", n)
			}
			l.Participants = append(l.Participants, p)
		}
	}
	site("dock", "East", 40, 1, "", 0)
	site("farm", "East", 5000, 2, "2-4", 2)
	site("hill", "West", -40, 2, "", 0)
	site("mill", "West", -9000, 1, "1 3", 0)
	for i := range 8 {
		pool, channel := []string{"East", "West"}[i/4], 1+i%4
		id := fmt.Sprint("s", pool, channel)
		l.Participants = append(l.Participants, Participant{ID: id, Role: Seller, Pool: pool, Key: testKey(id), Channel: channel})
	}
	l.Conflicts = []Conflict{NewConflict(1, 5, 3)} // farm/1 and mill
	return l
}

func entry(l *Listing, id string) *Participant {
	i, _ := indexOf(l.Participants, id)
	return &l.Participants[i]
}

func TestAFrequencyPlanKeepsItsStoredForms(t *testing.T) {
	l := twoCounties()
	require.NoError(t, l.Validate())
	assert.Equal(t, l, throughJSON(t, l))
	entry(l, "dock").Radius, entry(l, "dock").Channels = RadiusOf(0), "1-2 4"
	keepStoredForms(t, "testdata/participants-v4", l.Participants[:7])

	for want, c := range map[string]Conflict{"[1, 5]": NewConflict(5, 1, 1), "[1, 5, 8]": NewConflict(1, 5, 8)} {
		data, err := cbor.Marshal(c)
		require.NoError(t, err)
		text, err := cbor.Diagnose(data)
		require.NoError(t, err)
		assert.Equal(t, want, text)
		var back Conflict
		require.NoError(t, cbor.Unmarshal(data, &back))
		assert.Equal(t, c, back)
	}
	for _, items := range [][]int{{1}, {1, 5, 0}, {1, 5, 1}, {1, 5, 258}, {1, 5, 2, 2}} {
		data, err := cbor.Marshal(items)
		require.NoError(t, err)
		assert.Error(t, cbor.Unmarshal(data, new(Conflict)), items)
	}
}

func TestAnUnknownKeyOfAParticipantSaysToUpgrade(t *testing.T) {
	decode := func(fields map[int]any) error {
		data, err := cbor.Marshal(fields)
		require.NoError(t, err)
		return cbor.Unmarshal(data, new(Participant))
	}
	require.NoError(t, decode(map[int]any{0: 4, 1: "s", 2: "seller", 9: 7}))
	assert.ErrorIs(t, decode(map[int]any{0: 4, 1: "s", 2: "seller", 9: 7, 13: true}), ErrLaterRelease)
	assert.ErrorContains(t, decode(map[int]any{0: 5, 1: "s", 2: "seller", 9: 7}), "install a newer release")
	assert.ErrorContains(t, decode(map[int]any{0: 4, 1: "s", 2: "seller"}), "not written in version 1")
}

func TestTheLongestParticipantFitsItsLimit(t *testing.T) {
	var ranges []ChannelRange
	for i := range MaxChannelRanges {
		ranges = append(ranges, ChannelRange{60_000 + 3*i, 60_001 + 3*i})
	}
	long := func(n int) string { return strings.Repeat("x", n) }
	p := Participant{
		ID: long(MaxIDBytes-2) + "/1", Site: long(MaxIDBytes - 2), Role: Buyer, Key: testKey("k"),
		Place:  Place{On: Plane, X: ddsm.MaxCoordinate, Y: ddsm.MaxCoordinate},
		Radius: RadiusOf(MaxRadius), Channels: NewChannelSet(ranges...), Least: MaxEntriesPerKey,
		Description: long(MaxEntryDescriptionBytes), Pool: long(MaxNameBytes), Firm: long(MaxNameBytes),
	}
	require.NoError(t, p.Validate())
	data, err := cbor.Marshal(p)
	require.NoError(t, err)
	assert.LessOrEqual(t, len(data), MaxParticipantBytes)
	p.Channels = NewChannelSet(append(ranges, ChannelRange{1, 1})...)
	assert.ErrorContains(t, p.Validate(), "separate ranges")
}

func TestChannelSetsHaveOneForm(t *testing.T) {
	set := NewChannelSet(ChannelRange{7, 7}, ChannelRange{3, 4}, ChannelRange{1, 2}, ChannelRange{2, 3})
	assert.Equal(t, ChannelSet("1-4 7"), set)
	assert.Equal(t, []bool{true, false, true}, []bool{set.Has(4), set.Has(5), ChannelSet("").Has(MaxChannel)})
	for _, bad := range []ChannelSet{"0", "7 1", "1-2 3", "1-1", "4-2", "01", "+1", "1  3", " 1", "1-", "x", "65536", "1-2-3"} {
		assert.Error(t, bad.validate(), bad)
	}
}

func TestValidateAFrequencyPlan(t *testing.T) {
	bothOf := func(l *Listing, site string, change func(*Participant)) {
		change(entry(l, site+"/1"))
		change(entry(l, site+"/2"))
	}
	for want, spoil := range map[string]func(*Listing){
		"has no number":                  func(l *Listing) { entry(l, "sEast1").Channel = 0 },
		"channel 2 is offered twice":     func(l *Listing) { entry(l, "sEast1").Channel = 2 },
		"in none of the terms' bands":    func(l *Listing) { entry(l, "sEast1").Channel = 10 },
		"a buyer offers no channel":      func(l *Listing) { entry(l, "dock").Channel = 1 },
		"a seller has no site":           func(l *Listing) { entry(l, "sEast1").Channels = "1" },
		"it can use 5-9":                 func(l *Listing) { entry(l, "dock").Channels = "5-9" },
		"since none is offered":          func(l *Listing) { entry(l, "dock").Pool = "North" },
		"differ in more than their ids":  func(l *Listing) { entry(l, "hill/2").Place.X++ },
		"a slash and a number":           func(l *Listing) { entry(l, "dock").Site = "hill" },
		`entries "hill" and "hill/2"`:    func(l *Listing) { l.Participants[3].ID, l.Participants[3].Site = "hill", "" },
		"above its quantity of 1":        func(l *Listing) { entry(l, "dock").Least = 2 },
		"that it can use has 1":          func(l *Listing) { bothOf(l, "hill", func(p *Participant) { p.Channels = "3-4" }) },
		`pool "West": a least block`:     func(l *Listing) { l.PoolTerms = []PoolTerms{{Pool: "West", ListMin: 1}} },
		"neither left out nor from 2":    func(l *Listing) { l.Conflicts[0].Separation = MaxSeparation + 1 },
		"overlap in their numbers":       func(l *Listing) { l.Terms.Bands[1].First = 3 },
		"overlap in their frequencies":   func(l *Listing) { l.Terms.Bands[1].LowHz = 3579e6 },
		"not in the order of their":      func(l *Listing) { slices.Reverse(l.Terms.Bands) },
		"must lie below":                 func(l *Listing) { l.Terms.Bands[1].WidthHz = 1 << 62 },
		"lease_to is before":             func(l *Listing) { l.Terms.LeaseTo = "2027-02-28" },
		"which is no date":               func(l *Listing) { l.Terms.LeaseTo = "2029-02-29" },
		"split does not apply":           func(l *Listing) { l.Terms.Split = ddsm.Willing },
		"seller_share does not apply":    func(l *Listing) { l.Terms.SellerShare = ddsm.One / 4 },
		"adjacent_distance has no":       func(l *Listing) { l.Terms.Mechanism = ddsm.Single },
		"between two pools":              func(l *Listing) { l.Terms = PaperTerms("t") },
		`blocks need mechanism = "per-s`: func(l *Listing) { l.Terms, l.Conflicts = PaperTerms("t"), nil },
	} {
		l := twoCounties()
		spoil(l)
		assert.ErrorContains(t, l.Validate(), want)
	}
}

func TestBandsGiveMegahertz(t *testing.T) {
	terms := twoCounties().Terms
	for channel, want := range map[int]string{3: "3570 3580", 5: "446.01875 446.03125"} {
		low, high, ok := terms.Hertz(channel)
		require.True(t, ok)
		assert.Equal(t, want, Megahertz(low)+" "+Megahertz(high))
	}
	_, _, ok := terms.Hertz(10)
	assert.False(t, ok)
}

// separations lists each pair of rivals once.
func separations(t *testing.T, l *Listing, standing []bool) (pairs []string) {
	lineups, err := l.Lineups(standing, []byte("beacon"))
	require.NoError(t, err)
	plan := lineups.Auction().Sites
	for site, rivals := range plan.Rivals {
		for _, rival := range rivals {
			if site < int(rival.Site) {
				pairs = append(pairs, fmt.Sprint(plan.Sites[site].ID, " ", plan.Sites[rival.Site].ID, " ", rival.Separation))
			}
		}
	}
	return pairs
}

func TestAConflictOfAnAbsentEntryStillBindsItsSite(t *testing.T) {
	l := twoCounties()
	want := []string{"dock hill 2", "farm mill 3"}
	assert.Equal(t, want, separations(t, l, nil))

	standing := slices.Repeat([]bool{true}, len(l.Participants))
	standing[1] = false // farm/1, which the conflict names
	assert.Equal(t, want, separations(t, l, standing))
	assert.Equal(t, want, separations(t, l.Among([]int{0, 2, 4, 5}), nil), "and so does the outcome's roster")

	standing[2] = false
	assert.Equal(t, want[:1], separations(t, l, standing))
}

// Published outcomes are checked against these. The hashes are in the specification of the mechanism.
func TestTheOrderFollowsTheBeacon(t *testing.T) {
	for beacon, want := range map[string]string{
		"a": "up[dock hill farm mill]",
		"b": "down[farm hill mill dock]",
		"c": "down[farm dock mill hill]",
		"d": "up[dock hill mill farm]",
	} {
		lineups, err := twoCounties().Lineups(nil, []byte(beacon))
		require.NoError(t, err)
		o := lineups.Outcome(make([]Result, len(lineups)))
		assert.Equal(t, want, fmt.Sprint(o.Direction, o.Order))
	}
	_, err := twoCounties().Lineups(nil, nil)
	assert.ErrorContains(t, err, "needs a beacon")
}

// clearedAt5 is the outcome in which every bid reaches a price of 5.
func clearedAt5(t *testing.T, l *Listing) (Lineups, Outcome) {
	lineups, err := l.Lineups(nil, []byte("a"))
	require.NoError(t, err)
	prices := make([]uint32, len(l.Participants))
	for i, p := range l.Participants {
		prices[i] = map[Role]uint32{Buyer: 9, Seller: 1}[p.Role]
	}
	var bids []ddsm.Bids
	var coins [][]byte
	for _, r := range lineups {
		bids, coins = append(bids, r.Bids(prices)), append(coins, make([]byte, r.Plan.CoinBytes()))
	}
	won, err := lineups.Auction().RunAt(bids, coins, slices.Repeat([]ddsm.Prices{{Selling: 5, Group: 5}}, len(lineups)))
	require.NoError(t, err)
	results := make([]Result, len(lineups))
	for i, r := range lineups {
		results[i] = r.Result(won[i])
	}
	return lineups, lineups.Outcome(results)
}

// withLeases is o with these trades in place of its own, written like "dock:1 hill/1:3".
func withLeases(l *Listing, o Outcome, leases string) Outcome {
	var trades []Trade
	for lease := range strings.FieldsSeq(leases) {
		id, channel, _ := strings.Cut(lease, ":")
		seller := entry(l, "s"+entry(l, id).Pool+channel)
		trades = append(trades, Trade{Seller: seller.ID, Channel: seller.Channel, Buyers: []string{id}, EachPays: "5"})
	}
	slices.SortFunc(trades, func(a, b Trade) int { return cmp.Compare(a.Seller, b.Seller) })
	return o.WithTrades(l.Participants, trades)
}

func TestCheckHoldsLeasesToThePublicRules(t *testing.T) {
	l := twoCounties()
	lineups, o := clearedAt5(t, l)
	require.NotEmpty(t, o.AllTrades())
	require.NoError(t, lineups.Check(o))
	require.NoError(t, lineups.Check(o.Hidden()))
	require.NoError(t, lineups.Check(withLeases(l, o, "dock:4 hill/1:1 hill/2:2")))
	for leases, want := range map[string]string{
		"dock:1 hill/1:2":          `"dock" and "hill" interfere`,
		"farm/1:2 farm/2:3 mill:1": `"farm" and "mill" interfere`,
		"mill:2":                   "not on its list",
		"hill/1:1 hill/2:3":        "not one rising block",
		"hill/1:3 hill/2:4":        "across the end of a band",
		"farm/1:2":                 "its least is 2",
		"dock:1 dock:2":            `"dock" trades twice`,
	} {
		assert.ErrorContains(t, lineups.Check(withLeases(l, o, leases)), want)
	}
	for want, spoil := range map[string]func(*Outcome){
		"the order and":       func(o *Outcome) { o.Order = slices.Concat(o.Order[1:], o.Order[:1]) },
		"the direction":       func(o *Outcome) { o.Direction = map[Direction]Direction{Up: Down, Down: Up}[o.Direction] },
		"not of its channel":  func(o *Outcome) { o.Pools[0].Trades[0].Channel++ },
		"at the pool's price": func(o *Outcome) { o.Pools[0].Trades[0].EachPays = "4" },
		"no such bid":         func(o *Outcome) { o.Pools[0].Trades[0].Buyers = []string{"mill"} },
		"could draw":          func(o *Outcome) { o.Pools[1].SitePrice.Amount = "1" },
		"another mechanism":   func(o *Outcome) { o.Pools[1].GroupPrice = new("5") },
		"groups do not":       func(o *Outcome) { o.Pools[1].Groups = [][]string{{"mill"}} },
		"nobody has bid":      func(o *Outcome) { o.Pools = append(o.Pools, PoolOutcome{Pool: "X", SitePrice: o.Pools[0].SitePrice}) },
	} {
		changed := withLeases(l, o, "dock:1")
		spoil(&changed)
		assert.ErrorContains(t, lineups.Check(changed), want)
	}
}

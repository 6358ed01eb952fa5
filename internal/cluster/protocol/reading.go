package protocol

import (
	"crypto/ed25519"
	"errors"
	"slices"

	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// ErrNotReader is the error of reading private trades with any key but that of the
// organiser who opened the auction.
var ErrNotReader = errors.New("the auction's results are private, " +
	"and only the key of the organiser who opened it reads the trades")

// A Win is what one winning entry may know of its trade.
type Win struct {
	Channel string // its seller's id
	// For a buyer: how many share the channel, and its own rank among them, from 0. Under
	// per-site a seller has the number of sharers too, and private results tell a buyer neither.
	Sharers, Rank int
}

// A reading is a copy of one pool's private records, for one reader to take its pad off.
type reading struct {
	*private.Layout
	*private.Padder
	pool            market.PoolOutcome
	records         []byte
	sellers, buyers []market.Participant
}

// readings are those of the pools that have records.
func (o *Outcome) readings() (readings []*reading, _ error) {
	pools := o.ByPool()
	byPool := make(map[string]*reading, len(pools))
	for _, pool := range pools {
		byPool[pool.Pool] = &reading{pool: pool}
	}
	for _, p := range o.Roster {
		r := byPool[p.Pool]
		switch {
		case r == nil:
			return nil, errPrivateSize
		case p.Role == market.Seller:
			r.sellers = append(r.sellers, p)
		default:
			r.buyers = append(r.buyers, p)
		}
	}
	err := o.layOutRecords(byPool)
	if err != nil {
		return nil, err
	}

	records := slices.Clone(o.Private.Records)
	draw := o.Private.Draw(o.Proof.Announcement, o.Proof.Envelopes)
	for _, pool := range pools {
		r := byPool[pool.Pool]
		if r.Buyers != len(r.buyers) || r.Bytes() > len(records) {
			return nil, errPrivateSize
		}
		r.records, records = records[:r.Bytes()], records[r.Bytes():]
		if !r.Empty() {
			r.Padder = r.Layout.Padder(InPool(draw, pool.Pool), r.records)
			readings = append(readings, r)
		}
	}
	if len(records) > 0 {
		return nil, errPrivateSize
	}
	return readings, nil
}

// layOutRecords gives each pool its layout: by the groups that the outcome lists, or under per-site by its plan.
func (o *Outcome) layOutRecords(byPool map[string]*reading) error {
	for _, r := range byPool {
		r.Layout = private.NewLayout(o.Terms.Split, len(r.sellers), r.groups())
	}
	if !o.Terms.PerSite() {
		return nil
	}
	lineups, err := o.Lineups()
	if err != nil {
		return err
	}
	for _, lineup := range lineups {
		r := byPool[lineup.Pool]
		if r != nil {
			r.Layout = private.LayoutOf(lineup.Plan)
		}
	}
	return nil
}

// groups are the pool's, by their buyers' indices.
func (r *reading) groups() [][]int {
	index := make(map[string]int, len(r.buyers))
	for buyer, p := range r.buyers {
		index[p.ID] = buyer
	}
	groups := make([][]int, len(r.pool.Groups))
	for g, ids := range r.pool.Groups {
		for _, id := range ids {
			groups[g] = append(groups[g], index[id])
		}
	}
	return groups
}

// ReadTrades lists the trades of a verified outcome, pool by pool, each with its buyers in
// the order of their ranks. Public trades need no key. Private ones are held to [Outcome.CheckTrades].
func (o *Outcome) ReadTrades(organiser ed25519.PrivateKey) ([]market.Trade, error) {
	if o.Private == nil {
		return o.Ranked(), nil
	}
	if organiser == nil {
		return nil, ErrNotReader
	}
	readings, err := o.readings()
	if err != nil {
		return nil, err
	}
	for j, hash := range o.Private.OrganiserSeeds {
		seed := private.SeedOf(organiser, private.Organiser, o.Private.SeedScope, j)
		if seed.Hash(o.Private.SeedScope, j) != hash {
			return nil, ErrNotReader
		}
		for _, r := range readings {
			r.Organiser(KeyOf(organiser), j, seed)
		}
	}
	trades := []market.Trade{}
	for _, r := range readings {
		found, err := r.trades(o.Terms)
		if err != nil {
			return nil, err
		}
		trades = append(trades, found...)
	}
	err = o.CheckTrades(trades)
	if err != nil {
		return nil, err
	}
	return trades, nil
}

func (r *reading) trades(terms market.Terms) ([]market.Trade, error) {
	found, err := r.Trades(r.records)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	prices, err := r.pool.Prices(terms)
	if err != nil {
		return nil, err
	}
	trades := make([]market.Trade, len(found))
	for i, t := range found {
		seller := r.sellers[t.Seller]
		sharers := len(t.Buyers)
		if r.PerSite() {
			sharers = 1 // each pays the whole price
		}
		eachPays := terms.EachPays(prices.Group, sharers)
		trades[i] = market.Trade{Seller: seller.ID, Channel: seller.Channel, EachPays: eachPays}
		for _, buyer := range t.Buyers {
			trades[i].Buyers = append(trades[i].Buyers, r.buyers[buyer].ID)
		}
	}
	return trades, nil
}

// ReadWins finds the entries with which a key has won in a verified outcome, by their ids.
func (o *Outcome) ReadWins(bidder ed25519.PrivateKey) (map[string]Win, error) {
	key := KeyOf(bidder)
	if o.Private == nil {
		return o.PublicWins(key), nil
	}
	readings, err := o.readings()
	if err != nil {
		return nil, err
	}
	seeds, wins := make([]private.Seed, len(o.Private.OrganiserSeeds)), map[string]Win{}
	for j := range seeds {
		seeds[j] = private.SeedOf(bidder, private.Bidder, o.Proof.Announcement, j)
	}
	for _, r := range readings {
		if err := r.addWins(wins, key, seeds); err != nil {
			return nil, err
		}
	}
	return wins, nil
}

func (r *reading) addWins(wins map[string]Win, key market.Key, seeds []private.Seed) error {
	var entries []int
	for entry, p := range slices.Concat(r.sellers, r.buyers) {
		if p.Key == key {
			entries = append(entries, entry)
		}
	}
	for j, seed := range seeds {
		r.Bidder(key, j, seed, entries)
	}
	if r.PerSite() {
		return r.addLeases(wins, entries)
	}
	for seller, p := range r.sellers {
		if p.Key == key && r.Sold(r.records, seller) {
			wins[p.ID] = Win{Channel: p.ID}
		}
	}
	for _, group := range r.Groups {
		for _, buyer := range group {
			if r.buyers[buyer].Key != key {
				continue
			}
			bought, err := r.Bought(r.records, group, buyer)
			if err != nil {
				return err
			}
			if bought.Sharers > 0 {
				wins[r.buyers[buyer].ID] = Win{r.sellers[bought.Seller].ID, bought.Sharers, bought.Place}
			}
		}
	}
	return nil
}

// addLeases reads some entries' records under per-site.
func (r *reading) addLeases(wins map[string]Win, entries []int) error {
	for _, entry := range entries {
		if entry < r.Sellers {
			takers, err := r.Takers(r.records, entry)
			if err != nil {
				return err
			}
			if takers > 0 {
				wins[r.sellers[entry].ID] = Win{Channel: r.sellers[entry].ID, Sharers: takers}
			}
			continue
		}
		buyer := entry - r.Sellers
		seller, won, err := r.Leased(r.records, buyer)
		if err != nil {
			return err
		}
		if won {
			wins[r.buyers[buyer].ID] = Win{Channel: r.sellers[seller].ID}
		}
	}
	return nil
}

// PublicWins is [Outcome.ReadWins] where the trades are public, which takes no secret.
func (o *Outcome) PublicWins(key market.Key) map[string]Win {
	all, wins := map[string]Win{}, map[string]Win{}
	for _, trade := range o.Ranked() {
		sold := Win{Channel: trade.Seller}
		if o.Terms.PerSite() {
			sold.Sharers = len(trade.Buyers)
		}
		all[trade.Seller] = sold
		for rank, id := range trade.Buyers {
			all[id] = Win{trade.Seller, len(trade.Buyers), rank}
		}
	}
	for _, p := range o.Roster {
		win, won := all[p.ID]
		if won && p.Key == key {
			wins[p.ID] = win
		}
	}
	return wins
}

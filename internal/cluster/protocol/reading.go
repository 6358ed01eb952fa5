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
var ErrNotReader = errors.New("the auction's results are private, and only the key of the organiser who opened it reads the trades")

// A Win is what one winning entry may know of its trade.
type Win struct {
	Channel string // its seller's id
	// For a buyer: how many share the channel, and its own rank among them, from 0.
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
	byPool, index := map[string]*reading{}, make(map[string]int, len(o.Roster))
	for _, pool := range o.ByPool() {
		byPool[pool.Pool] = &reading{pool: pool}
	}
	for _, p := range o.Roster {
		switch r := byPool[p.Pool]; {
		case r == nil:
			return nil, errPrivateSize
		case p.Role == market.Seller:
			r.sellers = append(r.sellers, p)
		default:
			index[p.ID], r.buyers = len(r.buyers), append(r.buyers, p)
		}
	}
	records, draw := slices.Clone(o.Private.Records), o.Private.Draw(o.Proof.Announcement, o.Proof.Envelopes)
	for _, pool := range o.ByPool() {
		r, groups := byPool[pool.Pool], make([][]int, len(pool.Groups))
		for g, ids := range pool.Groups {
			for _, id := range ids {
				groups[g] = append(groups[g], index[id])
			}
		}
		if r.Layout = private.NewLayout(o.Terms.Split, len(r.sellers), groups); r.Buyers != len(r.buyers) || r.Bytes() > len(records) {
			return nil, errPrivateSize
		}
		if r.records, records = records[:r.Bytes()], records[r.Bytes():]; !r.Empty() {
			r.Padder, readings = r.Layout.Padder(InPool(draw, pool.Pool), r.records), append(readings, r)
		}
	}
	if len(records) > 0 {
		return nil, errPrivateSize
	}
	return readings, nil
}

// ReadTrades lists the trades of a verified outcome, pool by pool, each with its buyers in
// the order of their ranks. Public trades need no key.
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
		trades[i] = market.Trade{Seller: r.sellers[t.Seller].ID, EachPays: terms.EachPays(prices.Group, len(t.Buyers))}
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

// PublicWins is [Outcome.ReadWins] where the trades are public, which takes no secret.
func (o *Outcome) PublicWins(key market.Key) map[string]Win {
	all, wins := map[string]Win{}, map[string]Win{}
	for _, trade := range o.Ranked() {
		all[trade.Seller] = Win{Channel: trade.Seller}
		for rank, id := range trade.Buyers {
			all[id] = Win{trade.Seller, len(trade.Buyers), rank}
		}
	}
	for _, p := range o.Roster {
		if win, won := all[p.ID]; won && p.Key == key {
			wins[p.ID] = win
		}
	}
	return wins
}

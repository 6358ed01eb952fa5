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

// A reading is a copy of a private outcome's records, for one reader to take its pad off.
type reading struct {
	*private.Layout
	*private.Padder
	records         []byte
	sellers, buyers []market.Participant
}

func (o *Outcome) newReading() (*reading, error) {
	r, index := &reading{records: slices.Clone(o.Private.Records)}, map[string]int{}
	for _, p := range o.Roster {
		if p.Role == market.Seller {
			r.sellers = append(r.sellers, p)
		} else {
			index[p.ID], r.buyers = len(r.buyers), append(r.buyers, p)
		}
	}
	groups := make([][]int, len(o.Groups))
	for g, ids := range o.Groups {
		for _, id := range ids {
			groups[g] = append(groups[g], index[id])
		}
	}
	if r.Layout = private.NewLayout(o.Terms.Split, len(r.sellers), groups); r.Buyers != len(r.buyers) || r.Bytes() != len(r.records) {
		return nil, errPrivateSize
	}
	r.Padder = r.Layout.Padder(o.Private.Draw(o.Proof.Announcement, o.Proof.Envelopes), r.records)
	return r, nil
}

// ReadTrades lists the trades of a verified outcome, each with its buyers in the order
// of their ranks. Public trades need no key.
func (o *Outcome) ReadTrades(organiser ed25519.PrivateKey) ([]market.Trade, error) {
	if o.Private == nil {
		return o.Ranked(), nil
	}
	if organiser == nil {
		return nil, ErrNotReader
	}
	r, err := o.newReading()
	if err != nil {
		return nil, err
	}
	for j, hash := range o.Private.OrganiserSeeds {
		seed := private.SeedOf(organiser, private.Organiser, o.Private.SeedScope, j)
		if seed.Hash(o.Private.SeedScope, j) != hash {
			return nil, ErrNotReader
		}
		r.Organiser(KeyOf(organiser), j, seed)
	}
	found, err := r.Trades(r.records)
	if err != nil || len(found) == 0 {
		return []market.Trade{}, err
	}
	price, err := o.GroupTicks()
	if err != nil {
		return nil, err
	}
	trades := make([]market.Trade, len(found))
	for i, t := range found {
		trades[i] = market.Trade{Seller: r.sellers[t.Seller].ID, EachPays: o.Terms.EachPays(price, len(t.Buyers))}
		for _, buyer := range t.Buyers {
			trades[i].Buyers = append(trades[i].Buyers, r.buyers[buyer].ID)
		}
	}
	return trades, nil
}

// GroupTicks is the group price of an outcome in which something was traded.
func (o *Outcome) GroupTicks() (uint64, error) {
	if o.SellingPrice == nil || o.GroupPrice == nil {
		return 0, errors.New("the outcome has trades and no prices")
	}
	return o.Terms.Ticks(*o.GroupPrice)
}

// ReadWins finds the entries with which a key has won in a verified outcome, by their ids.
func (o *Outcome) ReadWins(bidder ed25519.PrivateKey) (map[string]Win, error) {
	key := KeyOf(bidder)
	if o.Private == nil {
		return o.PublicWins(key), nil
	}
	r, err := o.newReading()
	if err != nil || r.Empty() {
		return nil, err
	}
	var entries []int
	for entry, p := range slices.Concat(r.sellers, r.buyers) {
		if p.Key == key {
			entries = append(entries, entry)
		}
	}
	for j := range o.Private.OrganiserSeeds {
		r.Bidder(key, j, private.SeedOf(bidder, private.Bidder, o.Proof.Announcement, j), entries)
	}
	return r.wins(key)
}

func (r *reading) wins(key market.Key) (map[string]Win, error) {
	wins := map[string]Win{}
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
				return nil, err
			}
			if bought.Sharers > 0 {
				wins[r.buyers[buyer].ID] = Win{r.sellers[bought.Seller].ID, bought.Sharers, bought.Place}
			}
		}
	}
	return wins, nil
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

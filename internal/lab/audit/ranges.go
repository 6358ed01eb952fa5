package audit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// The same bids go into one auction after another, in markets of this size.
const (
	rangeMarkets, rangeBuyers, rangeSellers = 20, 100, 25
	rangeAuctions                           = 12
	firmShare                               = 10 // the firm owns every tenth entry
)

// An outsider is the public or the firm, under one disclosure.
type outsider struct {
	firm       bool
	disclosure market.Disclosure
}

var outsiders = [...]outsider{{false, market.Public}, {true, market.Public}, {false, market.Private}, {true, market.Private}}

func (o outsider) owns(entry int) bool { return o.firm && entry%firmShare == 0 }

// A narrowing counts the others' entries, and those whose range has narrowed.
type narrowing struct{ quotes, narrowedQuotes, bids, narrowedBids, mistaken int }

func (n *narrowing) add(o outsider, s sample, known []span) {
	whole, prices := allowed(s.plan), s.prices()
	for i, k := range known {
		switch n.mistaken += count(uint64(prices[i]) < k.low || uint64(prices[i]) > k.high); {
		case o.owns(i):
		case i < s.plan.Sellers:
			n.quotes, n.narrowedQuotes = n.quotes+1, n.narrowedQuotes+count(k != whole[i])
		default:
			n.bids, n.narrowedBids = n.bids+1, n.narrowedBids+count(k != whole[i])
		}
	}
}

func (n narrowing) String() string {
	return fmt.Sprintf("%.0f%% of quotes and %.0f%% of bids", 100*float64(n.narrowedQuotes)/float64(n.quotes), 100*float64(n.narrowedBids)/float64(n.bids))
}

// ranges measures how many others' prices can be bounded for certain, after one
// auction and after twelve. These are lower bounds: a cleverer outsider may get further.
func ranges(ctx context.Context) (claims []Claim, _ error) {
	for _, terms := range []market.Terms{market.PaperTerms("audit"), alikeTerms()} {
		var first, last [len(outsiders)]narrowing
		for seed := range uint64(rangeMarkets) {
			s, err := generate(terms, rangeBuyers, rangeSellers, seed)
			if err == nil {
				err = s.watchAuctions(&first, &last)
			}
			if err != nil || ctx.Err() != nil {
				return nil, cmp.Or(err, ctx.Err())
			}
		}
		var details []string
		mistaken, leaked := 0, 0
		for i, o := range outsiders {
			who := "the public"
			if o.firm {
				who = "a firm with a tenth of the entries"
			} else if o.disclosure == market.Private {
				leaked = last[i].narrowedQuotes + last[i].narrowedBids
			}
			mistaken += last[i].mistaken
			details = append(details, fmt.Sprintf("%v, to %s: %v after 1 auction; %v after %d", o.disclosure, who, first[i], last[i], rangeAuctions))
		}
		rules := fmt.Sprintf("under %s, %s and %s", terms.Mechanism, terms.Calibration, terms.Split)
		details = append(details, fmt.Sprintf("%d markets of %d buyers and %d sellers at ε = %v, with the same bids each time", rangeMarkets, rangeBuyers, rangeSellers, terms.Epsilon))
		claims = append(claims,
			never("Private results narrow no range for the public, "+rules, "ranges narrowed", leaked),
			never("Others' ranges narrow at least this often, "+rules, "true prices outside the deduced range", mistaken, details...))
	}
	return claims, nil
}

// watchAuctions clears the sample again and again, and lets every outsider add up what it sees.
func (s sample) watchAuctions(first, last *[len(outsiders)]narrowing) error {
	var known [len(outsiders)][]span
	for i := range known {
		known[i] = allowed(s.plan)
	}
	r := newReaders(firmShare)
	for n := range rangeAuctions {
		coins := s.privateCoins()
		outcome, err := s.plan.Run(s.bids, coins)
		if err != nil {
			return err
		}
		pads, _, err := r.announce(s.plan, nodes).pads()
		if err != nil {
			return err
		}
		opened, err := s.opens(coins, xorAll(pads...))
		if err != nil {
			return err
		}
		for i, o := range outsiders {
			for entry, learnt := range o.deduce(s, outcome, coins[s.plan.CoinBytes():], opened.Records) {
				known[i][entry] = span{max(known[i][entry].low, learnt.low), min(known[i][entry].high, learnt.high)}
			}
			if n == 0 {
				first[i].add(o, s, known[i])
			}
			if n == rangeAuctions-1 {
				last[i].add(o, s, known[i])
			}
		}
	}
	return nil
}

// deduce is what one auction shows the outsider.
func (o outsider) deduce(s sample, outcome ddsm.Outcome, lots, records []byte) []span {
	spans, layout := allowed(s.plan), private.LayoutOf(s.plan)
	// Records that make sense as they stand have no pads, and so name the winners.
	trades, err := layout.Trades(records)
	if o.disclosure == market.Public || err == nil && bytes.Equal(layout.Records(trades), records) {
		narrowByTrades(spans, s.plan, outcome)
		if o.lostByPriority(s, outcome) {
			s.narrowByShortSide(spans, outcome)
		}
		return spans
	}
	for _, trade := range layout.Pair(outcome, lots) {
		o.narrowByPurchase(spans, s.plan, outcome.Prices, trade)
	}
	return spans
}

// lostByPriority reports whether one of the outsider's entries lost although its price alone
// made it eligible. That shows which side ran out.
func (o outsider) lostByPriority(s sample, outcome ddsm.Outcome) bool {
	for seller, quote := range s.bids.Sellers {
		if o.owns(seller) && !outcome.Sellers[seller] && uint64(quote) <= outcome.Selling {
			return true
		}
	}
	return slices.ContainsFunc(s.plan.Groups, func(group []int) bool {
		return (len(group) == 1 || s.plan.Split == ddsm.Willing) && slices.ContainsFunc(group, func(buyer int) bool {
			return o.owns(s.plan.Sellers+buyer) && !outcome.Buyers[buyer] && uint64(s.bids.Buyers[buyer]) >= outcome.Group
		})
	})
}

// narrowByPurchase uses what a trade's buyers learn: its seller, and how many they are.
func (o outsider) narrowByPurchase(spans []span, plan *ddsm.Plan, at ddsm.Prices, trade ddsm.Trade) {
	own := 0
	for _, buyer := range trade.Buyers {
		own += count(o.owns(plan.Sellers + buyer))
	}
	if own == 0 {
		return
	}
	spans[trade.Seller].high = min(spans[trade.Seller].high, at.Selling)
	group, served := plan.Groups[trade.Group], uint64(len(trade.Buyers))
	for _, buyer := range group {
		switch s := &spans[plan.Sellers+buyer]; {
		case o.owns(plan.Sellers + buyer):
		case len(trade.Buyers) == own: // nobody else is served
			s.high = min(s.high, (at.Group-1)/(served+1))
		case len(trade.Buyers)-own == len(group)-o.ownedIn(plan, group): // everybody else is
			s.low = (at.Group + served - 1) / served
		}
	}
}

func (o outsider) ownedIn(plan *ddsm.Plan, group []int) (n int) {
	for _, buyer := range group {
		n += count(o.owns(plan.Sellers + buyer))
	}
	return n
}

package forecast

import (
	"slices"

	"auctioneer/ddsm"
)

// A siteSearch finds misreports in a per-site auction of one pool. Nobody knows the order
// while bidding, so the expected utility is the mean over several.
type siteSearch struct {
	bids   ddsm.Bids
	sites  []ddsm.Request
	orders []ordered
}

// ordered is the auction in one order.
type ordered struct {
	plan   *ddsm.Plan
	honest []ddsm.Outcome // at each listed price
}

func newSiteSearch(graph *ddsm.SiteGraph, bids ddsm.Bids) (*siteSearch, error) {
	const budget, fewestOrders, mostOrders = 4000, 4, 16
	s := &siteSearch{bids: bids, sites: graph.Sites}
	entries := 1 + len(bids.Sellers) + len(bids.Buyers)
	for beacon := range min(max(budget/entries, fewestOrders), mostOrders) {
		auction, err := graph.Auction(graph.Order([]byte{byte(beacon)}))
		if err != nil {
			return nil, err
		}
		honest, err := atEachPrice(auction.Pools[0], bids)
		if err != nil {
			return nil, err
		}
		s.orders = append(s.orders, ordered{auction.Pools[0], honest})
	}
	return s, nil
}

// A liar is one seller or one entry of a site, with what its reports have come to so far.
type liar struct {
	*siteSearch
	who   int          // sellers first
	site  ddsm.Request // of a buyer
	known map[fork]stake
}

// A fork is all that the assignment sees of the liar: whether it takes part at one price, in one order.
type fork struct {
	order, price int
	takesPart    bool
}

// A stake is the liar's utility at a fork, and what its channel would earn there if it is a seller.
type stake struct {
	utility float64
	earns   uint64
}

func (s *siteSearch) liar(who int) *liar {
	l := &liar{siteSearch: s, who: who, known: map[fork]stake{}}
	for _, site := range s.sites {
		if slices.Contains(site.Entries, who-len(s.bids.Sellers)) {
			l.site = site
		}
	}
	return l
}

func (l *liar) sells() bool { return l.who < len(l.bids.Sellers) }

// reporting is all bids, with the liar's changed. A site with a least block names one price for all its entries.
func (l *liar) reporting(report uint32) ddsm.Bids {
	bids := ddsm.Bids{Sellers: slices.Clone(l.bids.Sellers), Buyers: slices.Clone(l.bids.Buyers)}
	switch {
	case l.sells():
		bids.Sellers[l.who] = report
	case l.site.Least > 1:
		for _, buyer := range l.site.Entries {
			bids.Buyers[buyer] = report
		}
	default:
		bids.Buyers[l.who-len(bids.Sellers)] = report
	}
	return bids
}

func (l *liar) expectedUtility(report uint32) (utility float64, err error) {
	bids := l.reporting(report)
	for order, o := range l.orders {
		law, err := o.plan.Law(bids, nil)
		if err != nil {
			return 0, err
		}
		for price, pair := range law {
			if pair.Probability < negligible {
				continue
			}
			stake, err := l.stakeAt(fork{order, price, l.sells() || uint64(report) >= pair.Group}, report)
			if err != nil {
				return 0, err
			}
			if !l.sells() || stake.earns >= uint64(report) {
				utility += pair.Probability * stake.utility
			}
		}
	}
	return utility / float64(len(l.orders)), nil
}

// stakeAt assigns the channels at most once for each fork. A seller's takers do not
// depend on its own quote, so the lowest quote tells what every report would earn.
func (l *liar) stakeAt(f fork, report uint32) (stake, error) {
	if known, ok := l.known[f]; ok {
		return known, nil
	}
	if l.sells() {
		report = 1
	}
	plan, outcome := l.orders[f.order].plan, l.orders[f.order].honest[f.price]
	if l.changes(outcome, f.takesPart) {
		var err error
		outcome, err = plan.RunAt(l.reporting(report), make([]byte, plan.CoinBytes()), outcome.Prices)
		if err != nil {
			return stake{}, err
		}
	}
	if l.sells() {
		l.known[f] = l.sellerStake(plan, outcome)
	} else {
		l.known[f] = l.siteStake(outcome)
	}
	return l.known[f], nil
}

// changes reports whether the liar's fork could have another outcome than the honest one.
func (l *liar) changes(honest ddsm.Outcome, takesPart bool) bool {
	if l.sells() {
		return !honest.Sellers[l.who]
	}
	reaches := uint64(l.bids.Buyers[l.who-len(l.bids.Sellers)]) >= honest.Group
	return reaches != takesPart || l.site.Least > 1
}

func (l *liar) sellerStake(plan *ddsm.Plan, outcome ddsm.Outcome) stake {
	var earns uint64
	for buyer, won := range outcome.Buyers {
		if won && outcome.Channels[buyer] == plan.Channels[l.who] {
			earns += outcome.Selling
		}
	}
	return stake{utility: float64(earns) - float64(l.bids.Sellers[l.who]), earns: earns}
}

// siteStake values a block at the site's highest true values, whichever of its entries pay.
func (l *liar) siteStake(outcome ddsm.Outcome) (s stake) {
	var values []uint32
	won := 0
	for _, buyer := range l.site.Entries {
		values = append(values, l.bids.Buyers[buyer])
		if outcome.Buyers[buyer] {
			won++
		}
	}
	slices.Sort(values)
	for _, value := range values[len(values)-won:] {
		s.utility += float64(value) - float64(outcome.Group)
	}
	return s
}

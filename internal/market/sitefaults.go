package market

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"sort"
)

// An EntryError is what is wrong with one site, or with one seller's entry, under per-site.
type EntryError struct {
	ID  string
	Err error
}

func (e *EntryError) Error() string { return fmt.Sprintf("%q: %v", e.ID, e.Err) }
func (e *EntryError) Unwrap() error { return e.Err }

// SiteFaults yields all that the terms and the other entries make wrong with each seller
// and site. It needs no keys, but participants that are valid each by itself.
func (l *Listing) SiteFaults() iter.Seq[*EntryError] {
	return slices.Values(slices.Concat(l.entryFaults(), l.demandFaults()))
}

// checkEntries reports the first fault that does not depend on who bids.
func (l *Listing) checkEntries() error { return firstFault(l.entryFaults()) }

func firstFault(faults []*EntryError) error {
	if len(faults) == 0 {
		return nil
	}
	return fmt.Errorf("participant %w", faults[0])
}

// An offer is one channel number in one pool.
type offer struct {
	pool    string
	channel int
}

func (l *Listing) entryFaults() (faults []*EntryError) {
	sellers := map[offer]string{}
	for i := range l.Participants {
		p := &l.Participants[i]
		var err error
		switch {
		case !l.Terms.PerSite() && (p.Channel != 0 || p.Site != "" || p.Channels != "" || p.Least != 0):
			err = errors.New(`channel numbers, sites, lists of channels and least blocks need mechanism = "per-site"`)
		case l.Terms.PerSite() && p.Role == Seller:
			err = l.offerFault(p, sellers)
		}
		if err != nil {
			faults = append(faults, &EntryError{p.ID, err})
		}
	}
	if !l.Terms.PerSite() {
		return faults
	}
	sites, _ := l.sites(nil)
	for _, entries := range sites {
		if err := l.siteFault(entries); err != nil {
			faults = append(faults, &EntryError{l.Participants[entries[0]].SiteID(), err})
		}
	}
	return faults
}

// offerFault checks a seller against those before it, and adds it to them.
func (l *Listing) offerFault(p *Participant, sellers map[offer]string) error {
	other, taken := sellers[offer{p.Pool, p.Channel}]
	switch {
	case p.Channel == 0:
		return errors.New(`the seller's channel has no number: give it in a column "channel"`)
	case len(l.Terms.Bands) > 0 && bandOf(l.Terms.Bands, p.Channel) < 0:
		return fmt.Errorf("channel %d is in none of the terms' bands: correct the number, or add a band", p.Channel)
	case taken:
		return inPool(p.Pool, fmt.Errorf("channel %d is offered twice, by %q too: "+
			"a number is one frequency, and has one seller in a pool", p.Channel, other))
	}
	sellers[offer{p.Pool, p.Channel}] = p.ID
	return nil
}

// siteFault checks that a site's entries are one row's.
func (l *Listing) siteFault(entries []int) error {
	first := l.Participants[entries[0]]
	namesake, listed := Find(l.Participants, first.SiteID())
	if listed && namesake.Role == Seller {
		return errors.New("a site and a seller have this id")
	}
	for _, entry := range entries[1:] {
		p := l.Participants[entry]
		p.ID = first.ID
		if p != first {
			return fmt.Errorf("its entries %q and %q differ in more than their ids", first.ID, l.Participants[entry].ID)
		}
	}
	return nil
}

// demandFaults are the sites that ask for what they could not get even if all sellers sold.
// Their bids would move the price, and could never be served.
func (l *Listing) demandFaults() (faults []*EntryError) {
	if !l.Terms.PerSite() {
		return nil
	}
	runs, leastFault := l.offeredRuns(), l.leastFault()
	sites, _ := l.sites(nil)
	for _, entries := range sites {
		p := &l.Participants[entries[0]]
		longest := longestCommon(runs[p.Pool], p.Channels.Ranges())
		var err error
		switch {
		case len(runs[p.Pool]) == 0:
			err = inPool(p.Pool, errors.New("no channel suits the site, since none is offered: "+
				"add a seller, or remove the site"))
		case longest == 0:
			err = inPool(p.Pool, fmt.Errorf("no channel suits the site: it can use %.60s, and those on offer are %.60s",
				p.Channels, NewChannelSet(runs[p.Pool]...)))
		case len(entries) > longest:
			err = fmt.Errorf("the site wants %d channels, which come as one block, "+
				"and the longest run that is on offer and that it can use has %d: lower its quantity",
				len(entries), longest)
		case p.Least > len(entries):
			err = fmt.Errorf("its least block of %d channels is above its quantity of %d", p.Least, len(entries))
		case p.Least > 0:
			err = leastFault
		}
		if err != nil {
			faults = append(faults, &EntryError{p.SiteID(), err})
		}
	}
	return faults
}

// leastFault says why no site may name a least block. A channel that goes unleased could cut one short.
func (l *Listing) leastFault() error {
	for _, pool := range l.poolNames() {
		lowest := max(1, l.Terms.In(pool, l.PoolTerms).ListMin)
		if uint64(l.Terms.MaxQuote) > lowest {
			return inPool(pool, fmt.Errorf("a least block can be promised only if every channel is sure to be leased: "+
				"max_quote is %s, and must be at most min_price, which is %s",
				l.Terms.Amount(uint64(l.Terms.MaxQuote)), l.Terms.Amount(lowest)))
		}
	}
	return nil
}

// offeredRuns are each pool's runs of neighbouring channels in one band, in rising order.
func (l *Listing) offeredRuns() map[string][]ChannelRange {
	offered := map[string][]int{}
	for i := range l.Participants {
		p := &l.Participants[i]
		if p.Role == Seller {
			offered[p.Pool] = append(offered[p.Pool], p.Channel)
		}
	}
	byPool := make(map[string][]ChannelRange, len(offered))
	for pool, channels := range offered {
		slices.Sort(channels)
		var runs []ChannelRange
		for _, n := range slices.Compact(channels) {
			last := len(runs) - 1
			if last >= 0 && runs[last].Last == n-1 && bandOf(l.Terms.Bands, n-1) == bandOf(l.Terms.Bands, n) {
				runs[last].Last = n
			} else {
				runs = append(runs, ChannelRange{n, n})
			}
		}
		byPool[pool] = runs
	}
	return byPool
}

// longestCommon is the most numbers that one of the runs shares with one of the usable ranges.
func longestCommon(runs, usable []ChannelRange) (longest int) {
	for _, r := range usable {
		from := sort.Search(len(runs), func(i int) bool { return runs[i].Last >= r.First })
		for i := from; i < len(runs) && runs[i].First <= r.Last; i++ {
			longest = max(longest, min(r.Last, runs[i].Last)-max(r.First, runs[i].First)+1)
		}
	}
	return longest
}

package marketfile

import (
	"cmp"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// planChannels does what per-site needs once all tables are read: it numbers the sellers
// if they may be, and makes one list of each buyer's limits. The listed entries are those
// that an open auction has besides.
func (r Reader) planChannels(all *siteList, terms market.Terms, listed []market.Participant) error {
	sellers := slices.DeleteFunc(slices.Clone(all.sites), func(s *site) bool { return s.Role != market.Seller })
	if all.mayNumber(sellers) {
		r.number(all, sellers, terms)
	}
	var offered []market.ChannelRange
	for _, s := range sellers {
		if s.Channel == 0 {
			continue
		}
		offered = append(offered, market.ChannelRange{First: s.Channel, Last: s.Channel + s.quantity - 1})
	}
	for _, p := range listed {
		if p.Role == market.Seller {
			offered = append(offered, market.ChannelRange{First: p.Channel, Last: p.Channel})
		}
	}
	offered = merged(offered)
	var idle tally
	err := textfile.CheckAll(all.sites, func(s *site) error {
		if s.limits.excluded != nil && common(s.limits.excluded, offered) == nil {
			idle.add(s.ID)
		}
		if s.Role == market.Buyer && s.quantity > 1 {
			s.Site = s.ID
		}
		if s.Channel+s.quantity-1 > market.MaxChannel {
			return s.errorf("%q: its channels pass the last number, which is %d", s.ID, market.MaxChannel)
		}
		if err := s.checkDays(offered); err != nil {
			return err
		}
		return s.foldLimits(terms.Bands, offered)
	})
	if idle.n > 0 {
		r.warnf("", "none of the excluded channels is on offer for %s: check that they are channel numbers",
			idle.buyers())
	}
	return err
}

// mayNumber is true of a lone pool in which no seller has a number.
func (all *siteList) mayNumber(sellers []*site) bool {
	numbered := slices.ContainsFunc(sellers, func(s *site) bool { return s.Channel != 0 })
	severalPools := slices.ContainsFunc(all.sites, func(s *site) bool { return s.Pool != all.sites[0].Pool })
	return len(sellers) > 0 && !numbered && !severalPools
}

// number gives the sellers' rows the numbers from 1, in id order. It warns where more than blocks depend on them.
func (r Reader) number(all *siteList, sellers []*site, terms market.Terms) {
	slices.SortFunc(sellers, func(a, b *site) int { return strings.Compare(a.ID, b.ID) })
	next := 1
	for _, s := range sellers {
		s.Channel = next
		next += s.quantity
	}
	limited := slices.ContainsFunc(all.sites, func(s *site) bool { return s.limits.given() })
	if limited || len(terms.Bands) > 0 || terms.AdjacentDistance > 0 {
		r.warnf("", `no seller gives its channel's number, so they are numbered in id order, `+
			`from 1 (%.80q) to %d (%.80q): `+
			`if that is wrong, add a column "channel"`, sellers[0].ID, next-1, sellers[len(sellers)-1].ID)
	}
	ofAnother := func(s *site) bool { return s.Key != sellers[0].Key || s.Firm != sellers[0].Firm }
	if slices.ContainsFunc(sellers, ofAnother) {
		r.warnf("", "the sellers' ids decide their channels' numbers, and the lowest and the highest usually "+
			`earn most: add a column "channel", with the true numbers or ones drawn by lot`)
	}
}

// checkDays refuses a list that is the number by which a spreadsheet counts a date.
func (s *site) checkDays(offered []market.ChannelRange) error {
	for _, list := range [][]market.ChannelRange{s.limits.listed, s.limits.excluded} {
		if mayBeDay(list) && common(list, offered) == nil {
			return s.errorf("%q: channel %v is not on offer, and likely %w", s.ID, list[0], errDate)
		}
	}
	return nil
}

// foldLimits sets the site's channels to those that pass all its limits. Without bands, it
// leaves the tuning range aside. Exclusions alone are taken from the span of what is offered.
func (s *site) foldLimits(bands []market.Band, offered []market.ChannelRange) error {
	if !s.limits.given() {
		return nil
	}
	if s.limits.maxHz != 0 && s.limits.maxHz <= s.limits.minHz {
		return s.errorf("%q: max_mhz must be above min_mhz: are they swapped?", s.ID)
	}
	usable := allBut(s.limits.excluded)
	tuned := s.limits.tuned() && len(bands) > 0
	if tuned {
		tunable := s.limits.tunable(bands)
		if tunable == nil {
			return s.errorf("%q: no channel suits the site: none lies wholly within its tuning range. "+
				"The first band has %v", s.ID, bands[0])
		}
		usable = common(usable, tunable)
	}
	switch {
	case s.limits.listed != nil:
		usable = common(usable, s.limits.listed)
	case !tuned && s.limits.excluded == nil:
		return nil
	case !tuned && len(offered) > 0:
		usable = common(usable, []market.ChannelRange{{First: offered[0].First, Last: offered[len(offered)-1].Last}})
	}
	if usable == nil {
		return s.errorf("%q: no channel suits the site: its list, "+
			"its excluded channels and its tuning range leave none", s.ID)
	}
	s.Channels = market.NewChannelSet(usable...)
	return s.finish()
}

// checkSites gives the faults that the market's own rules find, each at its row. A seller's
// fault comes alone, since it makes those of the sites that count on its channel.
func (all *siteList) checkSites(l *market.Listing) error {
	type fault struct {
		site *site
		err  error
	}
	var faults []fault
	named := map[*site]bool{}
	for e := range l.SiteFaults() {
		s := all.byName[strings.ToLower(e.ID)]
		if s == nil { // of an open auction's list
			continue
		}
		if len(faults) > 0 && faults[0].site.Role != s.Role {
			break
		}
		if !named[s] {
			faults = append(faults, fault{s, e})
		}
		named[s] = true
	}
	slices.SortStableFunc(faults, func(a, b fault) int {
		return cmp.Or(strings.Compare(a.site.table.File(), b.site.table.File()), a.site.row.Line-b.site.row.Line)
	})
	return textfile.CheckAll(faults, func(f fault) error { return f.site.errorf("%w", f.err) })
}

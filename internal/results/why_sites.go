package results

import (
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// shownHolders is how many rivals a reason names.
const shownHolders = 4

const noHigherBid = "At this price, a higher bid would have won no more."

func (p *plan) siteReason(s *Site) reason {
	why := p.whyNothing
	if len(s.Won) > 0 {
		why = p.whyNoMore
	}
	found := why(s)
	found.text = p.holders(s) + found.text
	return found
}

// whyNothing goes through the channels as the auction did. A site that bids the price takes
// the first that is free for it.
func (p *plan) whyNothing(s *Site) reason {
	if s.Row().Least > len(s.Entries) {
		return reason{OwnPrice, fmt.Sprintf("It bid for fewer channels than its least block of %d.", s.Row().Least)}
	}
	var suited, free []int
	for _, step := range p.Steps {
		if !p.MayStart(s.Position, step.Channel) {
			continue
		}
		suited = append(suited, step.Channel)
		if p.keptOff(s, step.Channel) {
			continue
		}
		if p.wouldLease(s.In, step.Channel) && !p.perhapsKeptOff(s, step.Channel) {
			const below = "Channel %d was still free for it when its turn came, so its bid was below the price."
			return reason{OwnPrice, fmt.Sprintf(below, step.Channel)}
		}
		free = append(free, step.Channel)
	}
	switch {
	case len(suited) == 0:
		return reason{NoChance, "Its pool offered no channel or block that it can use, so no bid would have won."}
	case len(free) == 0:
		return reason{NoChance, "No channel that it can use was free when its turn came. " + noHigherBid}
	}
	return p.undecided(s, free)
}

// undecided names what may have cost a site the channels on which no known lease was in its way.
func (p *plan) undecided(s *Site, free []int) reason {
	unleased := slices.ContainsFunc(free, func(channel int) bool { return !p.wouldLease(s.In, channel) })
	unseen := slices.ContainsFunc(free, func(channel int) bool { return p.perhapsKeptOff(s, channel) })
	text := "Either its bid was below the price"
	if unseen && p.view.Complete {
		text += ", or a site across the border came first for a channel that then went unleased there"
	} else if unseen {
		text += ", or sites within reach came first"
	}
	if unleased {
		text += ", or a free channel would have earned less than its seller asked"
	}
	if !p.view.Complete {
		return reason{Undecided, text + ". The results are private, so they do not show which."}
	}
	text = fmt.Sprintf("No lease kept it off %s when its turn came. %s.", ChannelsInWords(Blocks(free)...), text)
	return reason{Undecided, text}
}

// whyNoMore looks at the next channel, for which a site that holds the one before comes first.
func (p *plan) whyNoMore(s *Site) reason {
	next, allowed := p.next(s)
	if !allowed {
		direction := fmt.Sprintf("upwards, and its block could not go on past channel %d", s.Block().Last)
		if p.Order.Down {
			direction = fmt.Sprintf("downwards, and its block could not go on past channel %d", s.Block().First)
		}
		return reason{NoChance, "Channels were given out " + direction +
			": the next is not on offer, not on its list, or in another band. " + noHigherBid}
	}
	first := fmt.Sprintf("It came first for channel %d", next)
	if p.wouldLease(s.In, next) {
		return reason{OwnPrice, first + ", so its bid for a further channel was below the price."}
	}
	return reason{Undecided, first + ". Either its bid for a further channel was below the price, " +
		"or that channel would have earned less than its seller asked."}
}

// holders is a sentence and a space about the rivals whose leases touch the site's list, if it has any.
func (p *plan) holders(s *Site) string {
	usable := s.Row().Channels.Ranges()
	var named []string
	more := 0
	for _, r := range p.Rivals[s.Position] {
		rival := p.view.Sites[r.Site]
		block, gap := rival.Block(), int(r.Separation)
		touches := func(u market.ChannelRange) bool { return u.First < block.Last+gap && block.First-gap < u.Last }
		switch {
		case len(rival.Won) == 0 || !slices.ContainsFunc(usable, touches):
		case len(named) == shownHolders:
			more++
		default:
			named = append(named, holderInWords(rival, s, gap))
		}
	}
	if more > 0 {
		named = append(named, "and "+words.Count(more, "more site")+" likewise")
	}
	if len(named) == 0 {
		return ""
	}
	return "Within its reach, " + strings.Join(named, "; ") + ". "
}

func holderInWords(rival, s *Site, gap int) string {
	text := rival.ID
	if rival.In != s.In {
		text += " in " + rival.In.Name
	}
	text += " holds " + BlockInWords(market.Terms{}, rival.Block())
	if gap > 1 {
		text += fmt.Sprintf(", from which it must keep %d apart", gap)
	}
	return text
}

func (p *plan) sellerReason(seller *Entry) reason {
	const noLowerQuote = "At this price, a lower quote would not have leased it."
	suited, free := 0, 0
	for _, s := range p.members[seller.In] {
		if !p.MayHold(s.Position, seller.Channel) {
			continue
		}
		suited++
		if !p.view.Complete || p.couldGoOn(s, seller.Channel) || p.couldBegin(s, seller.Channel) {
			free++
		}
	}
	switch {
	case suited == 0:
		return reason{NoChance, fmt.Sprintf("No site in the pool can use channel %d. %s", seller.Channel, noLowerQuote)}
	case free == 0:
		return reason{NoChance, fmt.Sprintf("When channel %d came up, each site that can use it had its block "+
			"already, or had no room for one there. %s", seller.Channel, noLowerQuote)}
	case p.view.meetsAnyQuote(seller.In):
		return reason{NoChance, fmt.Sprintf("No quote can be above that, so no site that was free for channel %d "+
			"bid the price. %s", seller.Channel, noLowerQuote)}
	}
	return reason{Undecided, fmt.Sprintf("At most %s could take channel %d. Either none that was free for it bid the "+
		"price, or together they brought less than the quote.", words.Count(free, "site"), seller.Channel)}
}

package market

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The limits of channel numbers, which start at 1.
const (
	MaxChannel       = 65_535
	MaxChannelRanges = 128 // in one [ChannelSet]
)

// A ChannelRange is the numbers from First to Last, both included.
type ChannelRange struct{ First, Last int }

// Has reports whether the number is in the range.
func (r ChannelRange) Has(channel int) bool { return r.First <= channel && channel <= r.Last }

// String is like "1-4", or "7" for a single number.
func (r ChannelRange) String() string {
	if r.First == r.Last {
		return strconv.Itoa(r.First)
	}
	return strconv.Itoa(r.First) + "-" + strconv.Itoa(r.Last)
}

// A ChannelSet is the channels that a site can use, like "1-4 7". Its ranges rise and
// do not touch, so a set has one form. The empty text stands for all channels.
type ChannelSet string

// NewChannelSet joins ranges, which may overlap and come in any order.
func NewChannelSet(ranges ...ChannelRange) ChannelSet {
	ranges = slices.Clone(ranges)
	slices.SortFunc(ranges, func(a, b ChannelRange) int { return cmp.Compare(a.First, b.First) })
	var words []string
	for len(ranges) > 0 {
		joined := ranges[0]
		for ranges = ranges[1:]; len(ranges) > 0 && ranges[0].First <= joined.Last+1; ranges = ranges[1:] {
			joined.Last = max(joined.Last, ranges[0].Last)
		}
		words = append(words, joined.String())
	}
	return ChannelSet(strings.Join(words, " "))
}

func (s ChannelSet) String() string { return string(s) }

// Ranges lists a valid set in rising order. All channels are the one range up to [MaxChannel].
func (s ChannelSet) Ranges() []ChannelRange {
	if s == "" {
		return []ChannelRange{{1, MaxChannel}}
	}
	var ranges []ChannelRange
	for word := range strings.SplitSeq(string(s), " ") {
		first, last, _ := strings.Cut(word, "-")
		var r ChannelRange
		r.First, _ = strconv.Atoi(first) // what is no number fails validate
		r.Last, _ = strconv.Atoi(cmp.Or(last, first))
		ranges = append(ranges, r)
	}
	return ranges
}

// Has reports whether the site can use the channel.
func (s ChannelSet) Has(channel int) bool {
	return slices.ContainsFunc(s.Ranges(), func(r ChannelRange) bool { return r.Has(channel) })
}

var errChannelNumber = fmt.Errorf("a channel's number must be from 1 to %d", MaxChannel)

func (s ChannelSet) validate() error {
	if s == "" {
		return nil
	}
	if strings.Count(string(s), " ") >= MaxChannelRanges {
		return fmt.Errorf("the list of channels has over %d separate ranges, which is the limit", MaxChannelRanges)
	}
	ranges := s.Ranges()
	for _, r := range ranges {
		if r.First < 1 || r.Last < r.First || r.Last > MaxChannel {
			return errChannelNumber
		}
	}
	if NewChannelSet(ranges...) != s {
		return errors.New(`the list of channels is not written in rising ranges that lie apart, like "1-4 7"`)
	}
	return nil
}

// validateChannels checks the fields that belong to per-site.
func (p Participant) validateChannels() error {
	switch {
	case p.Role == Seller && (p.Site != "" || p.Channels != "" || p.Least != 0):
		return errors.New("a seller has no site, list of channels or least block")
	case p.Role == Buyer && p.Channel != 0:
		return errors.New("a buyer offers no channel: list those that it can use")
	case p.Channel < 0 || p.Channel > MaxChannel:
		return errChannelNumber
	case p.Least < 0 || p.Least == 1 || p.Least > MaxEntriesPerKey:
		return fmt.Errorf("the least block must be left out, or be from 2 to %d channels", MaxEntriesPerKey)
	case p.Site != "" && (!plainText(p.Site) || !isEntryOf(p.ID, p.Site)):
		return errors.New("the id is not that of its site, a slash and a number")
	}
	return p.Channels.validate()
}

func isEntryOf(id, site string) bool {
	number, found := strings.CutPrefix(id, site+"/")
	return found && number != "" && strings.Trim(number, "0123456789") == ""
}

package results

import (
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// Megahertz is the edges of a block. They are empty if the terms give it no frequencies.
func Megahertz(terms market.Terms, block market.ChannelRange) (low, high string) {
	lowHz, _, hasFirst := terms.Hertz(block.First)
	_, highHz, hasLast := terms.Hertz(block.Last)
	if !hasFirst || !hasLast {
		return "", ""
	}
	return market.Megahertz(lowHz), market.Megahertz(highHz)
}

// Frequencies is like "3550-3590 MHz", or empty if the terms give the block none.
func Frequencies(terms market.Terms, block market.ChannelRange) string {
	low, high := Megahertz(terms, block)
	if low == "" {
		return ""
	}
	return low + "-" + high + " MHz"
}

// ChannelsInWords is like "channel 3" or "channels 1-4, 7 and 9". Tables have a [market.ChannelSet]
// instead, which reads back.
func ChannelsInWords(ranges ...market.ChannelRange) string {
	if len(ranges) == 1 && ranges[0].First == ranges[0].Last {
		return "channel " + ranges[0].String()
	}
	var pieces []string
	for _, r := range ranges {
		pieces = append(pieces, r.String())
	}
	return "channels " + words.List(pieces)
}

// BlockInWords is like "channels 1-4 (3550-3590 MHz)", or "channel 7".
func BlockInWords(terms market.Terms, block market.ChannelRange) string {
	text := ChannelsInWords(block)
	frequencies := Frequencies(terms, block)
	if frequencies != "" {
		text += " (" + frequencies + ")"
	}
	return text
}

// Blocks joins channel numbers into runs, in rising order.
func Blocks(channels []int) []market.ChannelRange {
	if len(channels) == 0 {
		return nil // an empty set would stand for all channels
	}
	ranges := make([]market.ChannelRange, len(channels))
	for i, channel := range channels {
		ranges[i] = One(channel)
	}
	return market.NewChannelSet(ranges...).Ranges()
}

// One is the block of a single channel.
func One(channel int) market.ChannelRange { return market.ChannelRange{First: channel, Last: channel} }

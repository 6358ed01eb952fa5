package results

import (
	"auctioneer/internal/market"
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

// BlockInWords is like "channels 1-4 (3550-3590 MHz)", or "channel 7".
func BlockInWords(terms market.Terms, block market.ChannelRange) string {
	text := "channels " + block.String()
	if block.First == block.Last {
		text = "channel " + block.String()
	}
	frequencies := Frequencies(terms, block)
	if frequencies != "" {
		text += " (" + frequencies + ")"
	}
	return text
}

// One is the block of a single channel.
func One(channel int) market.ChannelRange { return market.ChannelRange{First: channel, Last: channel} }

package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

// shownReasons is how many shortfalls are explained, unless all are asked for.
const shownReasons = 10

// A shortfall is a [client.Shortfall] in JSON.
type shortfall struct {
	ID    string      `json:"id"`
	Role  client.Role `json:"role"`
	Pool  string      `json:"pool,omitempty"`
	Asked int         `json:"asked"`
	Got   int         `json:"got"`
	Price string      `json:"price,omitempty"`
	Why   string      `json:"why"`
}

// planInWords sums up a key's part in a frequency plan.
func planInWords(result *client.Result) string {
	var asked, got, offered, leased int
	for _, e := range result.Entries {
		entries, winners := &asked, &got
		if e.Role == client.Seller {
			entries, winners = &offered, &leased
		}
		*entries++
		if e.Won {
			*winners++
		}
	}
	var sentences []string
	switch {
	case got > 0:
		sentences = append(sentences, fmt.Sprintf("You won %d of the %s that you asked for, at %s.",
			got, words.Count(asked, "channel"), words.Count(len(result.Register.Leases), "site")))
	case asked > 0:
		sentences = append(sentences, "You did not win a channel, and pay nothing.")
	}
	if offered > 0 {
		sentences = append(sentences, fmt.Sprintf("You lease out %d of the %s that you offered.",
			leased, words.Count(offered, "channel")))
	}
	return strings.Join(sentences, " ")
}

// printLeases has a row for each site that holds a channel, and for each channel that is leased out.
func (you *keyResult) printLeases(w io.Writer, all bool) error {
	terms := you.terms
	held := table{{"Site", "Pool", "Holds", "Pays"}}
	for _, l := range you.Leases.Leases {
		held.add(l.Site, l.Pool, terms.Block(l.FirstChannel, l.LastChannel), terms.Display(l.Pays))
	}
	let := table{{"Seller", "Pool", "Leases out", "Receives"}}
	for _, e := range you.Entries {
		if e.Role == client.Seller && e.Won {
			let.add(e.ID, e.Pool, terms.Block(e.Number, e.Number), terms.Display(e.Receives))
		}
	}
	return errors.Join(held.printSome(w, all), let.printSome(w, all))
}

func (t table) printSome(w io.Writer, all bool) error {
	if all {
		return t.print(w)
	}
	return t.printFirst(w, "--all lists every entry")
}

func (you *keyResult) printReasons(w io.Writer, all bool) error {
	shown := you.Shortfalls
	if !all {
		shown = shown[:min(len(shown), shownReasons)]
	}
	var lines []string
	for _, s := range shown {
		heading := s.ID + " was not leased:"
		if s.Role == client.Buyer {
			heading = fmt.Sprintf("%s got %d of %s:", s.ID, s.Got, words.Count(s.Asked, "channel"))
		}
		lines = append(append(lines, "", heading), cli.Indented(s.Why)...)
	}
	if len(shown) < len(you.Shortfalls) {
		lines = append(lines, "and "+strconv.Itoa(len(you.Shortfalls)-len(shown))+" more; --all explains each")
	}
	if len(lines) > 0 {
		lines = append(lines, "")
	}
	return printLines(w, lines...)
}

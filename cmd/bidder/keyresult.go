package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/words"
)

// A keyResult is what an outcome means for one key. Participant, Role, Channel, Pays and
// Receives are set only if just one entry took part. Pays is then its trade's
// each_pays, and the amount to invoice is among the entries.
type keyResult struct {
	TookPart    bool        `json:"took_part"`
	Participant string      `json:"participant,omitempty"`
	Role        client.Role `json:"role,omitempty"`
	Won         bool        `json:"won"`               // with any entry
	Channel     string      `json:"channel,omitempty"` // its seller's id
	Pays        string      `json:"pays,omitempty"`
	Receives    string      `json:"receives,omitempty"`
	Text        string      `json:"text"`
	Firm        string      `json:"firm,omitempty"`
	budget
	Entries       []entryResult    `json:"entries"` // those that took part
	TotalPays     string           `json:"total_pays"`
	TotalReceives string           `json:"total_receives"`
	Leases        *client.Register `json:"register"`
	Shortfalls    []shortfall      `json:"shortfalls"`

	terms         client.Terms
	organiser     bool
	onlyOrganised bool // the key is the organiser's, and has never spent any ε
}

// An entryResult is what an outcome means for one entry.
type entryResult struct {
	ID       string      `json:"id"`
	Role     client.Role `json:"role"`
	Won      bool        `json:"won"`
	Channel  string      `json:"channel,omitempty"`
	Pays     string      `json:"pays,omitempty"`
	Receives string      `json:"receives,omitempty"`

	Pool               string `json:"pool,omitempty"`
	ChannelDescription string `json:"channel_description,omitempty"`
	ChannelFirm        string `json:"channel_firm,omitempty"`
	Site               string `json:"site,omitempty"` // under per-site, like the number
	Number             int    `json:"channel_number,omitempty"`
}

func newEntryResult(e client.EntryResult, terms client.Terms) entryResult {
	r := entryResult{
		ID: e.ID, Role: e.Role, Won: e.Won, Channel: e.Channel, Pays: e.Pays, Receives: e.Receives, Pool: e.Pool,
		ChannelDescription: e.ChannelDescription, ChannelFirm: e.ChannelFirm, Number: e.LeasedNumber,
	}
	if terms.PerSite && e.Role == client.Buyer {
		r.Site = e.SiteID()
	}
	return r
}

func newKeyResult(result *client.Result) *keyResult {
	you := &keyResult{
		budget: budgetOf(result.Spent), Entries: []entryResult{},
		TotalPays: result.Pays, TotalReceives: result.Receives,
		Leases: result.Register, Shortfalls: []shortfall{}, terms: result.Outcome.Terms, organiser: result.Organiser,
	}
	won := 0
	for _, e := range result.Entries {
		you.Firm = e.Firm
		you.Entries = append(you.Entries, newEntryResult(e, you.terms))
		if e.Won {
			won++
		}
	}
	for _, s := range result.Shortfalls {
		you.Shortfalls = append(you.Shortfalls, shortfall{s.ID, s.Role, s.Pool, s.Asked, s.Got, s.Price, s.Why})
	}
	you.TookPart, you.Won = len(you.Entries) > 0, won > 0
	if len(you.Entries) == 1 {
		e := result.Entries[0]
		you.Participant, you.Role, you.Channel, you.Pays, you.Receives = e.ID, e.Role, e.Channel, e.EachPays, e.Receives
	}
	switch {
	case !you.TookPart && result.Organiser:
		you.Text = "This is the organiser's key, and it had no bid at the close. " +
			"ddsm-node auction settle says who owes what."
		you.onlyOrganised = result.Spent.Auctions == 0
	case !you.TookPart:
		you.Text = "You did not win: this key had no standing bid at the close. " +
			"If you did bid, check that --key names the key that you used."
	case you.terms.PerSite:
		you.Text = planInWords(result)
	case len(you.Entries) == 1:
		you.Text = you.Entries[0].sentence(you.terms, result.Outcome.Trades)
	case won == 0:
		you.Text = fmt.Sprintf("You did not win. You took part with %s, and no money changes hands.",
			words.Count(len(you.Entries), "entry"))
	default:
		you.Text = fmt.Sprintf("You won with %d of the %s that you took part with.",
			won, words.Count(len(you.Entries), "entry"))
	}
	return you
}

// sentence is for a key's only entry on the roster.
func (e entryResult) sentence(terms client.Terms, trades []client.Trade) string {
	switch {
	case !e.Won:
		return fmt.Sprintf("You did not win. You took part as %s %s, and no money changes hands.", e.Role, e.ID)
	case e.Role == client.Buyer:
		return fmt.Sprintf("You won channel %s and pay %s.", e.Channel+e.details(), terms.Display(e.Pays))
	case terms.Private:
		return fmt.Sprintf("You won: your channel %s is leased, and you receive %s. The organiser knows who gets it.",
			e.ID, terms.Display(e.Receives))
	}
	trade := trades[slices.IndexFunc(trades, func(t client.Trade) bool { return t.Seller == e.ID })]
	return fmt.Sprintf("You won: your channel %s goes to %s, and you receive %s.",
		e.ID, words.Count(len(trade.Buyers), "buyer"), terms.Display(e.Receives))
}

// details says in brackets what is known of the channel besides its id.
func (e entryResult) details() string {
	known := []string{e.ChannelDescription, e.Pool, e.ChannelFirm}
	known = slices.DeleteFunc(known, func(s string) bool { return s == "" })
	if len(known) == 0 {
		return ""
	}
	return " (" + strings.Join(known, "; ") + ")"
}

// cell is for a row among several.
func (e entryResult) cell(terms client.Terms) string {
	switch {
	case !e.Won:
		return "did not win"
	case e.Role == client.Buyer:
		return fmt.Sprintf("won channel %s, pays %s", e.Channel, terms.Display(e.Pays))
	}
	return "leased, receives " + terms.Display(e.Receives)
}

// print leaves out the last rows if there are many, unless all are wanted.
func (you *keyResult) print(w io.Writer, all bool) error {
	// A few reasons out of hundreds would only bury the totals.
	explained := all || len(you.Shortfalls) <= shownRows
	opening := you.Text
	if !explained {
		opening += " --all explains each loss."
	}
	err := printLines(w, opening)
	switch {
	case you.Won && you.terms.PerSite:
		err = errors.Join(err, you.printLeases(w, all), you.printTotals(w))
	case you.Won && len(you.Entries) > 1:
		err = errors.Join(err, you.printEntries(w, all), you.printTotals(w))
	}
	if explained {
		err = errors.Join(err, you.printReasons(w, all))
	}
	if !you.onlyOrganised {
		err = errors.Join(err, printLines(w, you.sentence()))
	}
	return err
}

// printEntries leaves out the entries that lost, if there are many.
func (you *keyResult) printEntries(w io.Writer, all bool) error {
	all = all || len(you.Entries) <= shownRows
	t := table{{"Entry", "Role", "Pool", "Result", "Channel", "Seller"}}
	for _, e := range you.Entries {
		if all || e.Won {
			t.add(e.ID, string(e.Role), e.Pool, e.cell(you.terms), e.ChannelDescription, e.ChannelFirm)
		}
	}
	return t.printSome(w, all)
}

func (you *keyResult) printTotals(w io.Writer) error {
	pays, receives := you.terms.Display(you.TotalPays), you.terms.Display(you.TotalReceives)
	return printLines(w, "", fmt.Sprintf("In all, you pay %s and receive %s.", pays, receives))
}

package results

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// A Shortfall says why a site got less than it asked, or why a channel was not leased. It rests
// on the view alone, so it tells the reader nothing that the reader may not know.
type Shortfall struct {
	ID    string      `json:"id"` // of the site, or of the seller
	Role  market.Role `json:"role"`
	Pool  string      `json:"pool,omitempty"`
	Asked int         `json:"asked"` // channels
	Got   int         `json:"got"`
	Price string      `json:"price,omitempty"` // the pool's
	Cause Cause       `json:"cause"`
	Why   string      `json:"why"`
}

// A Cause is what an outcome shows of the bid or the quote behind a [Shortfall].
type Cause string

// The causes.
const (
	OwnPrice  Cause = "price"     // a bid was below the pool's price
	NoChance  Cause = "no-chance" // at the price that was drawn, no other bid or quote would have won
	Undecided Cause = "undecided" // the outcome does not show which
)

// A Claim is a site or a seller. Exactly one of the two is set.
type Claim struct {
	Site   *Site
	Seller *Entry
}

// Row is the seller, or the first of the site's entries.
func (c Claim) Row() *Entry {
	if c.Site != nil {
		return c.Site.Entries[0]
	}
	return c.Seller
}

// Unmet lists the sites that hold less than they asked and the sellers who lease nothing, among
// the owners of some entries. The reader must know how those entries fared.
func Unmet(entries []*Entry) (unmet []Claim) {
	seen := map[*Site]bool{}
	for _, e := range entries {
		switch {
		case e.At == nil && !e.Won():
			unmet = append(unmet, Claim{Seller: e})
		case e.At != nil && len(e.At.Won) < len(e.At.Entries) && !seen[e.At]:
			seen[e.At] = true
			unmet = append(unmet, Claim{Site: e.At})
		}
	}
	return unmet
}

// Explain takes claims that are [Unmet].
func (v *View) Explain(claims []Claim) ([]Shortfall, error) {
	shortfalls := make([]Shortfall, len(claims))
	for i, claim := range claims {
		row := claim.Row()
		s := Shortfall{ID: row.ID, Role: row.Role, Pool: row.Pool, Asked: 1, Price: row.In.For(row.Role)}
		if claim.Site != nil {
			s.ID, s.Asked, s.Got = claim.Site.ID, len(claim.Site.Entries), len(claim.Site.Won)
		}
		r, err := v.reasonFor(claim)
		if err != nil {
			return nil, err
		}
		s.Cause, s.Why = r.cause, v.priceInWords(row)+r.text
		shortfalls[i] = s
	}
	return shortfalls, nil
}

type reason struct {
	cause Cause
	text  string
}

func (v *View) reasonFor(claim Claim) (reason, error) {
	pool := claim.Row().In
	if !pool.Drawn() {
		return reason{NoChance, pool.WhyNoTrade}, nil
	}
	if !v.Terms.PerSite() {
		return v.reasonAmongGroups(claim), nil
	}
	plan, err := v.plan()
	if err != nil {
		return reason{}, err
	}
	if claim.Site != nil {
		return plan.siteReason(claim.Site), nil
	}
	return plan.sellerReason(claim.Seller), nil
}

// priceInWords is a sentence and a space, or nothing if no price was drawn.
func (v *View) priceInWords(e *Entry) string {
	if !e.In.Drawn() {
		return ""
	}
	where := ""
	if e.Pool != "" {
		where = " in " + e.Pool
	}
	price := v.Terms.Display(e.In.For(e.Role))
	switch {
	case v.Terms.PerSite():
		return fmt.Sprintf("The price%s is %s for one channel at one site. ", where, price)
	case e.Role == market.Seller:
		return fmt.Sprintf("The selling price%s is %s. ", where, price)
	}
	return fmt.Sprintf("The group price%s is %s, which the buyers of a channel share. ", where, price)
}

func (v *View) reasonAmongGroups(claim Claim) reason {
	if claim.Seller != nil {
		const unwanted = "fewer groups could pay than there were sellers at that price"
		if v.meetsAnyQuote(claim.Seller.In) {
			return reason{NoChance, "No quote can be above that, so " + unwanted + "."}
		}
		return reason{Undecided, "Either the quote was above that, or " + unwanted + "."}
	}
	text := fmt.Sprintf("Its pool had %s. Either its group could not pay that price, or more groups could "+
		"than there were channels at the selling price", words.Count(claim.Site.In.Groups, "group"))
	if v.Terms.Split == ddsm.Willing {
		text += ", or its bid was below an equal part"
	}
	return reason{Undecided, text + "."}
}

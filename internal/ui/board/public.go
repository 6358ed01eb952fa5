package board

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
	"auctioneer/internal/results"
)

// An overview picks, field by field, what pages and the API say of an auction.
type overview struct {
	ID       string         `json:"id"`
	State    protocol.State `json:"state"`
	Status   string         `json:"status"`
	Halted   bool           `json:"halted"`
	ClosesAt time.Time      `json:"closes_at,omitzero"`
	Buyers   int            `json:"buyers"`
	Sellers  int            `json:"sellers"`
	Bids     int            `json:"bids"`
	// The three above count entries. These count their keys, until the auction is over.
	Keys    int `json:"keys,omitempty"`
	Bidders int `json:"keys_with_bids,omitempty"`

	Pools       int      `json:"pools,omitempty"`
	ReplacedBy  string   `json:"replaced_by,omitempty"`  // only of a cancelled auction
	FailedTrios []string `json:"failed_trios,omitempty"` // the names of each three nodes that failed a check
	AnyThree    bool     `json:"-"`                      // of four nodes can finish it
}

// Entries is the number that are listed.
func (a overview) Entries() int { return a.Buyers + a.Sellers }

// SharesKeys reports whether some key is known to own several entries.
func (a overview) SharesKeys() bool { return a.Keys > 0 && a.Keys < a.Entries() }

// publicAuction takes the cluster that holds the auction, or held it.
func publicAuction(a node.Auction, holder protocol.Cluster) overview {
	p := overview{
		ID: a.Terms.ID, State: a.State, Halted: a.Halted, Buyers: a.Buyers, Sellers: a.Sellers, Bids: a.Bids,
		Keys: a.Keys, Bidders: a.Bidders, Pools: a.Pools, AnyThree: holder.Spares(protocol.Proposal{Terms: a.Terms}),
	}
	p.Status = status(a, p.AnyThree)
	if deadline, ok := a.Deadline(); ok {
		p.ClosesAt = deadline
	}
	for _, absent := range a.FailedTrios {
		p.FailedTrios = append(p.FailedTrios, holder.TrioNames(absent))
	}
	return p
}

// status stands in for [node.Auction.Waiting], which quotes errors.
func status(a node.Auction, anyThree bool) string {
	switch {
	case a.State == protocol.Opening:
		return "The organiser has not finished opening it."
	case a.State == protocol.Open:
		return "Sealed bids are being taken."
	case a.State == protocol.Cleared:
		return "The nodes have certified the outcome."
	case a.State == protocol.Cancelled:
		return "The organiser or a majority of the operators cancelled it before this node drew any prices."
	case a.Covered:
		return "The outcome is computed, and not yet published. Any two nodes finish it by themselves, with no recovery."
	case a.Progress.Phase != "":
		return "Bidding has ended. The nodes are at work: " + a.Progress.Stage() + "."
	case a.Without != "":
		return "Bidding has ended. This node's operator has asked to finish without " + a.Without + "."
	case a.Halted:
		return "The auction is halted until the operators have looked into it."
	case a.State == protocol.Closed:
		return "Bidding has ended. The nodes have yet to agree on whose bids count."
	case anyThree:
		return "The bids that count are fixed. The outcome follows once any three of the four nodes work together, and pass their checks."
	}
	return "The bids that count are fixed. The outcome follows once all nodes work together."
}

// replacements maps the id of a cancelled auction, in lower case, to the one that replaces it.
type replacements map[string]string

// replacementsIn prefers an auction that is not cancelled itself.
func replacementsIn(auctions []node.Auction) replacements {
	found := replacements{}
	for _, a := range auctions {
		if old := strings.ToLower(a.Terms.Replaces); old != "" && a.State != protocol.Opening && (found[old] == "" || a.State != protocol.Cancelled) {
			found[old] = a.Terms.ID
		}
	}
	return found
}

func (r replacements) of(id string) string { return r[strings.ToLower(id)] }

// auctions lists the unfinished auctions first, and otherwise in id order.
func (b *board) auctions() []overview {
	var unfinished, finished []overview
	all, current := b.source.Auctions(), b.source.Cluster()
	replacement, holders := replacementsIn(all), map[protocol.Digest]protocol.Cluster{}
	for _, a := range all {
		if _, known := holders[a.Cluster]; !known { // finding one takes hashes
			holders[a.Cluster] = current.At(a.Cluster)
		}
		p := publicAuction(a, holders[a.Cluster])
		if a.State == protocol.Cancelled {
			p.ReplacedBy = replacement.of(p.ID)
		}
		if a.State.Final() {
			finished = append(finished, p)
		} else {
			unfinished = append(unfinished, p)
		}
	}
	return slices.Concat(unfinished, finished)
}

// details are all that is said of one auction, but for its tables.
type details struct {
	overview
	Terms   market.Terms      `json:"terms"`
	Clauses []describe.Clause `json:"clauses"`
	Outcome *summary          `json:"outcome,omitempty"`
}

// LatestClose is zero unless the deadline may still be moved.
func (d details) LatestClose() time.Time {
	latest, set := d.Terms.LatestDeadline()
	if !set || !latest.After(d.ClosesAt) {
		return time.Time{}
	}
	return latest
}

// Extended reports whether the deadline has been moved.
func (d details) Extended() bool {
	announced, set := d.Terms.Deadline()
	return set && d.ClosesAt.After(announced)
}

// OnePrice reports whether sellers get the price that groups pay.
func (d details) OnePrice() bool { return d.Terms.Mechanism == ddsm.Single }

// Block names a channel's number and its megahertz.
func (d details) Block(channel int) string {
	return results.BlockInWords(d.Terms, results.One(channel))
}

// details are those of the auction in the request's path, with its result if it has one.
func (b *board) details(r *http.Request) (d details, result *result, _ error) {
	a, err := b.source.Auction(r.PathValue("id"))
	if err != nil {
		return d, nil, err
	}
	holder := b.source.Cluster().At(a.Cluster)
	d = details{overview: publicAuction(a, holder), Terms: a.Terms}
	d.Clauses = describe.Extended(a.Terms, holder.Fallback(), a.Pools, a.Extensions)
	switch a.State {
	case protocol.Cancelled:
		d.ReplacedBy = replacementsIn(b.source.Auctions()).of(d.ID)
	case protocol.Cleared:
		if result, err = b.results.get(r.Context(), d.ID); err == nil {
			d.Outcome = &result.summary
		}
	}
	return d, result, err
}

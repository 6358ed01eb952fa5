package protocol

import (
	"errors"
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// A PrivatePart stands in an outcome in place of the trades. Its size follows from
// the roster, and without a reader's key its records are as good as random.
type PrivatePart struct {
	Version        int      `json:"version"` // a [private.Version]
	Plan           Digest   `json:"plan"`
	SeedScope      Digest   `json:"seed_scope"`      // what the organiser derives its seeds from
	OrganiserSeeds []Digest `json:"organiser_seeds"` // their hashes, by share key
	Records        Hex      `json:"records"`
}

// NewPrivatePart is that of an auction's plan. The caller fills in the records.
func NewPrivatePart(a Announcement, plan *ddsm.Plan) *PrivatePart {
	return &PrivatePart{Version: private.Version, Plan: planDigest(plan), SeedScope: a.seedScope(), OrganiserSeeds: a.OrganiserSeeds}
}

// planDigest covers the rules, the groups and the use of the coins.
func planDigest(plan *ddsm.Plan) Digest {
	spans := []ddsm.Span{plan.SellerPriorities, plan.GroupPriorities, {Len: 8 * plan.CoinBytes()}}
	for _, draw := range plan.Draws {
		spans = append(spans, draw.Choice, draw.Row, draw.Column)
	}
	return Sum("plan", struct {
		Rules   ddsm.Rules
		Sellers int
		Groups  [][]int
		List    []uint64
		Coins   []ddsm.Span
	}{plan.Rules, plan.Sellers, plan.Groups, plan.List, spans})
}

// Draw names all that fixes the records: the announcement, the set of envelopes and
// the plan. Every pad depends on it. The engine and the attempt are not part of it,
// so that a retry and a recovery open the same bytes.
func (p *PrivatePart) Draw(announcement, envelopes Digest) Digest {
	return Sum("private draw", []Digest{announcement, envelopes, p.Plan})
}

// NewPrivateOutcome is [NewOutcome] under private terms.
func NewPrivateOutcome(listing *market.Listing, roster *market.Roster, prices ddsm.Prices, part *PrivatePart, recoveredWithout string) *Outcome {
	o := newOutcome(listing, roster, roster.PrivateOutcome(prices), recoveredWithout)
	o.Private = part
	return o
}

// checkDisclosure demands that the terms, the version, the trades and the private part
// all say the same. CBOR writes null trades and none alike, so the certificate cannot.
func (o *Outcome) checkDisclosure() error {
	secret := o.Terms.Disclosure == market.Private
	switch {
	case secret && len(o.Trades) > 0:
		return errors.New(`the outcome lists trades, and under private terms no certificate covers them: the demo adds them, and a cluster writes "trades": null`)
	case secret != (o.Private != nil) || secret != (o.Version == market.PrivateOutcomeVersion) || secret && o.Trades != nil:
		return errors.New("the outcome was changed: its terms, version and trades disagree on whether the results are private")
	case secret && o.Private.Version != private.Version:
		return fmt.Errorf("the private results have version %d, and this program reads version %d", o.Private.Version, private.Version)
	}
	return nil
}

// checkPrivatePart takes the outcome's own roster, and the cluster that certified it.
func (o *Outcome) checkPrivatePart(c Cluster, roster *market.Roster) error {
	if p := o.Private; p != nil && (len(p.OrganiserSeeds) != len(c.Members) || len(p.Records) != private.LayoutOf(roster.Plan).Bytes()) {
		return errPrivateSize
	}
	return nil
}

var errPrivateSize = errors.New("the private results do not have the size that the roster and the cluster give")

package protocol

import (
	"errors"
	"fmt"

	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// A PrivatePart stands in an outcome in place of the trades. Its size follows from
// the roster, and without a reader's key its records are as good as random.
type PrivatePart struct {
	Version        int      `json:"version"` // by [private.VersionOf]
	Plan           Digest   `json:"plan"`
	SeedScope      Digest   `json:"seed_scope"`      // what the organiser derives its seeds from
	OrganiserSeeds []Digest `json:"organiser_seeds"` // their hashes, by share key
	Records        Hex      `json:"records"`         // those of each pool in turn
}

// NewPrivatePart is that of the plans with this [PlanDigest]. The caller fills in the records.
func NewPrivatePart(a Announcement, plan Digest) *PrivatePart {
	return &PrivatePart{
		Version: private.VersionOf(a.Proposal.Terms.Mechanism), Plan: plan,
		SeedScope: a.seedScope(), OrganiserSeeds: a.OrganiserSeeds,
	}
}

// Draw names all that fixes the records: the announcement, the set of envelopes and
// the plans. Every pad depends on it, through [InPool]. The engine and the attempt are
// not part of it, so that a retry and a recovery open the same bytes.
func (p *PrivatePart) Draw(announcement, envelopes Digest) Digest {
	return Sum("private draw", []Digest{announcement, envelopes, p.Plan})
}

// checkDisclosure demands that the terms, the version, the trades and the private part
// all say the same. CBOR writes null trades and none alike, so the certificate cannot.
func (o *Outcome) checkDisclosure() error {
	secret := o.Terms.Disclosure == market.Private
	records := private.VersionOf(o.Terms.Mechanism)
	switch {
	case secret && len(o.AllTrades()) > 0:
		return errors.New(`the outcome lists trades, and under private terms no certificate covers them: ` +
			`the demo adds them, and a cluster writes "trades": null`)
	case secret != (o.Private != nil) || secret && !o.HidesTrades() || o.Version != o.VersionFor(secret):
		return errors.New("the outcome was changed: " +
			"its terms, version and trades disagree on whether the results are private")
	case secret && o.Private.Version != records:
		return fmt.Errorf("the private results have version %d, and this program reads version %d",
			o.Private.Version, records)
	}
	return nil
}

// checkPrivatePart takes the outcome's own rosters, and the cluster that certified it.
func (o *Outcome) checkPrivatePart(c Cluster, lineups market.Lineups) error {
	size := 0
	for _, r := range lineups {
		size += private.LayoutOf(r.Plan).Bytes()
	}
	p := o.Private
	if p != nil && (len(p.OrganiserSeeds) != len(c.Members) || len(p.Records) != size) {
		return errPrivateSize
	}
	return nil
}

var errPrivateSize = errors.New("the private results do not have the size that the roster and the cluster give")

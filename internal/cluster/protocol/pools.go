package protocol

import (
	"crypto/sha256"
	"encoding/binary"

	"auctioneer/ddsm"
)

// InPool narrows what secrets are derived from to one pool. Twin pools have the same plan,
// so the name alone keeps their coins and pads apart. The pool with no name keeps the scope.
func InPool(scope Digest, pool string) Digest {
	if pool == "" {
		return scope
	}
	return Sum("pool", struct {
		Scope Digest
		Pool  string
	}{scope, pool})
}

// PlanDigest covers every pool's rules, groups and use of the coins, and under per-site the assignment.
func PlanDigest(plans ...*ddsm.Plan) Digest {
	digests := make([]Digest, len(plans))
	for i, plan := range plans {
		digests[i] = planDigest(plan)
	}
	sites := ddsm.AuctionOf(plans).Sites
	if sites != nil {
		digests = append(digests, sitesDigest(sites))
	}
	if len(digests) == 1 {
		return digests[0]
	}
	return Sum("plans", digests)
}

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
		Score   *ddsm.SiteScore `cbor:",omitempty"`
	}{plan.Rules, plan.Sellers, plan.Groups, plan.List, spans, plan.Score})
}

func sitesDigest(plan *ddsm.SitePlan) Digest {
	// There may be millions of rivals, so they are hashed as they are read.
	rivals := sha256.New()
	var line []byte
	for _, own := range plan.Rivals {
		line = binary.BigEndian.AppendUint32(line[:0], uint32(len(own)))
		for _, rival := range own {
			line = binary.BigEndian.AppendUint32(line, uint32(rival.Site))
			line = append(line, byte(rival.Separation))
		}
		rivals.Write(line)
	}
	return Sum("site plan", struct {
		Sites  []ddsm.Request
		Order  ddsm.Order
		Steps  []ddsm.Step
		Rivals []byte
	}{plan.Sites, plan.Order, plan.Steps, rivals.Sum(nil)})
}

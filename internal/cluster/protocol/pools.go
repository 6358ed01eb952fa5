package protocol

import "auctioneer/ddsm"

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

// PlanDigest covers every pool's rules, groups and use of the coins.
func PlanDigest(plans ...*ddsm.Plan) Digest {
	digests := make([]Digest, len(plans))
	for i, plan := range plans {
		digests[i] = planDigest(plan)
	}
	if len(plans) == 1 {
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
	}{plan.Rules, plan.Sellers, plan.Groups, plan.List, spans})
}

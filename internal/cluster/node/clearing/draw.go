package clearing

import (
	"context"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
)

// Attempt takes a closed auction as far as it can towards a certified outcome.
// Everything after the binding is a function of the roster and the share keys,
// so every attempt that gets that far gives the same outcome.
func (cl *Clearer) Attempt(ctx context.Context, s *attempt.Session) error {
	c := cl.ledger.Read()
	if c.Table == nil {
		return c.Refusal()
	}
	key, err := cl.key.Get()
	if err != nil {
		return err
	}
	cl.Me.Counts.Attempts.Add(1)
	defer postponeCollection()()
	watch := cl.newStopwatch(s, c.ClosedAt)

	watch.enter(Binding)
	envelopes, digest, err := cl.bind(ctx, s, c)
	if err != nil {
		return err
	}

	watch.enter(Grouping)
	beacon, err := cl.signTogether(s, "sign the beacon", cl.beacon(key.Share, c.Digest))
	if err != nil {
		return err
	}
	prices := c.Table.Prices(envelopes)
	roster, err := group(s, c.Table.Listing, prices, beacon)
	if err != nil {
		return err
	}
	if err := envelopes.WorkOutPads(ctx, c.Keys); err != nil {
		return context.Cause(ctx)
	}

	d := draw{Contents: c, roster: roster, prices: prices, envelopes: digest, organiser: cl.Me.Cluster.Organiser, engine: cl.Proposal.Terms.Engine}
	if lost := slices.IndexFunc(cl.Me.Everyone(), func(i int) bool { return !slices.Contains(s.Invitation.Parties, i) }); lost >= 0 {
		d.engine, d.without, d.folds = market.Lattice, cl.Me.Name(lost), lost == (cl.Me.Self+1)%protocol.ReplicatedNodes
	}
	if err := cl.countComputation(s.Invitation); err != nil {
		return err
	}
	outcome, cost, err := d.run(s, watch.circuit)
	if err != nil {
		return fmt.Errorf("computing on shares (%s): %w", s.Numbers(), s.Named(err))
	}

	watch.ands = cost.Ands
	watch.enter(Certifying)
	outcome.Proof = protocol.Proof{Announcement: c.Digest, Envelopes: digest, Beacon: beacon, Key: key.Statement}
	core.Reach(cl.Log, core.StepCertificate)
	signed := outcome.Digest()
	if outcome.Proof.Certificate, err = cl.signTogether(s, "sign the outcome", key.Share.Begin(quorum.Certificate, signed[:])); err != nil {
		return err
	}
	watch.stop()
	return cl.ledger.Finish(outcome)
}

// group plans the auction, and checks that every party has the same plan.
func group(s *attempt.Session, listing *market.Listing, prices []bidtable.Price, beacon []byte) (*market.Roster, error) {
	standing := make([]bool, len(prices))
	for i, price := range prices {
		standing[i] = price.Standing()
	}
	roster, err := listing.Roster(standing, beacon)
	if err != nil {
		return nil, err
	}
	dissenter, err := s.Compare("compare the groups", protocol.Sum("groups", struct {
		Groups   [][]int
		Selector ddsm.Selector
		Coins    int
	}{roster.Groups, roster.Plan.Selector, roster.Plan.CoinBytes()}))
	if err == nil && dissenter != "" {
		err = fmt.Errorf("%w: %s groups the same buyers differently", mpc.ErrIntegrity, dissenter)
	}
	return roster, err
}

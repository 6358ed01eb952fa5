package clearing

import (
	"context"
	"fmt"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
)

// MaxComputations bounds the attempts of one set of parties that reach the circuit. Each gives
// a cheater who hangs up in time one more tiny chance to pass a check, and these add up.
const MaxComputations = 1000

// ErrTooManyAttempts is the lot of parties that have reached [MaxComputations].
var ErrTooManyAttempts = fmt.Errorf("%d attempts broke off during the computation, which any node can cause",
	MaxComputations)

// Confirm has every party say again the roster that it offered.
func Confirm(s *attempt.Session, step mpc.Step, roster protocol.Digest) error {
	dissenter, err := s.Compare(step, roster)
	if err == nil && dissenter != "" {
		err = fmt.Errorf("%w: %s confirms another roster than the one agreed", mpc.ErrIntegrity, dissenter)
	}
	return err
}

// Group makes the beacon, plans the auction, and checks that every party has the same plan.
func (cl *Clearer) Group(ctx context.Context, s *attempt.Session, watch *Stopwatch) (*Draw, error) {
	watch.enter(Grouping)
	key, err := cl.key.Get()
	if err != nil {
		return nil, err
	}
	c := cl.ledger.Read()
	beacon, err := cl.signTogether(s, "sign the beacon", cl.beacon(key.Share, c.Digest))
	if err != nil {
		return nil, err
	}
	d, err := cl.NewDraw(c, beacon)
	if err != nil {
		return nil, err
	}
	dissenter, err := s.Compare("compare the groups", d.PlanDigest)
	if err != nil {
		return nil, err
	}
	if dissenter != "" {
		return nil, fmt.Errorf("%w: %s groups the same buyers differently", mpc.ErrIntegrity, dissenter)
	}
	if c.Table.All().WorkOutPads(ctx, c.Keys) != nil {
		return nil, context.Cause(ctx)
	}
	return d, nil
}

// Compute runs the circuit, and returns what it opens.
func Compute(s *attempt.Session, engine market.Engine, in secure.Shares, watch *Stopwatch) ([]byte, error) {
	opened, cost, err := secure.Open(engine, s, in, watch.circuit)
	if err != nil {
		return nil, fmt.Errorf("computing on shares (%s): %w", s.Numbers(), s.Named(err))
	}
	watch.ands = cost.Ands
	watch.enter(Certifying)
	return opened, nil
}

// Certify has the parties of an attempt sign an outcome that they have opened with no cover.
func (cl *Clearer) Certify(
	s *attempt.Session, d *Draw, opened []byte, recoveredWithout string, watch *Stopwatch,
) error {
	key, err := cl.key.Get()
	if err != nil {
		return err
	}
	outcome := d.Outcome(opened, key.Statement, recoveredWithout)
	core.Reach(cl.Log, core.StepCertificate)
	signed := outcome.Digest()
	signing := key.Share.Begin(quorum.Certificate, signed[:])
	outcome.Proof.Certificate, err = cl.signTogether(s, "sign the outcome", signing)
	if err != nil {
		return err
	}
	watch.Stop()
	return cl.ledger.Finish(outcome)
}

package node

import (
	"context"
	"crypto/subtle"
	"fmt"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
	"auctioneer/mpc/quorum"
)

// attempt takes a closed auction as far as it can towards a certified outcome.
// Everything after the binding is a function of the roster and the share keys,
// so every attempt that gets that far gives the same outcome.
func (a *auction) attempt(ctx context.Context, m *meeting) error {
	s, key := a.now(), a.n.keyring.made.Load()
	if s.book == nil {
		return refusals[s.State]
	}
	a.n.counts.attempts.Add(1)
	watch := a.newStopwatch(m)

	watch.enter(Binding)
	envelopes, digest, err := a.bind(ctx, m, s)
	if err != nil {
		return err
	}

	watch.enter(Grouping)
	beacon, err := m.signTogether("sign the beacon", key.share, quorum.Beacon, s.digest)
	if err != nil {
		return err
	}
	roster, err := group(m, s.book.listing, envelopes, beacon)
	if err != nil {
		return err
	}
	if err := openAll(ctx, envelopes, s.keys); err != nil {
		return context.Cause(ctx)
	}

	engine, without := a.proposal.Terms.Engine, ""
	if lost := slices.IndexFunc(a.n.everyone(), func(i int) bool { return !slices.Contains(m.inv.Parties, i) }); lost >= 0 {
		engine, without = market.Lattice, a.n.name(lost)
	}
	in := input(roster, envelopes, digest, s.keys)
	if without != "" {
		in = twoOfThree(in, m.inv.Parties, a.n.self)
	}
	if err := a.spendAttempt(); err != nil {
		return err
	}
	result, cost, err := secure.Run(engine, m, roster.Plan, in, watch.circuit)
	if err != nil {
		return fmt.Errorf("computing on shares (%s): %w", numbered(m.names), err)
	}

	watch.ands = cost.Ands
	watch.enter(Certifying)
	outcome := protocol.NewOutcome(s.book.listing, roster, result, without)
	outcome.Proof = protocol.Proof{Announcement: s.digest, Envelopes: digest, Beacon: beacon, Key: key.statement}
	reach(a.log, StepCertificate)
	if outcome.Proof.Certificate, err = m.signTogether("sign the outcome", key.share, quorum.Certificate, outcome.Digest()); err != nil {
		return err
	}
	watch.stop()
	return a.finish(outcome)
}

// signTogether makes a threshold signature. A majority of valid shares will do,
// among those that arrive before the link fails.
func (m *meeting) signTogether(step mpc.Step, share *quorum.Share, domain quorum.Domain, d protocol.Digest) ([]byte, error) {
	said, linkErr := m.exchange(step, share.Sign(domain, d[:]))
	partials := make([][]byte, share.Public().Parties())
	for party, member := range m.inv.Parties {
		partials[member] = said[party]
	}
	signature, err := share.Public().Recover(domain, d[:], partials)
	switch {
	case err == nil:
		return signature, nil
	case linkErr != nil:
		return nil, linkErr
	}
	return nil, fmt.Errorf("%w at step %q: too few of %v signed the same thing; check that they run the same release: %w", mpc.ErrIntegrity, step, m.names, err)
}

// group plans the auction, and checks that every party has the same plan.
func group(m *meeting, listing *market.Listing, envelopes roster, beacon []byte) (*market.Roster, error) {
	standing := make([]bool, len(envelopes))
	for i, e := range envelopes {
		standing[i] = e.standing()
	}
	roster, err := listing.Roster(standing, beacon)
	if err != nil {
		return nil, err
	}
	dissenter, err := m.compare("compare the groups", protocol.Sum("groups", struct {
		Groups   [][]int
		Selector ddsm.Selector
		Coins    int
	}{roster.Groups, roster.Plan.Selector, roster.Plan.CoinBytes()}))
	if err == nil && dissenter != "" {
		err = fmt.Errorf("%w: %s groups the same buyers differently; check that it runs the same release", mpc.ErrIntegrity, dissenter)
	}
	return roster, err
}

// input lays out this node's shares of the prices and of the coins, one part
// for each of its keys.
func input(r *market.Roster, envelopes roster, digest protocol.Digest, keys []shareKey) circuit.Input {
	order := slices.Concat(r.Sellers, r.Buyers)
	in := circuit.Input{Masked: make([]uint32, len(order))}
	for i, participant := range order {
		in.Masked[i] = envelopes[participant].Masked
	}
	for k, part := range []*circuit.Part{&in.A, &in.B}[:len(keys)] {
		part.Coins, part.Pads = keys[k].Coins(digest, r.Plan.CoinBytes()), make([]uint32, len(order))
		for i, participant := range order {
			part.Pads[i] = envelopes[participant].open(keys)[k]
		}
	}
	return in
}

// twoOfThree turns a replicated input into one of two XOR shares. Member i holds
// parts i and i+1, so a survivor whose successor is the lost node is alone in
// holding that node's part, and adds it to its own.
func twoOfThree(in circuit.Input, survivors []int, self int) circuit.Input {
	if !slices.Contains(survivors, (self+1)%protocol.ReplicatedNodes) {
		subtle.XORBytes(in.A.Coins, in.A.Coins, in.B.Coins)
		for i, pad := range in.B.Pads {
			in.A.Pads[i] ^= pad
		}
	}
	in.B = circuit.Part{}
	return in
}

// finish stores a certified outcome, after which the share keys are deleted.
func (a *auction) finish(outcome *protocol.Outcome) error {
	return a.apply(certified, func(record *store.Auction, w *write) error {
		record.Counted, record.Halt, record.Without = len(outcome.Roster), "", outcome.RecoveredWithout
		w.outcome = protocol.Encode(outcome)
		return nil
	})
}

// numbered explains the numbers by which an engine's errors name the parties.
func numbered(names []string) string {
	labels := make([]string, len(names))
	for party, name := range names {
		labels[party] = fmt.Sprintf("party %d is %s", party, name)
	}
	return strings.Join(labels, ", ")
}

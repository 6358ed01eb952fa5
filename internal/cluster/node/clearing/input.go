package clearing

import (
	"crypto/subtle"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
)

// A draw is what one node brings to the computation on shares.
type draw struct {
	ledger.Contents
	roster    *market.Roster
	prices    []bidtable.Price
	envelopes protocol.Digest // of the set to which the nodes are bound
	organiser market.Key
	engine    market.Engine

	// A recovery runs without one node, on two XOR shares. Member i holds parts i and
	// i+1, so the survivor whose successor is lost is alone in holding that node's
	// part, and folds it onto its own.
	without string
	folds   bool
}

// run computes the outcome, all but its proof.
func (d draw) run(link mpc.Link, watch func(secure.Progress)) (*protocol.Outcome, mpc.Cost, error) {
	if d.Announcement.Proposal.Private() {
		return d.runPrivate(link, watch)
	}
	result, cost, err := secure.Run(d.engine, link, d.roster.Plan, d.input(d.roster.Plan.CoinBytes()), watch)
	if err != nil {
		return nil, cost, err
	}
	return protocol.NewOutcome(d.Table.Listing, d.roster, result, d.without), cost, nil
}

// input lays out this node's shares of the prices and of the coins, one part
// for each of its keys.
func (d draw) input(coinBytes int) circuit.Input {
	order := slices.Concat(d.roster.Sellers, d.roster.Buyers)
	in := circuit.Input{Masked: make([]uint32, len(order))}
	for i, participant := range order {
		in.Masked[i] = d.prices[participant].Masked
	}
	for k, part := range []*circuit.Part{&in.A, &in.B}[:len(d.Keys)] {
		part.Coins, part.Pads = d.Keys[k].Coins(d.envelopes, coinBytes), make([]uint32, len(order))
		for i, participant := range order {
			part.Pads[i] = d.prices[participant].Pad(d.Keys, k)
		}
	}
	if d.folds {
		subtle.XORBytes(in.A.Coins, in.A.Coins, in.B.Coins)
		for i, pad := range in.B.Pads {
			in.A.Pads[i] ^= pad
		}
	}
	if d.without != "" {
		in.B = circuit.Part{}
	}
	return in
}

package remote

import (
	"context"
	"crypto/ed25519"
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// An Operator gives commands to their own running node. The node's private key
// is the credential, so it takes access to the node's folder.
type Operator struct {
	Name  string // for messages
	Key   ed25519.PrivateKey
	Addrs []string // where the node can be reached from here

	Network wire.Network // nil, except in a simulation
}

// Retry lifts the halt that follows a failed integrity check. It does no harm
// to a closed auction that is not halted.
func (o Operator) Retry(ctx context.Context, id string) (Report, error) {
	return o.command(ctx, protocol.Command{Action: protocol.Retry, Auction: id})
}

// Recover asks to finish a closed auction of the replicated engine without the
// named node. The node refuses after a failed check, and while the named node
// answers. It remembers the request until that node returns, and starts once the
// other remaining operator has made the same one. A later request replaces it.
func (o Operator) Recover(ctx context.Context, id, without string) (Report, error) {
	return o.command(ctx, protocol.Command{Action: protocol.Recover, Auction: id, Without: without})
}

// RecoverTrustingPartner is [Operator.Recover] without those conditions. The other
// remaining node could read bids and set the outcome.
func (o Operator) RecoverTrustingPartner(ctx context.Context, id, without string) (Report, error) {
	return o.command(ctx, protocol.Command{Action: protocol.Recover, Auction: id, Without: without, TrustPartner: true})
}

// Withdraw takes back a request to recover, if there is one, and drops a recovery
// that is under way.
func (o Operator) Withdraw(ctx context.Context, id string) (Report, error) {
	return o.command(ctx, protocol.Command{Action: protocol.Withdraw, Auction: id})
}

func (o Operator) command(ctx context.Context, command protocol.Command) (r Report, err error) {
	_, identity, err := ed25519.GenerateKey(nil)
	if err != nil {
		return r, err
	}
	host, err := o.Network.NewHost(identity)
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, host.Close()) }()
	command.Caller = protocol.KeyOf(identity)
	alone := protocol.Cluster{Members: []protocol.Member{{Name: o.Name, Key: protocol.KeyOf(o.Key), Addrs: o.Addrs}}}
	status, err := wire.Command.Do(ctx, wire.NewCaller(host, alone, defaultTimeout), 0, command.Signed(o.Key))
	return newReport(o.Name, status), nameUnknown(command.Auction, err)
}

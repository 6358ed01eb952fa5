package allnodes

import (
	"fmt"

	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// Command carries out what the node's own operator asks.
func (a *Auction) Command(c protocol.Command) error {
	if c.Action == protocol.Cancel {
		return a.ballot.Cast(errDrawn)
	}
	if err := clearing.Commandable(a.ledger.Read().State, c.Action); err != nil {
		return err
	}
	change, err := a.changeFor(c)
	if err != nil {
		return err
	}
	defer a.Reconsider()
	return a.CarryOut(c, change)
}

func (a *Auction) changeFor(c protocol.Command) (func(*store.Auction) error, error) {
	switch c.Action {
	case protocol.Retry:
		return retry, nil
	case protocol.Recover:
		return a.request(c)
	case protocol.Withdraw:
		return func(record *store.Auction) error {
			dropRequest(record)
			return nil
		}, nil
	}
	return nil, fmt.Errorf("there is no command %.40q", c.Action)
}

// retry lifts a halt, and forgets no failed check.
func retry(record *store.Auction) error {
	record.FailedCheck = record.CheckFailed()
	record.Halt = ""
	if record.Broken >= clearing.MaxComputations {
		record.Broken = 0
	}
	return nil
}

// request asks the named node how it is, and returns the change that records a
// request to recover without it.
func (a *Auction) request(c protocol.Command) (func(*store.Auction) error, error) {
	lost, err := a.lost(c)
	if err != nil {
		return nil, err
	}
	gone := !c.TrustPartner && a.peers.Probe(lost, a)
	return func(record *store.Auction) error {
		if record.Covered != nil {
			return fmt.Errorf("no recovery: %w", errCovered)
		}
		objection := a.objection(*record, lost, gone)
		if objection != nil && !c.TrustPartner {
			return objection
		}
		if record.Recoveries >= MaxRecoveries {
			record.Recoveries = 0
		}
		record.Without, record.TrustPartner = a.Me.Name(lost), c.TrustPartner
		return nil
	}, nil
}

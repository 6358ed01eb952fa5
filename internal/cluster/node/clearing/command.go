package clearing

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// Command carries out what the node's own operator asks.
func (cl *Clearer) Command(c protocol.Command) error {
	if err := commandable(cl.ledger.Read().State, c.Action); err != nil {
		return err
	}
	change, err := cl.changeFor(c)
	if err != nil {
		return err
	}
	defer cl.Reconsider()
	err = cl.ledger.Amend(func(record *store.Auction) error {
		if err := commandable(record.State, c.Action); err != nil {
			return err
		}
		return change(record)
	})
	if err == nil {
		cl.Log.Info("the operator gave a command", "command", c.Action, "without", c.Without, "trust_partner", c.TrustPartner)
	}
	return err
}

func commandable(state protocol.State, action protocol.Action) error {
	err := ledger.Clearable(state)
	if errors.Is(err, protocol.ErrStillOpen) {
		return fmt.Errorf("%w: there is nothing to %.40s before it closes", err, action)
	}
	return err
}

func (cl *Clearer) changeFor(c protocol.Command) (func(*store.Auction) error, error) {
	switch c.Action {
	case protocol.Retry:
		return retry, nil
	case protocol.Recover:
		return cl.request(c)
	case protocol.Withdraw:
		return func(record *store.Auction) error {
			dropRequest(record)
			return nil
		}, nil
	}
	return nil, fmt.Errorf("there is no command %.40q", c.Action)
}

// retry lifts a halt or brings retired trios back, and forgets no failed check.
func retry(record *store.Auction) error {
	record.FailedCheck = ledger.CheckFailed(*record)
	if record.Halt = ""; record.Broken >= MaxComputations {
		record.Broken = 0
	}
	for absent := range record.Trios {
		amendTrio(record, absent, func(t *store.Trio) { t.Retired, t.Broken = false, 0 })
	}
	return nil
}

// request asks the named node how it is, and returns the change that records a
// request to recover without it.
func (cl *Clearer) request(c protocol.Command) (func(*store.Auction) error, error) {
	lost, err := cl.lost(c)
	if err != nil {
		return nil, err
	}
	gone := !c.TrustPartner && cl.peers.Probe(lost, cl)
	return func(record *store.Auction) error {
		if record.Covered != nil {
			return fmt.Errorf("no recovery: %w", errCovered)
		}
		if err := cl.objection(*record, lost, gone); err != nil && !c.TrustPartner {
			return err
		}
		if record.Recoveries >= MaxRecoveries {
			record.Recoveries = 0
		}
		record.Without, record.TrustPartner = cl.Me.Name(lost), c.TrustPartner
		return nil
	}, nil
}

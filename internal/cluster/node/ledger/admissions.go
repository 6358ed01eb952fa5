package ledger

import (
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// # Why admissions keep the guarantees
//
// There is one log. A node endorses one admission under each number, and stores that pledge before
// it signs. It does so only once it holds all lower numbers, each with enough endorsements. Enough
// is all nodes or three of four, so two admissions of one number would share an honest endorser.
//
// Every roster can be drawn. An honest endorser of the last admission has checked it against
// all before it, and has put all rows of all versions side by side to the opening's limits. Any
// roster is a part of that list. So a node takes an endorsed admission without a check of its own, in
// any live state, and no node refuses an envelope that another has taken.
//
// No standing bid is lost or altered. An admission changes no envelope. An envelope names its rows by
// their digest, under its bidder's signature, and is ranked as ever. No other key can get its ids. A node
// stores an admission before any envelope that names it, and serves it as long as that envelope.
//
// There is one draw. The rows, and the conflicts among them, follow from the list and the admissions
// that the roster's envelopes name. Others have no effect, however late they come. So the roster's
// digest still fixes all that is computed, and with that digest every coin, cover and private pad.
//
// The organiser can split the nodes between two admissions of one number. That ends further
// admissions, and holds up no bid and no outcome.

// Pledge records that this node endorses the next admission, which the organiser has signed. Check
// reports why it does not fit those before it. An admission that the node holds needs no pledge.
func (l *Ledger) Pledge(a protocol.Admission, check func(Contents) error) error {
	c := l.Read()
	needed, err := l.needsPledge(c.Auction, a)
	if !needed {
		return err
	}
	// The check is slow, and bids must not wait for it. The admissions before a never change.
	if err := check(c); err != nil {
		return err
	}
	a.Endorsements = nil
	return l.update(func(record *store.Auction, _ *write) error {
		needed, err := l.needsPledge(*record, a)
		if needed {
			record.Pledge = &a
		}
		return err
	})
}

func (l *Ledger) needsPledge(record store.Auction, a protocol.Admission) (bool, error) {
	switch {
	case record.State != protocol.Open:
		return false, Refusal(record.State)
	case l.Due(record):
		return false, protocol.ErrClosed
	case a.Number <= len(record.Admissions):
		return false, same(record.Admissions[a.Number-1], a)
	case a.Number > len(record.Admissions)+1:
		return false, lacking(len(record.Admissions) + 1)
	case record.Pledged() != nil:
		return false, same(*record.Pledged(), a)
	}
	return true, nil
}

// KeepAdmissions stores verified admissions, which must follow on from those that are held.
func (l *Ledger) KeepAdmissions(admissions ...protocol.Admission) error {
	return l.update(func(record *store.Auction, _ *write) error {
		if record.State == protocol.Opening || record.State.Final() {
			return Refusal(record.State)
		}
		for _, a := range admissions {
			held := record.Admissions
			switch {
			case a.Number > len(held)+1:
				return lacking(len(held) + 1)
			case a.Number == len(held)+1:
				record.Admissions, record.Pledge = append(slices.Clip(held), a), nil
			case same(held[a.Number-1], a) != nil:
				return protocol.ErrNumberTaken // which takes two faulty nodes
			}
		}
		return nil
	})
}

func same(held, a protocol.Admission) error {
	if held.Digest() != a.Digest() {
		return protocol.ErrNumberTaken
	}
	return nil
}

func lacking(number int) error {
	return fmt.Errorf("admission %d comes first: %w", number, protocol.ErrUnknownAdmission)
}

// AdmittedBuyers is what admissions add to the listed buyers.
func (c Contents) AdmittedBuyers() int {
	if c.Table == nil {
		return c.MoreBuyers
	}
	return c.Table.MoreBuyers()
}

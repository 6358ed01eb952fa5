package node

import (
	"fmt"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

func (n *Node) routeAdmissions(s *wire.Server) {
	wire.Admissions.Handle(s, n.admissionIndex)
	wire.Pledged.HandleOrganiser(s, n.pledged)
	wire.EndorseAdmission.HandleOrganiser(s, n.endorseAdmission)
	wire.PublishAdmission.HandleOrganiser(s, n.publishAdmission)
}

// table is a live auction's, even if that is withheld: two damaged nodes can mend each other.
func (n *Node) table(id string) (*bidtable.Table, error) {
	withheld := n.mender.Withheld(id)
	if withheld != nil && withheld.Table != nil {
		return withheld.Table, nil
	}
	return n.soundTable(id)
}

func (n *Node) admissionIndex(r *wire.Request, request wire.AdmissionsRequest) (wire.AdmissionIndex, error) {
	withheld := n.withheld(request.Auction)
	if withheld != nil && r.Member < 0 {
		return wire.AdmissionIndex{}, withheld // it may have lost the key's envelope
	}
	table, err := n.table(request.Auction)
	if err != nil {
		return wire.AdmissionIndex{}, err
	}
	return table.AdmissionIndex(request.Bidder), nil
}

func (n *Node) admissionChunk(id string, number, offset int) (wire.Chunk, error) {
	table, err := n.table(id)
	if err != nil {
		return wire.Chunk{}, err
	}
	encoded := table.EncodedAdmission(number)
	if encoded == nil {
		return wire.Chunk{}, protocol.ErrUnknownAdmission
	}
	rest := encoded[max(0, min(offset, len(encoded))):]
	return wire.Chunk{Size: len(encoded), Data: rest[:min(len(rest), wire.ChunkBytes)]}, nil
}

func (n *Node) pledged(_ *wire.Request, id string) (*protocol.Admission, error) {
	a, err := n.find(id)
	if err != nil {
		return nil, err
	}
	return a.ledger.Read().Pledged(), nil
}

// attachedAdmission reads the one that follows a request. It is not verified.
func (n *Node) attachedAdmission(r *wire.Request, id string) (*ledger.Ledger, protocol.Admission, error) {
	encoded, err := r.Attachment(protocol.MaxAdmissionBytes)
	if err != nil {
		return nil, protocol.Admission{}, err
	}
	auction, err := n.find(id)
	if err != nil {
		return nil, protocol.Admission{}, err
	}
	c := auction.ledger.Read()
	if !c.Announced() {
		return nil, protocol.Admission{}, c.Refusal()
	}
	a, err := protocol.Decode[protocol.Admission](encoded)
	return auction.ledger, a, err
}

func (n *Node) endorseAdmission(r *wire.Request, id string) (protocol.Hex, error) {
	l, a, err := n.attachedAdmission(r, id)
	if err != nil {
		return nil, err
	}
	if err := a.VerifyUnendorsed(n.me.Cluster, l.Read().Announcement); err != nil {
		return nil, err
	}
	err = l.Pledge(a, func(c ledger.Contents) error {
		if err := checkFit(c.Table.Listing, c.Admissions, a); err != nil {
			return fmt.Errorf("%w: %w", protocol.ErrUnfit, err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return a.Endorse(n.me.Key), nil
}

// checkFit depends on public documents alone, so all sound nodes agree on it.
func checkFit(listing *market.Listing, before protocol.Admissions, a protocol.Admission) error {
	if err := before.CheckBudget(a); err != nil {
		return err
	}
	amended := before.Of(listing)
	if err := amended.Check(a.Amendment); err != nil {
		return err
	}
	return secure.CheckAmended(amended.Then(a.Amendment))
}

func (n *Node) publishAdmission(r *wire.Request, id string) (none wire.None, err error) {
	l, a, err := n.attachedAdmission(r, id)
	if err != nil {
		return none, err
	}
	if err := a.Verify(n.me.Cluster, l.Read().Announcement); err != nil {
		return none, err
	}
	return none, l.KeepAdmissions(a)
}

// Amendments are those of an unfinished auction. [Node.Standing] marks their rows after those of the list.
// An outcome has those that counted.
func (n *Node) Amendments(id string) ([]market.Amendment, error) {
	table, err := n.table(id)
	if err != nil {
		return nil, err
	}
	return table.Admissions().Of(table.Listing).Amendments, nil
}

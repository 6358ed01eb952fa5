package node

import (
	"bytes"
	"context"
	"crypto/rand"
	"slices"

	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/network"
)

// A meeting is the live exchange of one attempt. Its parties are numbered from
// 0, and so differ from the members' positions if one is left out.
type meeting struct {
	*mpc.Meter
	link  *network.Link
	inv   wire.Invitation
	names []string        // by party
	name  protocol.Digest // of the attempt, from every party's nonce
}

func newNonce() (nonce protocol.Digest) {
	_, _ = rand.Read(nonce[:]) // it never fails
	return nonce
}

// meet gets a stream to every other party: of two, the earlier one dials.
func (v *venue) meet(ctx context.Context, a arrival) (*meeting, error) {
	n, self := v.n, slices.Index(a.Parties, v.n.self)
	m := &meeting{inv: a.Invitation}
	streams := make([]network.Stream, len(a.Parties))
	streams[0] = a.stream
	call := wire.Join
	if self == 0 {
		call = wire.Invite
	}
	dials, dialCtx := errgroup.WithContext(ctx)
	for party, member := range a.Parties {
		m.names = append(m.names, n.name(member))
		if party > self {
			dials.Go(func() (err error) {
				_, streams[party], err = call.Open(dialCtx, n.caller, member, a.Invitation, nil)
				return err
			})
		}
	}
	dials.Go(func() (err error) {
		for party := 1; party < self && err == nil; party++ {
			streams[party], err = v.await(dialCtx, a.Parties[party], a.Invitation)
		}
		return err
	})
	if err := dials.Wait(); err != nil {
		for _, s := range streams {
			if s != nil {
				_ = s.Reset()
			}
		}
		return nil, err
	}
	timing := n.config.Timing
	m.link = network.NewLink(ctx, self, m.names, streams, network.Timeouts{Silence: timing.Silence, Patience: timing.Patience})
	m.Meter = &mpc.Meter{Link: m.link}
	return m, nil
}

// greet names the attempt. The name has this node's fresh nonce in it, so a
// message that mentions it was made for this attempt and no other.
func (m *meeting) greet() error {
	nonce := newNonce()
	nonces, err := m.exchange("greet", nonce[:])
	m.name = protocol.Sum("attempt", struct {
		Auction string
		Parties []int
		Nonces  [][]byte
	}{m.inv.Auction, m.inv.Parties, nonces})
	return err
}

// exchange sends msg to all, and returns every party's message of the same
// size, its own included. After an error, those not yet received are nil.
func (m *meeting) exchange(step mpc.Step, msg []byte) (all [][]byte, err error) {
	all = make([][]byte, m.Parties())
	all[m.Self()] = msg
	for party := range all {
		if party != m.Self() && err == nil {
			err = m.Send(party, step, msg)
		}
	}
	for party := range all {
		if party != m.Self() && err == nil {
			all[party], err = m.Recv(party, step, len(msg))
		}
	}
	return all, err
}

// compare has every party say a digest, and returns the name of the first one
// that says another than this node, or "".
func (m *meeting) compare(step mpc.Step, d protocol.Digest) (dissenter string, err error) {
	said := protocol.Sum("attempt "+string(step), []protocol.Digest{m.name, d})
	all, err := m.exchange(step, said[:])
	if err != nil {
		return "", err
	}
	if party := slices.IndexFunc(all, func(theirs []byte) bool { return !bytes.Equal(theirs, said[:]) }); party >= 0 {
		return m.names[party], nil
	}
	return "", nil
}

package node

import (
	"context"
	"errors"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
)

// A skewedOpening flips the first bit that is opened, for both ends of a link.
type skewedOpening struct {
	mpc.Link
	sent, received bool
}

func flipOnce(done *bool, step mpc.Step, msg []byte) []byte {
	if *done || step != "open" || len(msg) == 0 {
		return msg
	}
	*done = true
	return append([]byte{msg[0] ^ 1}, msg[1:]...)
}

func (l *skewedOpening) Send(to int, step mpc.Step, msg []byte) error {
	return l.Link.Send(to, step, flipOnce(&l.sent, step, msg))
}

func (l *skewedOpening) Recv(from int, step mpc.Step, size int) ([]byte, error) {
	msg, err := l.Link.Recv(from, step, size)
	return flipOnce(&l.received, step, msg), err
}

// Frame makes the victim's check fail in attempts of three, and changes a price in
// a recovery.
func Frame(victim int) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		if m.Parties() == 2 {
			m.Link = &skewedOpening{Link: m.Link}
			return a.clearer.Attempt(ctx, m)
		}
		m.Link = tamperingLink{m.Link, func(to int, step mpc.Step, msg []byte) ([]byte, error) {
			if to == victim && step == "check" {
				msg[0] ^= 1
			}
			return msg, nil
		}}
		return a.clearer.Attempt(ctx, m)
	}
}

// StallThree breaks off every attempt but a recovery.
func StallThree(ctx context.Context, a *cheater, m *attempt.Session) error {
	if m.Parties() > 2 {
		return errors.New("hanging up")
	}
	return a.clearer.Attempt(ctx, m)
}

// FailUnheard stands for an honest node whose check fails after its peers have left.
func FailUnheard(_ context.Context, _ *cheater, m *attempt.Session) error {
	m.Link = tamperingLink{m.Link, func(int, mpc.Step, []byte) ([]byte, error) { return nil, errors.New("nobody listens") }}
	return mpc.BlameOthers(m, "a proof does not hold")
}

// ConfirmTo confirms the binding to one party alone, which leaves that one drawing
// and the other bound.
func ConfirmTo(believer int) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		digest := a.ledger.Read().Table.All().Digest()
		_, _ = m.Exchange("claim a roster", append([]byte{0}, digest[:]...)) // not bound
		_, _ = m.Compare("offer a roster", digest)
		said := protocol.Sum("attempt confirm the binding", []protocol.Digest{m.Name, digest})
		_ = m.Send(believer, "confirm the binding", said[:])
		<-ctx.Done()
		return context.Cause(ctx)
	}
}

// Certify signs an outcome with the shares of nodes that work together.
func Certify(o *protocol.Outcome, nodes ...*Node) (err error) {
	digest, partials := o.Digest(), make([][]byte, len(nodes[0].me.Cluster.Members))
	var public *quorum.Public
	for _, n := range nodes {
		key, _ := n.key.Get()
		public, partials[n.me.Self] = key.Share.Public(), key.Share.Sign(quorum.Certificate, digest[:])
	}
	o.Proof.Certificate, err = public.Recover(quorum.Certificate, digest[:], partials)
	return err
}

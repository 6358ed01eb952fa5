package node

import (
	"context"
	"errors"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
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
			return a.Task.Attempt(ctx, m)
		}
		m.Link = tamperingLink{m.Link, func(to int, step mpc.Step, msg []byte) ([]byte, error) {
			if to == victim && step == "check" {
				msg[0] ^= 1
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
}

// StallThree breaks off every attempt but a recovery.
func StallThree(ctx context.Context, a *cheater, m *attempt.Session) error {
	if m.Parties() > 2 {
		return errors.New("hanging up")
	}
	return a.Task.Attempt(ctx, m)
}

// FailUnheard stands for an honest node whose check fails after its peers have left.
func FailUnheard(step mpc.Step) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		failed := false
		m.Link = tamperingLink{m.Link, func(_ int, at mpc.Step, msg []byte) ([]byte, error) {
			if failed = failed || at == step; failed {
				return nil, mpc.BlameOthers(m, "a proof does not hold")
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
}

// FalseAlarm says that a check has failed, in place of the message of that step.
func FalseAlarm(step mpc.Step) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		link := m.Link
		m.Link = tamperingLink{link, func(_ int, at mpc.Step, msg []byte) ([]byte, error) {
			if at == step {
				mpc.Alarm(link)
				return nil, errors.New("hanging up")
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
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

// KeepSignatures keeps the last opening from carol, so that alice alone signs the covered
// outcome. It gives no signature, and tells shown of the covered outcome that only it has.
func KeepSignatures(shown chan<- wire.Uncovering) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		a.liar.shown = shown
		m.Link = muteLink{m.Link, func(to int, step mpc.Step) bool {
			return step == "sign the covered outcome" || to == 2 && a.view().Progress.Phase == circuit.OpeningWinners
		}}
		return a.Task.Attempt(ctx, m)
	}
}

type muteLink struct {
	mpc.Link
	mute func(to int, step mpc.Step) bool
}

func (l muteLink) Send(to int, step mpc.Step, msg []byte) error {
	if l.mute(to, step) {
		return nil
	}
	return l.Link.Send(to, step, msg)
}

func (l muteLink) Recv(from int, step mpc.Step, size int) ([]byte, error) {
	if from == 2 && step == "sign the covered outcome" {
		return nil, errors.New("not waiting for carol")
	}
	return l.Link.Recv(from, step, size)
}

// Drip takes its time over every message.
func Drip(ctx context.Context, a *cheater, m *attempt.Session) error {
	m.Link = tamperingLink{m.Link, func(_ int, _ mpc.Step, msg []byte) ([]byte, error) {
		wire.Pause(ctx, 10*time.Second)
		return msg, nil
	}}
	return a.Task.Attempt(ctx, m)
}

package simulation

import (
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"io"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/network"
)

// The wire format, as an eavesdropper would learn it from package wire.
const (
	frameHeader = 6 // version, kind, length
	callVersion = 1
	dataFrame   = 0
	alarmFrame  = 3
	callHeader  = 2 + len(protocol.Digest{}) // version, call, cluster

	lookupCall, submitCall, orderCall = 3, 5, 6
	contributeCall, followCall        = 13, 14
	envelopesCall, entriesCall        = 15, 20
	inviteCall, joinCall              = 16, 17
	fetchCall, uncoverCall            = 4, 50
	offerCall, shareKeysCall          = 51, 53
	indexCall, agreeCall              = 54, 56
	extendCall                        = 58
	changesCall                       = 57
	admissionsCall, pledgedCall       = 60, 61
	endorseCall, publishCall          = 62, 63
)

// The first messages that each party of an attempt sends to each other one.
const (
	greetMessage = iota
	nameMessage
)

// A preamble names the messages that come before the engine's, in order. A recovery has no commitment.
type preamble []string

var (
	preambleOfThree = preamble{"greeting", "greeting", "claim", "offer", "binding", "start", "beacon", "groups", "commitment"}
	preambleOfTrio  = preamble{"greeting", "greeting", "binding", "beacon", "groups"}
)

func (p preamble) at(name string) int { return slices.Index(p, name) }

func (p *plan) preamble() preamble {
	if p.spare() {
		return preambleOfTrio
	}
	return preambleOfThree
}

// A reply is the answer to a call, or a refusal.
type reply[A any] struct {
	_       struct{} `cbor:",toarray"`
	Refusal *cbor.RawMessage
	Answer  A
}

// A tappedHost shows the oracles all that a node sends, and lets the liar change it.
type tappedHost struct {
	wire.Host
	process *process
}

func (h tappedHost) Dial(ctx context.Context, to network.Peer, protocol string) (network.Stream, error) {
	s, err := h.Host.Dial(ctx, to, protocol)
	if err != nil {
		return nil, err
	}
	return &tap{Stream: s, process: h.process, peer: h.process.w.net.who(to.Key), dialled: true}, nil
}

func (h tappedHost) Handle(protocol string, serve func(network.Stream, ed25519.PublicKey)) {
	h.Host.Handle(protocol, func(s network.Stream, from ed25519.PublicKey) {
		serve(&tap{Stream: s, process: h.process, peer: h.process.w.net.who(from)}, from)
	})
}

// A tap is a node's end of one stream.
type tap struct {
	network.Stream
	*process
	peer    int
	dialled bool

	in, out    []byte // frames that are not whole yet
	call       byte   // the last one made, by either end
	body       []byte // of its request
	messages   int    // of an attempt, sent so far
	silent     bool   // the liar sends nothing more on it
	transcript *transcript
	offer      *offer // that followed the request
}

// cutFrame returns the first frame if it is whole, and the rest.
func cutFrame(b []byte) (frame, rest []byte) {
	if len(b) >= frameHeader {
		if size := frameHeader + int(binary.BigEndian.Uint32(b[2:])); size <= len(b) {
			return b[:size:size], b[size:]
		}
	}
	return nil, b
}

func newFrame(version, kind byte, payload []byte) []byte {
	return append(binary.BigEndian.AppendUint32([]byte{version, kind}, uint32(len(payload))), payload...)
}

func (t *tap) noteRequest(request []byte) {
	if len(request) >= callHeader && request[0] == protocol.Version {
		t.call, t.body = request[1], request[callHeader:]
	}
}

func (t *tap) inAttempt() bool { return t.call == inviteCall || t.call == joinCall }

// parties are the members that take part in the stream's attempt, in the engine's order.
func (t *tap) parties() []int {
	inv, _ := protocol.Decode[wire.Invitation](t.body) // the node could read it
	if t.call == joinCall && !t.w.spare() {            // only the leader's invitation counts, and two need no join
		return []int{0, 1, 2}
	}
	return inv.Parties
}

func (t *tap) Read(b []byte) (int, error) {
	n, err := t.Stream.Read(b)
	if t.dialled || t.inAttempt() {
		return n, err
	}
	var frame []byte
	frame, t.in = cutFrame(append(t.in, b[:n]...))
	if frame != nil && !t.w.noteOffer(t, frame[frameHeader:]) {
		t.noteRequest(frame[frameHeader:])
		t.w.noteEnvelope(t)
		if !t.honest() && t.w.intercepts(t) {
			b[n-1] ^= 1 // so the liar's own node refuses it
		}
	}
	return n, err
}

func (t *tap) Write(b []byte) (int, error) {
	for t.out = append(t.out, b...); ; {
		var frame []byte
		if frame, t.out = cutFrame(t.out); frame == nil {
			return len(b), nil
		}
		if t.dead.Load() {
			return 0, io.ErrClosedPipe
		}
		if err := t.send(frame); err != nil {
			return 0, err
		}
	}
}

func (t *tap) send(frame []byte) error {
	w, payload, isCall := t.w, frame[frameHeader:], frame[0] == callVersion
	isMessage := !isCall && frame[1] == dataFrame
	if isCall && t.dialled {
		t.noteRequest(payload)
	}
	w.locked(func() { w.keep(trace{member: t.member, medium: inTraffic, to: t.peer}, payload) })
	switch {
	case !t.honest():
		frame = w.lie(t, slices.Clone(frame))
	case isMessage:
		w.observeMessage(t, payload)
	case isCall && !t.dialled && t.call == submitCall:
		w.observeReceipt(t, payload)
	case isCall && !t.dialled && t.call == extendCall:
		w.observeExtension(t, payload)
	case isCall && !t.dialled && t.call == endorseCall:
		w.observeEndorsement(t, payload)
	case isCall && !t.dialled && t.call == uncoverCall:
		w.observeUncovering(t, payload)
	case isCall && !t.dialled && t.call == fetchCall:
		w.observeFetch(t, payload)
	case isCall && !t.dialled && t.call == agreeCall:
		w.observeGossip(t, payload)
	}
	_, err := t.Stream.Write(frame)
	if isMessage {
		t.messages++
		w.reach(t.member, sending)
	}
	return err
}

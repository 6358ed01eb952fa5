package network

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"math/big"
	"net"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	p2pprotocol "github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	p2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
)

// The dates of a certificate that is valid whatever a clock says. RFC 5280 sets
// the second aside for certificates that never expire.
var (
	sinceEver = time.Date(1950, time.January, 1, 0, 0, 0, 0, time.UTC)
	forEver   = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)
)

// security is libp2p's TLS handshake, without its dependence on clocks.
//
// libp2p dates a certificate from an hour before the program starts, for a
// century, so a host that starts with a fast clock is refused until the others'
// clocks catch up. Those dates protect nothing: a peer chooses its own, and is
// known by the identity key that signs the certificate's key. So this host's
// certificate is valid at all times, and a peer's dates are not read. Every other
// check is libp2p's.
type security struct {
	local    peer.ID
	identity *p2ptls.Identity
}

func newSecurity(key crypto.PrivKey) (*security, error) {
	local, err := peer.IDFromPrivateKey(key)
	if err != nil {
		return nil, err
	}
	identity, err := p2ptls.NewIdentity(key, p2ptls.WithCertTemplate(&x509.Certificate{
		SerialNumber: big.NewInt(1),
		Subject:      pkix.Name{SerialNumber: "1"}, // an issuer may not be empty
		NotBefore:    sinceEver,
		NotAfter:     forEver,
	}))
	if err != nil {
		return nil, err
	}
	return &security{local, identity}, nil
}

func (*security) ID() p2pprotocol.ID { return p2ptls.ID }

func (s *security) SecureInbound(ctx context.Context, plain net.Conn, expected peer.ID) (sec.SecureConn, error) {
	return s.handshake(ctx, tls.Server, plain, expected)
}

func (s *security) SecureOutbound(ctx context.Context, plain net.Conn, expected peer.ID) (sec.SecureConn, error) {
	return s.handshake(ctx, tls.Client, plain, expected)
}

// handshake accepts any identity if none is expected.
func (s *security) handshake(
	ctx context.Context, side func(net.Conn, *tls.Config) *tls.Conn, plain net.Conn, expected peer.ID,
) (sec.SecureConn, error) {
	conn := &secureConn{local: s.local}
	config, _ := s.identity.ConfigForPeer(expected)
	config.NextProtos = append([]string{yamux.ID}, config.NextProtos...)
	config.VerifyPeerCertificate = func(chain [][]byte, _ [][]*x509.Certificate) (err error) {
		conn.remoteKey, err = identityIn(chain)
		if err != nil {
			return err
		}
		conn.remote, err = peer.IDFromPublicKey(conn.remoteKey)
		if err != nil {
			return err
		}
		if expected != "" && conn.remote != expected {
			return sec.ErrPeerIDMismatch{Expected: expected, Actual: conn.remote}
		}
		return nil
	}
	conn.Conn = side(plain, config)
	err := conn.shake(ctx)
	if err != nil {
		_ = plain.Close()
		return nil, err
	}
	return conn, nil
}

// identityIn returns the identity key that vouches for a peer's certificate.
func identityIn(chain [][]byte) (crypto.PubKey, error) {
	if len(chain) != 1 {
		return nil, errors.New("the peer must show exactly one certificate")
	}
	certificate, err := x509.ParseCertificate(chain[0])
	if err != nil {
		return nil, err
	}
	certificate.NotBefore = sinceEver
	certificate.NotAfter = forEver
	return p2ptls.PubKeyFromCertChain([]*x509.Certificate{certificate})
}

type secureConn struct {
	*tls.Conn
	local, remote peer.ID
	remoteKey     crypto.PubKey
}

// shake runs the handshake. Anyone can reach its parsers, so a panic in one ends
// only the connection, as it does in libp2p.
func (c *secureConn) shake(ctx context.Context) (err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("the peer's handshake cannot be read")
		}
	}()
	err = c.HandshakeContext(ctx)
	if err == nil && c.remoteKey == nil {
		err = errors.New("the peer showed no certificate")
	}
	return err
}

func (c *secureConn) LocalPeer() peer.ID             { return c.local }
func (c *secureConn) RemotePeer() peer.ID            { return c.remote }
func (c *secureConn) RemotePublicKey() crypto.PubKey { return c.remoteKey }

// ConnState saves a round trip if the handshake has already chosen the multiplexer.
func (c *secureConn) ConnState() p2p.ConnectionState {
	if c.ConnectionState().NegotiatedProtocol != yamux.ID {
		return p2p.ConnectionState{}
	}
	return p2p.ConnectionState{StreamMultiplexer: yamux.ID, UsedEarlyMuxerNegotiation: true}
}

package network

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	p2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// inYear runs f with the clock at the start of a year from 2000 on.
func inYear(t *testing.T, year int, f func(t *testing.T)) {
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)))
		f(t)
	})
}

func identityOf(t *testing.T, name string) crypto.PrivKey {
	key, err := crypto.UnmarshalEd25519PrivateKey(keyOf(name))
	require.NoError(t, err)
	return key
}

// An end is one side of a handshake. A released one has libp2p's own TLS.
type end struct {
	sec.SecureTransport
	id peer.ID
}

func startEnd(t *testing.T, name string, year int, released bool) (e end) {
	inYear(t, year, func(t *testing.T) {
		var err error
		if released {
			e.SecureTransport, err = p2ptls.New(p2ptls.ID, identityOf(t, name), []upgrader.StreamMuxer{{ID: yamux.ID}})
		} else {
			e.SecureTransport, err = newSecurity(identityOf(t, name))
		}
		require.NoError(t, err)
		e.id, err = peerID(publicKeyOf(name))
		require.NoError(t, err)
	})
	return e
}

func shakeHands(t *testing.T, client, server end) error {
	near, far := net.Pipe()
	// A pipe has no buffer, so an alert waits for a reader who may be writing.
	require.NoError(t, errors.Join(near.SetDeadline(time.Now().Add(time.Second)), far.SetDeadline(time.Now().Add(time.Second))))
	check := func(conn sec.SecureConn, remote peer.ID) {
		assert.Equal(t, remote, conn.RemotePeer())
		assert.True(t, remote.MatchesPublicKey(conn.RemotePublicKey()))
		assert.EqualValues(t, yamux.ID, conn.ConnState().StreamMultiplexer)
	}
	served := make(chan error)
	go func() {
		conn, err := server.SecureInbound(t.Context(), far, "")
		if err == nil {
			check(conn, client.id)
			_, err = conn.Write([]byte{1})
		}
		served <- err
	}()
	conn, err := client.SecureOutbound(t.Context(), near, server.id)
	if err == nil {
		check(conn, server.id)
		_, err = io.ReadFull(conn, make([]byte, 1))
	}
	return errors.Join(err, <-served)
}

// The year in which an end started is what its clock said then. So this covers a
// clock that is wrong, and one that has been put right since.
func TestClocksPlayNoPartInAHandshake(t *testing.T) {
	years := []int{2000, 2027, 2200}
	for _, started := range years {
		alice := startEnd(t, "alice", started, false)
		for _, released := range []bool{false, true} {
			bob := startEnd(t, "bob", 2027, released)
			for _, now := range years {
				t.Run(fmt.Sprintf("started=%d/released=%t/now=%d", started, released, now), func(t *testing.T) {
					inYear(t, now, func(t *testing.T) {
						require.NoError(t, shakeHands(t, alice, bob))
						require.NoError(t, shakeHands(t, bob, alice))
					})
				})
			}
		}
	}

	fast, right := startEnd(t, "alice", 2028, true), startEnd(t, "bob", 2027, true)
	inYear(t, 2027, func(t *testing.T) {
		require.ErrorContains(t, shakeHands(t, right, fast), "not yet valid", "libp2p no longer needs the workaround")
	})
}

func TestACertificateStillNeedsItsIdentitysSignature(t *testing.T) {
	vouchedFor, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	other, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	signature, err := p2ptls.GenerateSignedExtension(identityOf(t, "alice"), vouchedFor.Public())
	require.NoError(t, err)
	certificate := func(key *ecdsa.PrivateKey, extensions ...pkix.Extension) []byte {
		template := &x509.Certificate{SerialNumber: big.NewInt(1), ExtraExtensions: extensions}
		der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
		require.NoError(t, err)
		return der
	}

	good := certificate(vouchedFor, signature)
	key, err := identityIn([][]byte{good})
	require.NoError(t, err)
	require.True(t, key.Equals(identityOf(t, "alice").GetPublic()))
	for problem, chain := range map[string][][]byte{
		"signature invalid": {certificate(other, signature)},
		"key extension":     {certificate(vouchedFor)},
		"exactly one":       {good, good},
		"malformed":         {good[1:]},
	} {
		_, err := identityIn(chain)
		require.ErrorContains(t, err, problem)
	}
}

type panicky struct{ net.Conn }

func (panicky) Read([]byte) (int, error) { panic("a slip in a parser") }

func TestAPanicInAHandshakeEndsOnlyItsConnection(t *testing.T) {
	near, far := net.Pipe()
	_, err := startEnd(t, "alice", 2027, false).SecureInbound(t.Context(), panicky{near}, "")
	require.ErrorContains(t, err, "handshake cannot be read")
	_, err = far.Read(make([]byte, 1))
	require.ErrorIs(t, err, io.EOF)
}

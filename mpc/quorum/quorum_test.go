package quorum_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/cloudflare/circl/sign/bls"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
)

var message = []byte("spring-2027")

func generate(n int, wrap func(mpc.Link) mpc.Link) ([]*quorum.Share, []error) {
	shares := make([]*quorum.Share, n)
	return shares, memlink.Run(context.Background(), n, func(link mpc.Link) (err error) {
		shares[link.Self()], err = quorum.Generate(wrap(link), []byte("session"))
		return err
	})
}

func honest(link mpc.Link) mpc.Link { return link }

// signedBy returns the partial signatures of the parties from first to last − 1.
func signedBy(shares []*quorum.Share, first, last int, d quorum.Domain) [][]byte {
	partials := make([][]byte, len(shares))
	for i := first; i < last; i++ {
		partials[i] = shares[i].Sign(d, message)
	}
	return partials
}

// fixture returns three stored shares and their beacon for message.
func fixture(t testing.TB) (shares []*quorum.Share, beacon []byte) {
	var stored struct {
		Shares [][]byte
		Beacon []byte
	}
	text, err := os.ReadFile("testdata/v1.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &stored))
	for _, b := range stored.Shares {
		s, err := quorum.ParseShare(b)
		require.NoError(t, err)
		require.Equal(t, b, s.Bytes())
		shares = append(shares, s)
	}
	return shares, stored.Beacon
}

func TestAnyMajorityGivesTheOneSignature(t *testing.T) {
	for n, majority := range map[int]int{2: 2, 3: 2, 4: 3, 7: 4} {
		t.Run(fmt.Sprint(n, " parties"), func(t *testing.T) {
			shares, errs := generate(n, honest)
			require.NoError(t, errors.Join(errs...))
			public, err := quorum.ParsePublic(shares[0].Public().Bytes())
			require.NoError(t, err)
			for i, s := range shares {
				require.Equal(t, i, s.Index())
				require.Equal(t, public.Bytes(), s.Public().Bytes())
			}
			low, err := public.Recover(quorum.Beacon, message, signedBy(shares, 0, majority, quorum.Beacon))
			require.NoError(t, err)
			high, err := public.Recover(quorum.Beacon, message, signedBy(shares, n-majority, n, quorum.Beacon))
			require.NoError(t, err)
			require.Equal(t, low, high)
			require.NoError(t, public.Verify(quorum.Beacon, message, low))
			_, err = public.Recover(quorum.Beacon, message, signedBy(shares, 0, majority-1, quorum.Beacon))
			require.ErrorContains(t, err, fmt.Sprint(majority, " are needed"))
		})
	}
	for _, n := range []int{1, 8} {
		_, errs := generate(n, honest)
		require.ErrorContains(t, errs[0], "2 to 7 nodes")
	}
}

func TestVersion1StaysReadable(t *testing.T) {
	shares, beacon := fixture(t)
	got, err := shares[0].Public().Recover(quorum.Beacon, message, signedBy(shares, 1, 3, quorum.Beacon))
	require.NoError(t, err)
	require.Equal(t, beacon, got)
	require.Equal(t, "key share of party 2", fmt.Sprintf("%#v", shares[2]))
}

func TestASignatureIsAnOrdinaryBLSSignature(t *testing.T) {
	shares, beacon := fixture(t)
	var key bls.PublicKey[bls.KeyG1SigG2]
	require.NoError(t, key.UnmarshalBinary(shares[0].Public().Bytes()[2:50]))
	require.True(t, bls.Verify(&key, append([]byte("ddsm/1 quorum\x01"), message...), beacon))
}

func TestOnlyTheRightSignatureVerifies(t *testing.T) {
	shares, beacon := fixture(t)
	public := shares[0].Public()
	require.Error(t, public.Verify(quorum.Certificate, message, beacon))
	require.Error(t, public.Verify(quorum.Beacon, message[1:], beacon))
	for name, bad := range map[string][]byte{
		"nothing":       nil,
		"the identity":  append([]byte{0xc0}, make([]byte, quorum.SignatureSize-1)...),
		"uncompressed":  append([]byte{0x40}, make([]byte, quorum.SignatureSize-1)...),
		"negated":       append([]byte{beacon[0] ^ 0x20}, beacon[1:]...),
		"trailing byte": append(slices.Clone(beacon), 0),
		"one partial":   shares[0].Sign(quorum.Beacon, message)[2:],
	} {
		require.Error(t, public.Verify(quorum.Beacon, message, bad), name)
	}
}

func TestABadPartialIsNamedAndOutvoted(t *testing.T) {
	shares, beacon := fixture(t)
	public := shares[0].Public()
	partials := signedBy(shares, 0, 3, quorum.Beacon)
	require.NoError(t, public.CheckPartial(0, quorum.Beacon, message, partials[0]))
	for name, bad := range map[string][]byte{
		"another domain":  shares[0].Sign(quorum.Certificate, message),
		"another's":       partials[1],
		"another's value": append([]byte{0, 0}, partials[1][2:]...),
		"short":           {0},
		"no point":        make([]byte, quorum.PartialSize),
	} {
		require.Error(t, public.CheckPartial(0, quorum.Beacon, message, bad), name)
		got, err := public.Recover(quorum.Beacon, message, [][]byte{bad, partials[1], partials[2]})
		require.NoError(t, err, name)
		require.Equal(t, beacon, got, name)
		_, err = public.Recover(quorum.Beacon, message, [][]byte{bad, partials[1], nil})
		require.ErrorContains(t, err, "party 0", name)
	}
}

// A tamperer flips bits in what party 1 sends to party 0 at one step.
type tamperer struct {
	mpc.Link
	step mpc.Step
	at   int
	flip byte
}

func (l tamperer) Send(to int, step mpc.Step, msg []byte) error {
	if l.Self() == 1 && to == 0 && step == l.step {
		msg = slices.Clone(msg)
		msg[l.at] ^= l.flip
	}
	return l.Link.Send(to, step, msg)
}

func TestAChangedMessageStopsGeneration(t *testing.T) {
	const sign, compressed = 0x20, 0x80
	for name, change := range map[string]tamperer{
		"another key":        {step: "dkg keys", flip: sign},
		"no key":             {step: "dkg keys", at: 47, flip: 1},
		"another pledge":     {step: "dkg pledges", flip: 1},
		"no ephemeral key":   {step: "dkg deals", flip: compressed},
		"another share":      {step: "dkg deals", at: 50, flip: 1},
		"another polynomial": {step: "dkg deals", at: 96, flip: sign},
		"no polynomial":      {step: "dkg deals", at: 191, flip: 1},
		"another transcript": {step: "dkg confirm", flip: 1},
	} {
		t.Run(name, func(t *testing.T) {
			shares, errs := generate(3, func(link mpc.Link) mpc.Link {
				return tamperer{link, change.step, change.at, change.flip}
			})
			require.Nil(t, shares[0])
			require.ErrorIs(t, errors.Join(errs...), mpc.ErrIntegrity)
		})
	}
}

func TestDamagedSharesAreRefused(t *testing.T) {
	shares, _ := fixture(t)
	stored := shares[1].Bytes()
	for i := range stored {
		changed := slices.Clone(stored)
		changed[i] ^= 4
		_, err := quorum.ParseShare(changed)
		require.Error(t, err, "byte %d", i)
		_, err = quorum.ParseShare(stored[:i])
		require.Error(t, err, "%d bytes", i)
	}
}

func FuzzParse(f *testing.F) {
	shares, beacon := fixture(f)
	f.Add(shares[0].Bytes())
	f.Add(shares[0].Public().Bytes())
	f.Add(beacon)
	f.Fuzz(func(t *testing.T, b []byte) {
		if s, err := quorum.ParseShare(b); err == nil {
			require.Equal(t, b, s.Bytes())
		}
		if p, err := quorum.ParsePublic(b); err == nil {
			require.Equal(t, b, p.Bytes())
		}
		require.Equal(t, slices.Equal(b, beacon), shares[0].Public().Verify(quorum.Beacon, message, b) == nil)
	})
}

func ExamplePublic_Recover() {
	shares, _ := generate(3, honest) // each party calls quorum.Generate on its link
	public, outcome := shares[0].Public(), []byte("an outcome")
	partials := [][]byte{shares[0].Sign(quorum.Certificate, outcome), nil, shares[2].Sign(quorum.Certificate, outcome)}
	certificate, _ := public.Recover(quorum.Certificate, outcome, partials)
	fmt.Println(public.Verify(quorum.Certificate, outcome, certificate))
	fmt.Println(public.Verify(quorum.Certificate, []byte("another"), certificate))
	// Output:
	// <nil>
	// the cluster's signature does not match
}

// A noting link writes down the kind and size of what its party sends to party 1.
type noting struct {
	mpc.Link
	sent *[]string
}

func (n noting) Send(to int, step mpc.Step, msg []byte) error {
	if n.Self() == 0 && to == 1 {
		*n.sent = append(*n.sent, fmt.Sprint(step, " ", len(msg)))
	}
	return n.Link.Send(to, step, msg)
}

// A change here needs a new version of the protocol.
func TestMessagesOfVersion1(t *testing.T) {
	var sent []string
	_, errs := generate(3, func(link mpc.Link) mpc.Link { return noting{link, &sent} })
	require.NoError(t, errors.Join(errs...))
	require.Equal(t, []string{"dkg keys 48", "dkg pledges 32", "dkg deals 192", "dkg confirm 32"}, sent)
}

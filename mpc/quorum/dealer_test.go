package quorum

import (
	"crypto/sha256"
	"testing"

	"github.com/drand/kyber"
	"github.com/drand/kyber/encrypt/ecies"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
	"github.com/drand/kyber/share"
	"github.com/drand/kyber/share/dkg"
	"github.com/drand/kyber/util/random"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
)

var g1 = bls12381.G1

func randomScalar() kyber.Scalar { return g1.Scalar().Pick(random.New()) }

func pointOf(s kyber.Scalar) kyber.Point { return g1.Point().Mul(s, nil) }

// A deal is a polynomial, and the share of it for one party.
type deal struct {
	commits []kyber.Point
	share   kyber.Scalar
}

func dealOf(poly *share.PriPoly, to int) deal {
	_, commits := poly.Commit(nil).Info()
	return deal{commits, poly.Eval(to).V}
}

// withCheat runs Generate among all parties but the last, and returns their errors.
func withCheat(t *testing.T, n int, cheat func(mpc.Link) error) []error {
	return memlink.Run(t.Context(), n, func(link mpc.Link) error {
		if link.Self() == n-1 {
			return cheat(link)
		}
		_, err := Generate(link, nil)
		return err
	})[:n-1]
}

// lateDealer pledges one deal to each party, waits for that party's polynomial,
// sends what dealt makes of the two, and agrees with every transcript.
func lateDealer(pledged func(to int) deal, dealt func(pledged deal, theirs []kyber.Point) deal) func(mpc.Link) error {
	return func(link mpc.Link) error {
		self, nonce := link.Self(), sha256.Sum256([]byte("ddsm/1 dkg"))
		nodes, _ := swapKeys(link, pointOf(randomScalar()))
		_, _ = swap(link, stepPledges, func(to int) []byte {
			return pledge(&dkg.DealBundle{DealerIndex: dkg.Index(self), SessionID: nonce[:], Public: pledged(to).commits})
		})
		for to := range self {
			msg, _ := link.Recv(to, stepDeals, encryptedShareSize+majority(self+1)*pointSize)
			theirs, _ := parsePoints(msg[encryptedShareSize:])
			d := dealt(pledged(to), theirs)
			encrypted, _ := ecies.Encrypt(g1, nodes[to].Public, marshal(d.share), sha256.New)
			_ = link.Send(to, stepDeals, appendPoints(encrypted, d.commits))
		}
		for to := range self {
			transcript, _ := link.Recv(to, stepConfirm, sha256.Size)
			_ = link.Send(to, stepConfirm, transcript)
		}
		return nil
	}
}

func asPledged(pledged deal, _ []kyber.Point) deal { return pledged }

func TestALateDealerCannotChooseTheKey(t *testing.T) {
	poly := share.NewPriPoly(g1, 2, nil, random.New())
	pledged := func(to int) deal { return dealOf(poly, to) }
	require.NoError(t, withCheat(t, 2, lateDealer(pledged, asPledged))[0], "lateness alone is no fault")

	errs := withCheat(t, 2, lateDealer(pledged, func(_ deal, theirs []kyber.Point) deal {
		chosenKey, s := pointOf(randomScalar()), randomScalar()
		constant := g1.Point().Sub(chosenKey, theirs[0])
		return deal{[]kyber.Point{constant, g1.Point().Sub(pointOf(s), constant)}, s}
	}))
	require.ErrorIs(t, errs[0], mpc.ErrIntegrity)
	require.ErrorContains(t, errs[0], "party 1 dealt another polynomial than it pledged")
}

func TestATwoFacedDealerIsCaught(t *testing.T) {
	polys := []*share.PriPoly{share.NewPriPoly(g1, 2, nil, random.New()), share.NewPriPoly(g1, 2, nil, random.New())}
	for _, err := range withCheat(t, 3, lateDealer(func(to int) deal { return dealOf(polys[to%2], to) }, asPledged)) {
		require.ErrorIs(t, err, mpc.ErrIntegrity)
		require.ErrorContains(t, err, "saw other deals")
	}
}

func TestBadOneTimeKeysAreRefused(t *testing.T) {
	for want, key := range map[string]func(theirs []byte) []byte{
		"parties 0 and 1 gave the same key": func(theirs []byte) []byte { return theirs },
		// (0, 2) is on the curve y² = x³ + 4, and has order 3.
		"party 1: malformed curve point": func([]byte) []byte { return append([]byte{0x80}, make([]byte, pointSize-1)...) },
	} {
		errs := withCheat(t, 2, func(link mpc.Link) error {
			theirs, _ := link.Recv(0, stepKeys, pointSize)
			return link.Send(0, stepKeys, key(theirs))
		})
		require.ErrorIs(t, errs[0], mpc.ErrIntegrity)
		require.ErrorContains(t, errs[0], want)
	}
}

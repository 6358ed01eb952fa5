package quorum

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/drand/kyber"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
	"github.com/drand/kyber/share"
	"github.com/stretchr/testify/require"
)

// signings starts a signature at every party, under a made-up key.
func signings(parties int) (all []*Signing, partials [][]byte) {
	random := rand.New(rand.NewPCG(1, uint64(parties)))
	var coefficients []kyber.Scalar
	for range majority(parties) {
		coefficients = append(coefficients, bls12381.G1.Scalar().SetInt64(random.Int64()))
	}
	secret := share.CoefficientsToPriPoly(bls12381.G1, coefficients)
	_, commits := secret.Commit(nil).Info()
	for _, private := range secret.Shares(parties) {
		g := (&Share{private, newPublic(parties, commits)}).Begin(Beacon, []byte("spring"))
		all, partials = append(all, g), append(partials, g.Partial())
	}
	return all, partials
}

func TestNeighboursGiveTheOneSignature(t *testing.T) {
	for _, parties := range []int{2, 3, 4, 7} {
		all, partials := signings(parties)
		want, err := all[0].share.public.Recover(Beacon, []byte("spring"), partials)
		require.NoError(t, err)
		for i, g := range all {
			require.Equal(t, want, marshal(g.fromNeighbours(partials)), "party %d of %d", i, parties)
		}
	}
}

func TestFinishGetsPastABadNeighbour(t *testing.T) {
	all, partials := signings(3)
	want, err := all[0].Finish(partials)
	require.NoError(t, err)
	wrong := all[1].share.Sign(Certificate, []byte("spring"))
	for name, bad := range map[string][]byte{"missing": nil, "malformed": {0, 1, 2}, "of another message": wrong} {
		spoilt := slices.Clone(partials)
		spoilt[1] = bad
		got, err := all[0].Finish(spoilt)
		require.NoError(t, err, name)
		require.Equal(t, want, got, name)
		spoilt[2] = nil
		_, err = all[0].Finish(spoilt)
		require.ErrorContains(t, err, "2 are needed", name)
	}
}

func BenchmarkSigning(b *testing.B) {
	all, partials := signings(3)
	for b.Loop() {
		_, err := all[0].share.Begin(Beacon, []byte("spring")).Finish(partials)
		require.NoError(b, err)
	}
}

package secure

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// layers is an engine that notes the size of every round.
type layers struct {
	census
	sizes []int
}

func (l *layers) And(x, y mpc.Bits) (mpc.Bits, error) {
	l.sizes = append(l.sizes, x.Len())
	return l.census.And(x, y)
}

// As with the other messages, a change to a released line needs a new attempt.Revision.
func TestCoverMessagesOfVersion2(t *testing.T) {
	var got strings.Builder
	for _, split := range []ddsm.Split{ddsm.All, ddsm.Willing} {
		for _, sellers := range []int{7, 200} {
			rules := ddsm.PaperRules(ddsm.One, 50, 100)
			rules.Split = split
			plan := markettest.Uniform(t, rules, sellers, slices.Repeat([]int{3, 15}, 40), 1).Plan
			engine := layers{census: census{limit: mostProducts}}
			c, v := circuit.New(&engine), newRecorder(plan, PrivateInput{})
			v.Prepare(c)
			early := len(engine.sizes)
			opened := v.Apply(c, mpc.Zeros(plan.Sellers+plan.Buyers))
			fmt.Fprintf(&got, "%s %d+%d: %d and %d rounds, %d ANDs, %d bits opened, %.12x\n", split, plan.Buyers, sellers,
				early, len(engine.sizes)-early, engine.ands, opened.Len(), sha256.Sum256(fmt.Append(nil, engine.sizes)))
		}
	}
	want, err := os.ReadFile("testdata/messages-private-v2.txt")
	require.NoError(t, err)
	require.Equal(t, string(want), got.String())
}

package node

import (
	"context"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// DripFrom plays fair up to the step, and from then on holds each message back for so long.
func DripFrom(step mpc.Step, pause time.Duration) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		dripping := false
		m.Link = tamperingLink{m.Link, func(_ int, at mpc.Step, msg []byte) ([]byte, error) {
			dripping = dripping || at == step
			if dripping {
				wire.Pause(ctx, pause)
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
}

package network

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

func TestAnAlarmIsAFailedCheckWhicheverPeerIsAwaited(t *testing.T) {
	const alice, bob, carol = 0, 1, 2
	for name, c := range map[string]struct {
		awaited int
		bob     func(l *Link)
	}{
		"bob is awaited": {bob, func(l *Link) { mpc.Alarm(l) }},
		"carol hangs up first, and bob's alarm is behind a message": {carol, func(l *Link) {
			_ = l.Send(alice, "and", []byte("unread"))
			mpc.Alarm(l)
		}},
		"bob's link finds the fault": {bob, func(l *Link) { _, _ = l.Recv(carol, "and", 1) }},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				mesh := pipeMesh(3)
				errs := everyParty([]*Link{pipeLink(t.Context(), mesh, alice), pipeLink(t.Context(), mesh, bob), pipeLink(t.Context(), mesh, carol)}, func(l *Link) (err error) {
					switch l.Self() {
					case alice:
						_, err = l.Recv(c.awaited, "and", 1)
					case bob:
						c.bob(l)
					case carol:
						err = l.Send(bob, "and", []byte("too long"))
					}
					return err
				})
				require.ErrorIs(t, errs[alice], mpc.ErrIntegrity)
				require.ErrorContains(t, errs[alice], "bob reports a failed check: bob or carol cheated, and this node cannot tell which")
			})
		})
	}
}

func TestAnAlarmOutlastsItsSendersStream(t *testing.T) {
	links, _ := libp2pLinks(t, 2)
	mpc.Alarm(links[1])
	require.NoError(t, links[1].Close())
	err := links[0].Send(1, "and", []byte{1})
	if err == nil {
		_, err = links[0].Recv(1, "and", 1)
	}
	require.ErrorIs(t, errors.Join(err, links[0].Close()), mpc.ErrIntegrity)
}

func TestAnEndedContextDoesNotHideAFailedCheck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		alice := pipeLink(ctx, pipeMesh(2), 0)
		cancel()
		require.ErrorIs(t, alice.fail(1, "and", alice.caught(1, "it sent a malformed frame")), mpc.ErrIntegrity)
	})
}

func TestLinkFramesOfVersion2StayReadable(t *testing.T) {
	stored, err := os.ReadFile("testdata/link-v2.bin")
	require.NoError(t, err)
	require.Equal(t, stored, slices.Concat(linkFrames.whole(frameHeartbeat, nil), linkFrames.whole(frameData, []byte("hello")),
		linkFrames.whole(frameBlame, []byte{0}), linkFrames.whole(frameAlarm, nil)))
}

// The links of version 1 had the frames that calls still have.
func TestLinksOfTwoVersionsBothNameTheDifference(t *testing.T) {
	links, _ := libp2pLinks(t, 2)
	older := links[1].in[0].stream
	require.NoError(t, WriteFrame(older, []byte("greet")))
	require.NoError(t, links[0].Send(1, "greet", []byte("greet")))
	require.NoError(t, older.CloseWrite())
	_, err := links[0].Recv(1, "greet", 5)
	require.ErrorContains(t, err, "wire version 1 and this program version 2")
	require.NotErrorIs(t, err, mpc.ErrIntegrity)
	_, err = ReadFrame(older, 5)
	require.ErrorContains(t, err, "wire version 2 and this program version 1")
	require.NoError(t, links[1].Close())
}

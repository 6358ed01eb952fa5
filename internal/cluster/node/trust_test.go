package node_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/node/protocols/allnodes"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
)

// settle lets virtual time pass, far longer than it takes nodes to act on news.
func settle() { time.Sleep(2 * time.Second) }

func (s *sale) ask(member, without int) error {
	_, err := s.w.Operator(member).Recover(s.w.ctx, s.id, s.w.Members[without].Name)
	return err
}

func (s *sale) askTrusting(member, without int) {
	_, err := s.w.Operator(member).RecoverTrustingPartner(s.w.ctx, s.id, s.w.Members[without].Name)
	require.NoError(s.w.t, err)
}

func (w *world) restart(member int) {
	w.stop(member)
	w.start(member)
}

// impersonate stops a node, and returns a server and a caller with its identity.
// The server answers once serve is called.
func (w *world) impersonate(member int) (server *wire.Server, caller *wire.Caller, serve func()) {
	w.stop(member)
	host, server := w.listen(member), wire.NewServer(w.Cluster.Cluster)
	w.t.Cleanup(func() { require.NoError(w.t, host.Close()) })
	w.nameEverything(server)
	return server, wire.NewCaller(host, w.Cluster.Cluster, time.Minute), func() { server.Serve(w.ctx, host) }
}

// nameEverything has a false node say, again and again, that all of its peers' auctions have changed.
func (w *world) nameEverything(server *wire.Server) {
	var page wire.ChangesPage
	w.mu.Lock()
	for _, id := range w.auctions {
		for topic := range wire.Topic(wire.Topics) {
			page.Changes = append(page.Changes, wire.Change{Auction: id, Topic: topic})
		}
	}
	w.mu.Unlock()
	wire.Changes.Handle(server, func(_ *wire.Request, request wire.ChangesRequest) (wire.ChangesPage, error) {
		if request.Wait {
			wire.Pause(w.ctx, relayEvery)
		}
		return page, nil
	})
}

// Carol makes bob's check fail, so that alice will recover with her.
func TestAFailedCheckRulesOutRecoveryForGood(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.turn(carol, s.id, node.Frame(bob))
		s.close()
		w.awaitLog("alice: a peer broke the protocol.*do not recover.*bob or carol cheated, and this node cannot tell which")
		settle()
		s.askTrusting(carol, bob)
		const refusal = "(the cheater may be carol|either bob lies, or carol cheated).*carol could read bids and set the outcome"
		require.Regexp(t, refusal, s.ask(alice, bob))

		w.stop(bob, carol)
		_, err := w.Operator(alice).Retry(w.ctx, s.id)
		require.NoError(t, err)
		w.restart(alice)
		require.Regexp(t, refusal, s.ask(alice, bob))

		// This is what the refusal prevents.
		w.turn(carol, s.id, node.Frame(bob))
		s.askTrusting(alice, bob)
		outcome, err := w.Client.Await(w.ctx, s.id, nil)
		require.NoError(t, err)
		right := s.expected(outcome.Proof)
		require.NotEqual(t, []string{*right.SellingPrice, *right.GroupPrice}, []string{*outcome.SellingPrice, *outcome.GroupPrice})
	})
}

func TestAFailedCheckThatOnlyTheNamedNodeSawRulesOutRecovery(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.turn(bob, s.id, node.FailUnheard("check"))
		s.close()
		w.awaitLog("alice: a check has failed, by the news from a peer")
		require.False(t, s.view(alice).Halted)
		w.stop(bob, carol)
		w.restart(alice)
		require.ErrorContains(t, s.ask(alice, bob), "bob has said that an integrity check failed. This node has only its word: either bob lies, or carol cheated")
		require.Contains(t, s.view(alice).Waiting, "bob has said that a check failed")
	})
}

// giveNews has an impostor answer for bob, until the returned function is called.
func (w *world) giveNews(news *atomic.Pointer[wire.News]) (vanish func()) {
	server, _, serve := w.impersonate(bob)
	wire.Follow.Handle(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) {
		if n := news.Load(); n != nil {
			return *n, nil
		}
		return wire.News{}, protocol.ErrUnknownAuction
	})
	serve()
	settle()
	return func() { news.Store(nil) }
}

func TestAWordOfAFailedCheckBeforeAnyComputationIsShownAndBarsNothing(t *testing.T) {
	for name, claim := range map[string]func(*world, *sale){
		"in the news": func(w *world, s *sale) {
			var news atomic.Pointer[wire.News]
			news.Store(&wire.News{State: protocol.Open, FailedCheck: true})
			w.giveNews(&news)()
			s.close()
		},
		"in an alarm": func(w *world, s *sale) {
			w.turn(bob, s.id, node.FalseAlarm("offer a roster"))
			s.close()
			settle()
			w.stop(bob)
		},
	} {
		t.Run(name, func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
				claim(w, s)
				w.restart(alice)
				require.Contains(t, s.view(alice).Waiting, "has said that a check failed")
				require.NoError(t, s.ask(alice, bob))
			})
		})
	}
}

func TestAWordOfAFailedCheckCountsUntilItIsTakenBack(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.turn(bob, s.id, node.HangUpAt("check"))
		s.close()
		w.awaitLog("alice: an attempt failed.*computing on shares")
		var news atomic.Pointer[wire.News]
		news.Store(&wire.News{State: protocol.Drawing, FailedCheck: true})
		vanish := w.giveNews(&news)
		require.ErrorContains(t, s.ask(alice, bob), "bob has said that an integrity check failed")
		news.Store(&wire.News{State: protocol.Drawing})
		settle()
		vanish()
		require.NoError(t, s.ask(alice, bob))
	})
}

func TestAPeerThatIsCaughtBarsOnlyARecoveryWithItself(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		var news atomic.Pointer[wire.News]
		news.Store(&wire.News{State: "no such state"})
		w.giveNews(&news)()
		s.close()
		w.stop(carol)
		require.ErrorContains(t, s.ask(alice, carol), "a message from bob that no honest node sends")
		require.NoError(t, s.ask(alice, bob))
	})
}

func TestNoRecoveryWithoutANodeThatAnswers(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.turn(carol, s.id, node.StallThree)
		s.close()
		w.awaitLog("alice: an attempt failed.*another node may have caused that")
		s.askTrusting(carol, bob)
		require.ErrorContains(t, s.ask(alice, bob), "bob still answers")
		require.Empty(t, s.view(alice).Without)

		// Nor is one gone that turns requests down for a while.
		server, _, serve := w.impersonate(bob)
		wire.Follow.Handle(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) { return wire.News{}, protocol.ErrTooFast })
		serve()
		require.ErrorContains(t, s.ask(alice, bob), "bob still answers")
	})
}

func TestARequestLapsesWhenTheNamedNodeReturns(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(bob)
		s.close()
		require.NoError(t, s.ask(alice, bob))

		// Bob returns while alice is down, and carol is ready for her.
		w.stop(alice)
		w.turn(carol, s.id, node.StallThree)
		s.askTrusting(carol, bob)
		w.start(bob, alice)
		w.awaitLog("alice: the request to recover has lapsed")
		w.stop(bob)
		settle()
		require.Empty(t, s.view(alice).Without)
		require.Equal(t, protocol.Closed, s.view(alice).State)
	})
}

func TestARequestCanBeWithdrawn(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(carol)
		reached, release := w.holdAt(bob, node.StepBound)
		w.recover(s.close(), carol)
		receive(w, reached)
		report, err := w.Operator(alice).Withdraw(w.ctx, s.id)
		require.NoError(t, err)
		require.Empty(t, report.Without)
		release()
		settle()
		require.Equal(t, "waiting for the operator of alice to ask for the recovery without carol too", s.view(bob).Waiting)
		w.start(carol)
		require.Empty(t, s.cleared().RecoveredWithout)
	})
}

func TestARecoveryHaltsAfterThreeBrokenAttempts(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(bob)
		w.turn(carol, s.id, node.HangUpAt("lattice hello"))
		w.recover(s.close(), bob)
		w.awaitLog("alice: an attempt failed.*lattice hello")
		before := w.Nodes[alice].Counters().Attempts
		w.restart(alice)
		w.awaitLog("alice: the auction is halted.*3 attempts at a recovery broke off")
		settle()
		require.EqualValues(t, allnodes.MaxRecoveries, before+w.Nodes[alice].Counters().Attempts)
		require.Empty(t, s.view(alice).Without)

		_, err := w.Operator(alice).Retry(w.ctx, s.id)
		require.NoError(t, err)
		require.ErrorContains(t, s.ask(alice, bob), "3 attempts with carol broke off")
		w.recoverTrusting(s, bob)
		w.eventually(func() bool { return s.view(alice).Halted }, "three more")
	})
}

func TestAClusterMayForbidRecovery(t *testing.T) {
	virtually(t, loopback.Options{NoRecovery: true}, func(t *testing.T, w *world, s *sale) {
		w.stop(carol)
		_, err := w.Operator(alice).RecoverTrustingPartner(w.ctx, s.close().id, "carol")
		require.ErrorContains(t, err, "the cluster file forbids recovery")
		w.start(carol)
		outcome := s.cleared()
		outcome.RecoveredWithout = "carol"
		require.NoError(t, node.Certify(outcome, w.Nodes[alice], w.Nodes[bob]))
		require.ErrorContains(t, outcome.Verify(w.Cluster.Cluster), "which the cluster file forbids")
	})
}

package node_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/memnet"
)

// onFour runs a test in virtual time, on four nodes that have made their key.
func onFour(t *testing.T, test func(*testing.T, *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		options := loopback.Options{Nodes: protocol.NodesWithSpare, Engines: []market.Engine{market.Replicated, market.Lattice}, Network: new(memnet.Network).NewHost}
		test(t, newWorld(t, options).startAll())
	})
}

// awaitKeys waits until a node has the auction open, with its keys.
func (s *sale) awaitKeys(member int) {
	s.w.eventually(func() bool {
		a, err := s.w.Nodes[member].Auction(s.id)
		return err == nil && a.State == protocol.Open && a.Waiting == ""
	}, "the keys")
}

func privateTerms(id string) market.Terms {
	terms := market.PaperTerms(id)
	terms.Disclosure = market.Private
	return terms
}

func TestAnyThreeOfFourRunAWholeAuctionAndTheFourthCatchesUp(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		for absent, member := range w.Members {
			terms := market.PaperTerms("without-" + member.Name)
			if absent%2 == 1 {
				terms = privateTerms(terms.ID)
			}
			w.stop(absent)
			s := w.open(terms).bidAll().close()
			outcome := s.cleared()
			require.Empty(t, outcome.RecoveredWithout)
			if outcome.Private != nil {
				_, err := outcome.ReadTrades(w.OrganiserKey)
				require.NoError(t, err)
			}
			w.start(absent)
			w.awaitLog(member.Name + ": auction is cleared.*" + s.id)
			s.cleared()
		}
	})
}

func TestEveryTrioOpensTheSameRecords(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(privateTerms("spring")).bidAll()
		w.stop(alice, bob, carol, dave)
		before, digests := t.TempDir(), map[protocol.Digest]bool{}
		for member, config := range w.Configs {
			require.NoError(t, os.CopyFS(filepath.Join(before, w.Members[member].Name), os.DirFS(config.Dir)))
		}
		for absent := range w.Members {
			for member, config := range w.Configs {
				require.NoError(t, os.RemoveAll(config.Dir))
				require.NoError(t, os.CopyFS(config.Dir, os.DirFS(filepath.Join(before, w.Members[member].Name))))
			}
			w.start(protocol.Trio(absent)...)
			digests[s.close().cleared().Digest()] = true
			w.stop(protocol.Trio(absent)...)
		}
		require.Len(t, digests, 1)
	})
}

func TestANodeFetchesTheKeysThatItLacksAndTakesAnothersPlace(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		w.stop(dave)
		s := w.open(privateTerms("spring")).bidAll()
		w.start(dave)
		s.awaitKeys(dave)

		w.stop(bob)
		require.NoError(t, os.Remove(s.keyFile(bob)))
		w.start(bob)
		s.awaitKeys(bob)
		w.stop(alice)
		s.close().cleared()
	})
}

func TestANodeWithAnEmptyInventoryFetchesTheRoster(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(market.PaperTerms("spring"))
		w.stop(dave)
		s.bidAll()
		w.stop(alice, bob, carol)
		w.start(dave)
		require.NoError(t, s.tell(dave, protocol.Close))
		require.Zero(t, s.view(dave).Bids)
		w.start(bob, carol)
		s.close().cleared()
	})
}

func TestNoNodeIsGivenTheKeyThatItMustLack(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(privateTerms("spring"))
		_, asBob, _ := w.impersonate(bob)
		moved := s.announcement
		moved.ShareKeys = slices.Concat(s.announcement.ShareKeys[1:], s.announcement.ShareKeys[:1])
		for _, honest := range protocol.Trio(bob) {
			got, err := wire.ShareKeys.Do(w.ctx, asBob, honest, s.announcement)
			require.NoError(t, err)
			for place, key := range got.Keys {
				require.Equal(t, place != bob && place != honest, key != nil)
			}
			got, err = wire.ShareKeys.Do(w.ctx, asBob, honest, moved)
			require.NoError(t, err)
			require.Zero(t, got.Keys, "a key is given for another place than its own")
			_, err = wire.ShareKeys.Do(w.ctx, w.organiser, honest, s.announcement)
			require.ErrorIs(t, err, protocol.ErrNotMember)
		}
	})
}

func TestAnAnnouncedAuctionReplacesWhatTheOrganiserGaveOneNode(t *testing.T) {
	for _, engine := range []market.Engine{market.Replicated, market.Lattice} {
		t.Run(string(engine), func(t *testing.T) { replaceADecoy(t, engine) })
	}
}

func replaceADecoy(t *testing.T, engine market.Engine) {
	onFour(t, func(t *testing.T, w *world) {
		terms := market.PaperTerms("Spring")
		terms.Engine = engine
		decoy, err := synthetic.Generate(terms, 2, 1, 1)
		require.NoError(t, err)
		for i := range decoy.Participants {
			decoy.Participants[i].Key = protocol.KeyOf(loopback.NewKey())
		}
		proposal, encoded := protocol.Propose(w.Cluster.Cluster, w.OrganiserKey, &decoy.Listing)
		_, stream, err := wire.Upload.Open(w.ctx, w.organiser, dave, proposal, encoded)
		require.NoError(t, err)
		require.NoError(t, stream.Close())
		if engine == market.Lattice { // there one node cancels on the organiser's word alone
			_, err = wire.Order.Do(w.ctx, w.caller, dave, protocol.NewOrder(w.OrganiserKey, proposal, protocol.Cancel))
			require.NoError(t, err)
		}
		w.stop(dave)

		s := w.open(market.PaperTerms("spring")).bidAll()
		w.start(dave)
		s.awaitKeys(dave)
		w.restart(dave)
		require.Len(t, w.Nodes[dave].Auctions(), 1)
		w.stop(carol)
		s.close().cleared()
	})
}

func TestOnlyADecisionCancelsAmongFour(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(market.PaperTerms("spring")).bidAll()
		w.stop(alice, bob)
		require.ErrorIs(t, s.tell(carol, protocol.Cancel), protocol.ErrUndecided)
		require.Error(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id))
		require.Equal(t, protocol.Open, s.view(dave).State)
		require.FileExists(t, s.keyFile(dave))

		w.start(bob)
		require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id))
		w.start(alice)
		s.reach(protocol.Cancelled, alice, bob, carol, dave)
		require.NoFileExists(t, s.keyFile(alice))
	})
}

func TestThreeOperatorsCancelAmongFourAndTwoBindNobody(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		few, enough := w.open(market.PaperTerms("few")).bidAll(), w.open(market.PaperTerms("enough"))
		w.stop(alice)
		for s, voters := range map[*sale][]int{few: {bob, carol}, enough: {bob, carol, dave}} {
			for _, member := range voters {
				_, err := w.Operator(member).Cancel(w.ctx, s.id)
				require.NoError(t, err)
			}
		}
		enough.reach(protocol.Cancelled, bob, carol, dave)
		few.close().cleared()
	})
}

func TestACheaterAmongFourStopsNothing(t *testing.T) {
	for name, c := range map[string]struct {
		cheater int
		cheat   node.Cheat
		caught  bool
	}{
		"a false proof":   {bob, node.FlipBit("", "check"), true},
		"a false alarm":   {carol, node.FalseAlarm("open"), true},
		"a look and veto": {alice, node.HangUpAt("sign the outcome"), false},
		"drips":           {carol, node.Drip, false},
	} {
		t.Run(name, func(t *testing.T) {
			onFour(t, func(t *testing.T, w *world) {
				s := w.open(market.PaperTerms("spring")).bidAll()
				w.turn(c.cheater, s.id, c.cheat)
				start := time.Now()
				s.close().cleared()
				require.Less(t, time.Since(start), 10*time.Second, "in virtual time, with no peer timed out")
				if c.caught {
					require.Contains(t, s.view(alice).FailedTrios, dave)
				}
				require.False(t, s.view(alice).Halted)
			})
		})
	}
}

func TestNobodyAbandonsWhatATrioHasComputed(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(market.PaperTerms("spring")).bidAll()
		w.stop(dave)
		w.turn(carol, s.id, node.HangUpAt("sign the outcome"))
		s.close()
		w.awaitLog("alice: an attempt failed.*sign the outcome")
		_, err := w.Operator(alice).Cancel(w.ctx, s.id)
		require.ErrorContains(t, err, "any three nodes that are up finish the auction")
		w.stop(alice)
		config := w.Configs[alice]
		config.Cluster, config.Abandon = config.Cluster.Succeeding(config.Cluster), []string{s.id}
		_, err = node.Start(config)
		require.ErrorContains(t, err, "a node may have seen its outcome")
		w.start(alice, dave)
		s.cleared()
	})
}

func TestADrippingNodeDoesNotKeepTheOutcomeFromAReader(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(market.PaperTerms("spring")).bidAll()
		server, _, serve := w.impersonate(dave)
		wire.Lookup.Handle(server, func(*wire.Request, wire.LookupRequest) (wire.LookupAnswer, error) {
			return wire.LookupAnswer{Status: wire.AuctionStatus{Announcement: s.announcement, State: protocol.Cleared}}, nil
		})
		wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
			wire.Pause(w.ctx, 14*time.Second)
			return wire.Chunk{}, nil
		})
		serve()
		start := time.Now()
		time.AfterFunc(time.Second, func() { _ = s.tell(alice, protocol.Close) }) // the reader sees whether it closed
		s.cleared()
		require.Less(t, time.Since(start), 10*time.Second, "in virtual time")
	})
}

func TestThereIsNoRecoveryAmongFour(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(market.PaperTerms("spring")).bidAll()
		w.stop(carol, dave)
		require.NoError(t, s.tell(alice, protocol.Close))
		_, err := w.Operator(alice).RecoverTrustingPartner(w.ctx, s.id, "dave")
		require.ErrorContains(t, err, "no recovery among four nodes")
		settle()
		require.Regexp(t, "waiting for three nodes.*no news of carol.*no news of dave", s.view(alice).Waiting)
		w.start(dave)
		s.cleared()
	})
}

func TestACrashAtAnyStepAmongFourChangesNothing(t *testing.T) {
	for _, step := range []node.Step{node.StepVoted, node.StepAgreed, node.StepMidCircuit} {
		t.Run(string(step), func(t *testing.T) {
			onFour(t, func(_ *testing.T, w *world) {
				s := w.open(market.PaperTerms("spring")).bidAll()
				w.stop(dave) // so the others need the node that crashes
				crashed := w.crashAt(alice, step)
				_ = w.Client.CloseAuction(w.ctx, w.OrganiserKey, s.id) // alice may be gone before she answers
				crashed()
				w.start(alice)
				s.cleared()
			})
		})
	}
}

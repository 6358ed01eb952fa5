package allnodes

// Why the guarantees of docs/spec/threat-model.md hold. docs/spec/protocol.md has the
// states and the steps of an attempt.
//
// The arguments assume at most one cheating node under replicated, and none under
// lattice. Clocks play no part in them: a skewed clock only moves the moment at which
// its node closes.
//
// One draw. The coins and the beacon are functions of the share keys, the announcement
// and the roster, so it is enough that only one roster is ever computed on. An honest
// node binds once. It computes only on the roster to which it is bound, and nothing
// opens without the messages of every honest party. A cheater who offers different
// rosters can get one honest node to bind and not the other. The second then either
// comes round to the first one's roster, or binds to nothing, since it binds only when
// the first offers the same in the same attempt.
//
// A bid with a majority of receipts counts. One of those receipts is an honest node's.
// That node gave it before it closed, and it joins attempts only when closed. Every
// roster that it offers holds that envelope or a later one by the same bidder, and no
// roster is bound without its offer.
//
// No bidder stops an auction. Every node applies the same test to an envelope, which
// looks at its shape and signature and never inside. Ranks are totally ordered, so
// nodes that got different envelopes end up with the same one. Once all are closed no
// new envelope enters, and one exchange makes their rosters equal, however hard a
// bidder keeps sending. A flood of traffic from outside can still slow a node down.
//
// Nobody steers the groups. A threshold BLS signature is unique, and an honest node
// gives its share of the beacon only after every party has said that it is drawing. By
// then no cancel can veto the groups.
//
// A cancel never follows a draw. No draw happens until every honest party is in
// drawing, and a node that has reached the circuit obeys no cancel. If a cancel
// reaches one honest node before it binds, that node never confirms. So the others
// never reach drawing, and they follow it. The organiser is told of success only when
// a majority has cancelled, which rules out a recovery too.
//
// A cancel leaves no honest node behind. A node that has cancelled signs that it has.
// A bound node follows only such a signature, and passes it on with its own. A node in
// drawing then holds the signatures of both its peers. One of them is honest and never
// started the draw, so this node cancels too. A signed vote to cancel does the same
// work, because a node that has signed one never enters drawing.
//
// A lost node may obey a cancel after the others have recovered. So a cancelled node
// goes on following each peer until that peer has cancelled too, and takes the outcome if
// there is one.
//
// No node can look, and then veto. cover.go and uncover.go have the argument. It needs
// both honest nodes to keep their share keys, and they do: no cancel follows a
// computation, and a node that holds a covered outcome refuses to abandon the auction.
//
// # Votes to cancel
//
// One vote holds nothing up. A node signs its vote only when enough peers ask for it
// to make a majority, and only a voter asks. From then on it never draws, even in a
// recovery. If the peer that asked is lost or cheats before it signs too, the auction
// waits for another operator's vote. Should that operator's node be drawing already,
// the auction can only be abandoned.
//
// # Recovery
//
// The survivor that alone holds the lost node's key XORs that part onto its own, which
// gives two shares of the same bids and coins. Each still lacks one key.
//
//   - The same outcome. If the three ever drew, both survivors are bound to that
//     roster. If not, they bind now, and any majority of receipts includes one of
//     theirs. Any two sets of parties share a node, and if that node is honest it
//     binds once.
//   - One operator changes nothing. A node joins a recovery only on its own operator's
//     request. Until the other survivor reports the same request, it goes on with
//     attempts among all three.
//
// The lost node may return in the middle of a recovery, with a receipt for an envelope
// that the survivors never saw. If both are bound, it takes their roster. If only one
// is, it cannot tell that from a cheater who drops a bid, and the auction waits. Its
// operator then hears from both others that they had begun a recovery, and stops the
// node until they have finished it. The same advice is given to a node that two broken
// recoveries have left bound to a roster of its own.
//
// A cheater can keep a covered outcome to itself, and show it while the others recover.
// Then both ways may end in a certificate. The two documents have the same prices,
// groups and trades, and differ in how they say that they were computed.
//
// A request lapses when the named node answers again or a failed check counts
// against the partner, and a recovery
// under way is dropped. After a start, a node first looks whether the named node is
// still gone. A request with --trust-partner does not lapse, so the third node cannot
// get in the way: while both requests stand, the survivors refuse its invitations and
// ignore a halt from an attempt with it. Every request ends with recover --withdraw,
// or when the recovery itself halts.
//
// # Work before the close
//
// A node does three things while bidding is still open. It derives its shares of each
// bid as the bid arrives. It also works out its part of the beacon, which it sends
// only once the roster is bound. And it touches the memory that a short run will use.
// No gate is computed before the close. For the first half second of an attempt the
// node raises its garbage collector's threshold, so that a short run is not interrupted.

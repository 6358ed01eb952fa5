package simulation

// # Running it
//
//	Command                                       Runs
//	--------------------------------------------  --------------------------------------------
//	go test ./internal/testkit/simulation         6 seeds on three nodes and 6 on four
//	make test-sim                                 Seeds 1 to 10,000 of each, on every core. It
//	                                               counts each thing that happened
//	make test-sim SEEDS=20001-21000               Another range
//	go test ./internal/testkit/simulation -run    One seed, with its schedule and every log
//	 Seeds -v -journal -nodes 4 -seeds 49          line
//	go test ./internal/testkit/simulation -run    Those of a range whose schedules match a
//	 Seeds -v -seeds 1-500 -fits clashing          pattern
//	go test -tags slow                            The planted faults
//	 ./internal/testkit/simulation -run Planted
//
// A seed takes about 0.15 CPU-seconds, of which threshold signatures are the largest
// part. A failure prints the seed, the oracle and the schedule:
//
//	seed 129, on 3 nodes
//	  VIOLATED keys gone: carol still has a share key
//	  4 entries of 4 keys; replicated, single, levels, public, prices up to 6; open for 1.04s, deadline false
//	  0s after carol's write no. 39: failed writes: carol, for 455.9ms
//	  673.8ms after the opening: power cut everywhere: 33.3ms
//
// # What happens in a run
//
// A pool has three to nine entries, and some keys own several. Some markets have two pools,
// and a fifth have private results. Three in ten are under per-site, with numbered channels,
// blocks, lists, radii and separations, across a border too. Three in ten allow admissions.
//
// Faults start during the first 16 virtual seconds. Each waits for a time, a
// step in a node's log, a node's nth write, or its nth message in an attempt. Then the
// liar stops lying, and the auction has 90 seconds to end.
//
//	Who              Does what
//	---------------  -------------------------------------------------------------------------
//	Machines         Are killed, lose power and all unsynced writes, fail their writes, stall
//	                  their disks, have wrong clocks, or are lost for good
//	The network      Delays every message, and holds traffic one way or both
//	The organiser    Repeats open and close as their errors advise, and cancels in a race with
//	                  the binding. It extends a deadline, at all nodes or at some that are cut
//	                  off, even past latest_close. It admits late keys and corrects rows. It signs
//	                  two admissions with one number or one id, and hands them to some nodes
//	Honest bidders   Bid, revise and withdraw, up to the moment of the close. They accept new
//	                  rows, or keep their old ones
//	Hostile bidders  Give each node another envelope, with capsules that do not open, prices
//	                  out of range, a wrong shape, or any admission that was ever signed
//	Operators        Retry after every halt, stop a node that tells them to, vote to cancel,
//	                  and ask to recover. Some ask to recover with the liar. Others trust an
//	                  honest partner, or withdraw. Some restart on a successor's file with
//	                  --abandon, and go back if no node has endorsed
//
// In half of the seeds one node lies. It runs the real code, and the simulation
// changes what it sends and stores:
//
//   - In an attempt it flips a bit, drops, repeats or lengthens a message, raises a
//     false alarm, falls silent, hangs up, or stops. It does so at any step, to one peer
//     or both, and most often after the last gate.
//   - In the Uncover call it withholds or forges the covered outcome, and gives false
//     seeds or a false share of the certificate.
//   - In calls it flips bits, keeps silent, makes up news, withholds or makes up notices,
//     hides or forges envelopes and extensions, changes invitations, signs any receipt,
//     or misleads clients.
//   - It endorses any admission. It hides, withholds and forges them, shows a rival of the
//     same number, and says that a key has accepted.
//   - It keeps a signed cancel from its own node, and shows it to a peer later.
//   - It rewrites its folder, so that it is bound without one bid, bound with an
//     ally's late bid, or not bound any more.
//
// Once it has been sent anything that tells of the outcome, the liar leaves for good,
// at once or within two seconds. From then on the operators neither retry nor recover.
//
// Most seeds start from copies of three folders that already hold the cluster's key.
// In 3% the nodes make it under the faults.
//
// # Four nodes
//
// The same machines, network and bidders have the same faults, and operators only vote. On
// top of that, one node may be lost until the end, be put back to a backup, lose its share
// keys, or lie. This liar never stops, so the other three must finish in spite of it:
//
//   - It signs other votes and another inventory for each peer, most often while one honest
//     node is cut off from the other two. It proposes rosters that drop bids, and cancels
//     that the organiser signs for it.
//   - It withholds the envelopes that its inventory names.
//   - In a trio it tells the lies above, or drips its messages.
//   - It asks for the key and the seed that it lacks, and keeps its own back or falsifies them.
//   - The organiser drafts a key that the liar knows into the liar's place, or gives one
//     honest node another auction under the same id.
//
// # The oracles
//
//	Oracle       Holds if
//	-----------  -----------------------------------------------------------------------------
//	secrecy      No price or coin is in anything that a node writes, logs or sends. A share
//	              key or an organiser's seed is only on its holders' disks, and among four
//	              nodes on its way from one holder to another
//	openings     Every message of the circuit has the size that it has on other secrets. The
//	              opened shares, in broken attempts too, add up to the prices and the flags or
//	              channels, or the private records, under the cover
//	mechanism    The outcome is that of package ddsm, on the prices that the bidders typed and
//	              the coins of the share keys. The organiser and each honest bidder read their
//	              true private results. The outcome verifies from its file
//	one draw     Honest nodes draw on one roster, and all certified outcomes agree
//	unstoppable  No check fails unless a node lies, whatever the bidders send
//	counted      The roster has every envelope with a majority of receipts, or a later one.
//	              The liar counts as having signed them all
//	fairness     Every opening is under all three streams. A seed leaves only with a covered
//	              outcome that two nodes signed. If the liar is sent the seed that it lacks,
//	              a share of the certificate or the outcome, both honest nodes come to hold
//	              the certified outcome
//	leases       Under per-site, what the bidders read keeps every separation, list and block,
//	              by the simulation's own geometry
//	own rows     The outcome has the rows that each bidder saw when it bid, with their
//	              conflicts and admissions. No client puts a listed key on new rows unasked
//	one log      No honest node pledges two admissions of one number. All hold the same ones,
//	              each with enough pledges, and no id is given to two keys
//	pads         No two honest prices have one pad, and no two pools the same coins. In every
//	              attempt, one roster stands for the same plans
//	agreement    No honest one of four nodes signs two votes in a step, or two inventories.
//	              All decide alike
//	deadline     No honest node closes before the latest deadline that it has stored, or
//	              stores one that the organiser and the terms do not allow
//	cancel       After a draw, no client has been told that the auction is cancelled, and no
//	              honest node stays cancelled
//	durable      A receipt, a vote, a binding, an endorsement or an extension would survive a
//	              power cut at the instant when it is sent. So would the covered outcome when
//	              a seed is, and an envelope's admission when its receipt is
//	recovery     An honest node recovers only as the rules in docs/spec/protocol.md allow
//	blame        Every accusation by an honest node or a client includes the liar
//	keys gone    No honest node keeps a share key after the end, nor gets one back in a power
//	              cut
//	finishes     All honest nodes come to the same end once the faults stop, a node that
//	              was lost too
//
// planted_test.go shows that each oracle can fail. It builds the simulation on a
// changed copy of the product, such as one that gives a receipt before the write, and
// runs the first seeds whose schedules suit that fault.
//
// # Limits
//
//   - A seed fixes the schedule and all randomness, but not the order of goroutines.
//     Each process uses one core, and delays differ by nanoseconds, so few things
//     happen at the same instant. Of 20 seeds run three times each, 18 had the same
//     events at the same times. So run a failing seed a few times before you take it
//     for cured. A change to the plans gives every seed another meaning.
//   - A recovery with the liar is outside the guarantees. The rules allow one when the
//     third node is really gone. Such a run is counted, and only the oracles from
//     durable down, unstoppable, one log, the prices' pads and the search for prices and
//     keys apply to it. If the liar also rewrote its folder, the auction need not end.
//   - The search for secrets finds plain copies, in binary, CBOR, decimal or
//     hexadecimal. It looks for prices only in the fifth of the seeds where they have
//     29 bits or more. ddsm audit tests what a node could infer.
//   - The openings are checked on the replicated engine, in auctions that reach an
//     outcome.
//   - No market has bands, least blocks or places on the earth. The admissions stay far
//     below their limits, and no oracle demands that one succeeds.
//   - Only one of four nodes is put back to a backup. Among three, the liar forgets instead.
//   - libp2p, bbolt, damaged files and clusters of other sizes are not simulated. They
//     have tests of their own. A run ends when a node endorses a successor, and package
//     succession simulates the rest.
//   - Among four nodes, a second fault during the opening can leave honest nodes with
//     different drafts. The organiser then cancels, and the run is counted.
//
// # Adding to it
//
//	To add                                        Edit
//	--------------------------------------------  --------------------------------------------
//	A term of the auction                         planMarket in plan.go, or sites.go
//	A fault, or a lie                             faults.go; the liar's files, or forgery.go
//	Something that is opened, or a field of the   mayOpen in openings.go; judge.go or
//	 outcome                                       private.go
//	A message before the circuit                  The preambles in tap.go
//
// Virtual time stands still while a goroutine waits for a sync.Mutex. If a seed hangs,
// look for one that is held across a call or a write.

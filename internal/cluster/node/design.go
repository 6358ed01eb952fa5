package node

// # The parts of a node
//
// This package connects the parts (registry.go), routes calls to them (routes.go), takes envelopes
// from bidders (intake.go) and admissions from the organiser (admissions.go). Read the others
// in this order. Each imports only those above it.
//
//	Package     Job
//	----------  ------------------------------------------------------------------------------
//	core        What every part knows: the node's place in the cluster, its clock, its log and
//	             its counters
//	attempt     Brings the parties together for a task, and tries again until it is done
//	feed        The one conversation with each peer, which wakes the parts that have news to fetch
//	clusterkey  Makes and holds the share of the threshold key
//	bidtable    Envelopes in memory, with their pads
//	ledger      One auction's state, deadline, admissions, envelopes and share keys. Only it
//	             writes them
//	opening     The organiser's steps
//	relay       Fetches from peers what the node lacks, and answers them
//	ballot      The operators' votes to cancel
//	clearing    The steps from a fixed roster to a certificate
//	protocols   The choice between the next two, and the interface that hides them
//	 allnodes   Three nodes, and the lattice engine: binding, the cover, halts and recovery
//	 anythree   Four nodes: their share keys, the agreement on a roster or a cancel, and trios
//	succession  Endorses a successor cluster, and gathers its endorsements and history
//	repair      Verifies what is stored, and fetches again what is damaged. Deletes share keys
//	             that a restore left without their auction
//	view        How the auctions and the peers stand
//
// # What wakes a part
//
// No part asks a peer again and again about an auction. Whatever changes a ledger, the
// agreement's gossip or the uncovering says so to its topic of the feed. That wakes the peers'
// followers of the topic, and the node's own. A follower whose look fails tries again, after
// a pause that doubles. So a new thing that peers must learn needs two steps: put it into a
// topic's answer, and tell the topic when it changes.
//
// # The way to the world
//
// A node reaches the network, the disk and the time of day only through its Config.
// Tests replace them with internal/testkit/memnet, internal/testkit/memdisk and a
// skewed clock, and run whole clusters in the virtual time of testing/synctest. That
// time stands still while a goroutine waits for a sync.Mutex, so code that waits for
// the disk or a peer holds a core.Lock instead.
//
// # The path of a bid
//
//  1. client notes it in the receipts folder. cluster/remote seals the prices with
//     mpc/seal, and sends one envelope to every node.
//  2. node verifies the envelope, has node/ledger store it, and signs a receipt.
//  3. After the close, the auction's protocol fixes one roster. node/clearing has market
//     make a ddsm.Plan of it.
//  4. cluster/secure runs mpc/auction on the terms' engine, over a network.Link.
//  5. The nodes certify the outcome with mpc/quorum. cluster/protocol verifies it
//     wherever it is read.

package node

// # The parts of a node
//
// In this package, intake.go takes envelopes from bidders and gives receipts, and
// ballot.go holds the operators' votes to cancel. Files named spare.go, here and below, have
// what only a cluster of four needs.
//
//	Package     Job
//	----------  ------------------------------------------------------------------------------
//	core        What every part knows: the node's place in the cluster, its clock, its log and
//	             its counters
//	attempt     Brings the parties together for a task, and tries again until it is done
//	clusterkey  Makes and holds the share of the threshold key
//	succession  Endorses a successor cluster, and gathers its endorsements and history
//	bidtable    Envelopes in memory, with their pads
//	ledger      One auction's state, envelopes and share keys. Only it writes them
//	opening     The organiser's steps, and the making of share keys
//	relay       Learns from peers, and answers them
//	agreement   Among four nodes, decides between a roster and a cancel
//	clearing    Binding, the draw, the cover, trios, halts and recovery
//	repair      Verifies what is stored, and fetches again what is damaged. Deletes share keys
//	             that a restore left without their auction
//	view        How the auctions and the peers stand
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
//  3. After the close, node/clearing binds the nodes to one roster. market groups it
//     into a ddsm.Plan.
//  4. cluster/secure runs mpc/auction on the terms' engine, over a network.Link.
//  5. The nodes certify the outcome with mpc/quorum. cluster/protocol verifies it
//     wherever it is read.

// Package succession moves a node from its cluster to a successor. docs/succession.md
// has the steps, and docs/spec/threat-model.md the limits.
//
// A cluster file names a chain of clusters, oldest first. It takes effect once a majority
// of each cluster in the chain has endorsed the next, and all its own nodes have made a key.
//
// # One successor
//
// A folder is bound to one cluster, and moves only to that cluster's descendants. A node
// endorses only links of the chain that leads there, and shows an endorsement only after
// the write that binds its folder and replaces its share of the old key. So it endorses
// one successor of each cluster, and never takes that back. Any two majorities share a
// node. With three nodes that one may be the cheater, so two rivals can both be endorsed
// if the two honest operators choose different files. That is why they compare fingerprints.
//
// # A mistyped file binds nobody
//
// Starting on a file says only that the operator is willing. A node signs once every new
// node has just answered on that file, and a majority of each cluster in the chain has
// endorsed or is willing. Another node's endorsement is no reason to sign: a cheater can
// endorse any file.
//
// # The way on
//
// Some nodes may have signed when a succession stops for good. Their endorsements stand, so
// the way on is forward: a file that succeeds the stuck one, without the nodes that stop it.
// A node then signs every link that it still owes, in one write. To endorse a cluster is to
// let its majority decide what follows, and a cheater could hide one of its own making in
// the chain. So a node signs for a cluster in between only if its operator names it.
//
//	State                                          Way on
//	---------------------------------------------  ---------------------------------------------
//	A crash, a cut link or a full disk             Start again on the same file, or wait
//	Nobody has endorsed, or a node never came up   The old file, or a corrected one
//	Someone has endorsed; then a node is lost,     A file that succeeds this one. An old node
//	 before, during or after the making of the      that had not endorsed adds --via. One that
//	 key, or the file proves to be wrong            leaves runs endorse again, on the new file
//	A node has its key, and has lost its database  The same file. If the key is already made, a
//	                                                file that succeeds it, with the same cards
//	Rival files are endorsed                       The one that can still get a majority. Nodes
//	                                                bound to another need a new folder and card
//	An endorsed file has lost half of its nodes    Another successor, if the old nodes that have
//	                                                not endorsed are a majority
//
// Two states are left, and need a new cluster: every successor that could get a majority has
// lost half of its nodes, or the old nodes are split between rivals and the one that would
// decide is lost. Going back would be unsafe in both. A node cannot tell lost peers from ones
// that are cut off, and those may hold a majority's endorsements and carry on.
//
// # The history is fixed
//
// Each remaining node lists its old auctions, with the digest of each outcome. Lists from
// nodes that leave count too, if a link still needs their endorsement. The lists are joined,
// and every new node signs the result in the statement of the new key. An id in the history
// is never used again. From then on a node that holds the key refuses any change to that
// history. A successor that never made its key has fixed nothing, and has held no auction:
// the same lists are joined again for the next.
//
// An endorsement does not sign its node's list, so a cheater can pass on a leaver's without it.
// A leaver therefore hands its list to every new node before it signs. They keep that in memory
// until they have a majority's endorsements, so it can be lost if all the honest ones stop first.
//
// While a majority of the old nodes remains, a node stores its peers' lists only once all
// agree on the result. So a cheater can hold up a succession that it is part of, but not the
// next one, which leaves it out. That next file must in turn keep one of the old nodes, or need
// its endorsement, since nobody else has their lists.
//
// Retired nodes cannot add to the history. Two nodes that left one after the other may
// between them hold a majority of an old key. That key signs nothing for the
// successor, and an outcome under it is judged like this:
//
//	Checked by                                    An earlier cluster's outcome is accepted
//	--------------------------------------------  --------------------------------------------
//	result                                        only if it is in the history, which comes
//	                                               from the file or from any node
//	A node that repairs its copy                  only if it is in the history
//	verify, with the record in the file           only if it is in the history
//	verify, with no record, after a majority of   only if it is in the history, which verify
//	 that cluster has left                         then asks the nodes for
//	verify, with no record, otherwise             on its certificate alone, with a warning
package succession

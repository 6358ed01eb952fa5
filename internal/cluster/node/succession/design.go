package succession

// Why a cluster has one successor and a fixed history. docs/succession.md has the
// steps, and docs/spec/threat-model.md the limits.
//
// One successor. A node signs an endorsement only after a write that binds its folder
// to that successor and replaces its share of the old key. From then on it refuses the
// old file and every rival. Any two majorities share a node. With three nodes that one
// may be the cheater, so two rivals can both be endorsed if the two honest operators
// choose different files. That is why they compare fingerprints.
//
// A mistyped file binds nobody. A node signs only when every new node has just
// answered on that file, and a majority of the old nodes is willing. A cheater who
// says that it is willing and then does not sign can leave a node bound without a
// majority. The other honest operator can still endorse that same file.
//
// The history is fixed. Each remaining node lists its old auctions, with the digest of
// each outcome. The lists are joined, and every new node signs the result in the
// statement of the new key. Lists from nodes that leave are joined too, if their
// endorsement is needed. An id in the history is never used again. At the next
// succession, a node that holds a history refuses any change to it. While a majority
// of the old nodes remains, a node stores its peers' lists only once all agree on the
// result. So a cheater can hold up a succession that it is part of, but not the next
// one, which leaves it out.
//
// Retired nodes cannot add to it later. Two nodes that left one after the other may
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

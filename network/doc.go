// Package network carries everything that nodes and their clients say to each
// other, over libp2p: TCP, TLS 1.3 between Ed25519 identities, and yamux. A host
// dials only the addresses that it is given; there is no discovery and no relay.
//
// A [Host] opens and accepts streams, and keeps the resources of cluster members
// apart from everyone else's. Messages travel in versioned frames whose size the
// reader bounds. A [Link] turns one stream per peer into the channels that a
// computation on shares needs.
package network

// Package protocol holds the documents of a cluster: its description, and what
// organisers, bidders and nodes sign in the course of an auction.
//
// Everything is deterministic CBOR behind a version byte. Every digest and
// signature covers a label that names the kind of document, so none can pass
// for another. A digest never covers signatures, since a signer can make many.
// Decoding trusts nothing: a document counts only once Verify has accepted it.
package protocol

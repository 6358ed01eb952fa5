package quorum

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/drand/kyber"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
	"github.com/drand/kyber/share/dkg"

	"auctioneer/mpc"
)

// swapKeys exchanges the one-time keys to which deals are encrypted.
func swapKeys(link mpc.Link, own kyber.Point) ([]dkg.Node, error) {
	msgs, err := swap(link, stepKeys, func(int) []byte { return marshal(own) })
	if err != nil {
		return nil, err
	}
	nodes := make([]dkg.Node, len(msgs))
	for i, msg := range msgs {
		key, err := parsePoint(bls12381.G1, msg)
		if err != nil {
			return nil, blame(fmt.Sprintf("the key of party %d: %v", i, err), i)
		}
		// Kyber finds a party's index by its key.
		for j := range i {
			if key.Equal(nodes[j].Public) {
				others := slices.DeleteFunc([]int{j, i}, func(party int) bool { return party == link.Self() })
				return nil, blame(fmt.Sprintf("parties %d and %d gave the same key", j, i), others...)
			}
		}
		nodes[i] = dkg.Node{Index: dkg.Index(i), Public: key}
	}
	return nodes, nil
}

// pledge binds a dealer to its polynomial before any is shown. Otherwise the last
// dealer could subtract the others' and so choose the key, whenever it owes the
// honest parties fewer shares than the threshold.
func pledge(bundle *dkg.DealBundle) []byte {
	header := slices.Concat([]byte("ddsm/1 pledge"), bundle.SessionID, []byte{byte(bundle.DealerIndex)})
	digest := sha256.Sum256(appendPoints(header, bundle.Public))
	return digest[:]
}

// swapDeals sends each party its encrypted share and the dealer's polynomial.
// The link authenticates the dealer, so the bundles' signatures stay behind.
func swapDeals(link mpc.Link, own *dkg.DealBundle, pledges [][]byte) ([]*dkg.DealBundle, error) {
	msgs, err := swap(link, stepDeals, func(to int) []byte {
		msg := make([]byte, encryptedShareSize)
		for _, deal := range own.Deals {
			if int(deal.ShareIndex) == to {
				copy(msg, deal.EncryptedShare)
			}
		}
		return appendPoints(msg, own.Public)
	})
	if err != nil {
		return nil, err
	}
	bundles := make([]*dkg.DealBundle, len(msgs))
	for i, msg := range msgs {
		encrypted := msg[:encryptedShareSize]
		commits, err := parsePoints(msg[encryptedShareSize:])
		if err == nil && i != link.Self() {
			_, err = parsePoint(bls12381.G1, encrypted[:pointSize])
		}
		if err != nil {
			return nil, blame(fmt.Sprintf("the deal of party %d: %v", i, err), i)
		}
		bundles[i] = &dkg.DealBundle{
			DealerIndex: dkg.Index(i),
			Deals:       []dkg.Deal{{ShareIndex: dkg.Index(link.Self()), EncryptedShare: encrypted}},
			Public:      commits,
			SessionID:   own.SessionID,
		}
		// A pledge covers the session, on which a third party may have misled one of the two.
		if !bytes.Equal(pledge(bundles[i]), pledges[i]) {
			const finding = "party %d dealt another polynomial than it pledged, or was led into another session"
			return nil, mpc.BlameOthers(link, fmt.Sprintf(finding, i))
		}
	}
	return bundles, nil
}

// confirm checks that every dealer showed everyone the same polynomial.
func confirm(link mpc.Link, nonce [32]byte, bundles []*dkg.DealBundle) error {
	transcript := nonce[:]
	for _, bundle := range bundles {
		transcript = appendPoints(transcript, bundle.Public)
	}
	digest := sha256.Sum256(transcript)
	msgs, err := swap(link, stepConfirm, func(int) []byte { return digest[:] })
	if err != nil {
		return err
	}
	for i, msg := range msgs {
		if !bytes.Equal(msg, digest[:]) {
			return mpc.BlameOthers(link, fmt.Sprintf("party %d says that it saw other deals", i))
		}
	}
	return nil
}

// swap is one round, in which all messages have one size. It returns them by
// sender, this party's message to itself included.
func swap(link mpc.Link, step mpc.Step, message func(to int) []byte) (msgs [][]byte, err error) {
	self := link.Self()
	msgs = make([][]byte, link.Parties())
	for to := range msgs {
		if to == self {
			msgs[self] = message(self)
			continue
		}
		err = link.Send(to, step, message(to))
		if err != nil {
			return nil, err
		}
	}
	for from := range msgs {
		if from == self {
			continue
		}
		msgs[from], err = link.Recv(from, step, len(msgs[self]))
		if err != nil {
			return nil, err
		}
	}
	return msgs, nil
}

package wire

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// Admissions asks which admissions an unfinished auction has. Anyone may call it, and [Fetch] each of them.
var Admissions = Call[AdmissionsRequest, AdmissionIndex]{kind: 60}

// The organiser's calls. The last two are followed by a frame with the admission.
var (
	Pledged          = Call[string, *protocol.Admission]{kind: 61, extraSize: protocol.MaxAdmissionBytes} // by auction
	EndorseAdmission = Call[string, protocol.Hex]{kind: 62}
	PublishAdmission = Call[string, None]{kind: 63}
)

// An AdmissionsRequest names the auction, and perhaps a key.
type AdmissionsRequest struct {
	Auction string
	Bidder  market.Key
}

// An AdmissionIndex is a node's word on the admissions that it holds with enough endorsements.
type AdmissionIndex struct {
	Count int // it holds the numbers from 1 to this
	Named int // the number of the one that the key's envelope names; 0 for none
	Last  int // that of the key's last one; 0 for none
	First int // that of its first one
}

const admissionPrefix = "admission "

// AdmissionDocument names an admission for [Fetch].
func AdmissionDocument(number int) Document { return Document(admissionPrefix + strconv.Itoa(number)) }

// Admission is the number of the admission that d names, if it names one.
func (d Document) Admission() (number int, named bool) {
	digits, found := strings.CutPrefix(string(d), admissionPrefix)
	number, err := strconv.Atoi(digits)
	return number, found && err == nil
}

// FetchAdmission gets one admission of the announced auction from one node, and verifies it.
func (c *Caller) FetchAdmission(
	ctx context.Context, from int, auction protocol.Announcement, number int,
) (protocol.Admission, error) {
	id := auction.Proposal.Terms.ID
	encoded, err := c.Download(ctx, from, id, AdmissionDocument(number), protocol.MaxAdmissionBytes)
	if err != nil {
		return protocol.Admission{}, err
	}
	a, err := protocol.Decode[protocol.Admission](encoded)
	if err == nil {
		err = a.Verify(c.cluster.At(auction.Proposal.Cluster), auction)
	}
	if err == nil && a.Number != number {
		err = fmt.Errorf("it has the number %d", a.Number)
	}
	if err != nil {
		sender := c.cluster.Members[from].Name
		return protocol.Admission{}, fmt.Errorf("%s sent a false admission %d: %w", sender, number, err)
	}
	return a, nil
}

// FetchAdmissions gets all of one node's admissions after so many. With an error, it
// returns those that it got before.
func (c *Caller) FetchAdmissions(
	ctx context.Context, from int, auction protocol.Announcement, after int,
) (later protocol.Admissions, _ error) {
	index, err := Admissions.Do(ctx, c, from, AdmissionsRequest{Auction: auction.Proposal.Terms.ID})
	if err != nil {
		return nil, err
	}
	for number := after + 1; number <= index.Count; number++ {
		a, err := c.FetchAdmission(ctx, from, auction, number)
		if err != nil {
			return later, err
		}
		later = append(later, a)
	}
	return later, nil
}

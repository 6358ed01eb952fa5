package succession

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// ErrMissedEnd marks the refusal of a successor for an auction whose end the folder lacks,
// and another node may have.
var ErrMissedEnd = errors.New("an auction has ended without this node")

// ifMissed is the advice that goes with [ErrMissedEnd].
const ifMissed = "If %w, and the others have moved to the new file, run this command again while one of them is up: " +
	"the node then fetches the end"

// addEndings enters the auctions of the folder's own cluster in the history.
func (f *Folder) addEndings(abandon []string) error {
	ids, err := f.store.IDs()
	if err != nil {
		return store.Damaged(err)
	}
	old, endings := f.cluster.Ancestor(f.generation).Digest(), slices.Clone(f.own.History)
	entered := map[string]bool{}
	for _, e := range endings {
		entered[e.Auction] = true
	}
	var unfinished []string
	for _, id := range ids {
		if entered[id] {
			continue
		}
		record, err := f.store.Auction(id)
		ending := protocol.Ending{Generation: f.generation, Auction: id, Abandoned: !record.State.Final()}
		if err == nil && record.Announcement.Proposal.Cluster != old {
			continue
		}
		if err == nil && record.State == protocol.Cleared {
			ending.Outcome, err = f.outcomeDigest(id)
		}
		given := slices.Contains(abandon, id)
		switch {
		case err == nil && record.Covered != nil:
			return fmt.Errorf("auction %s cannot be given up: its outcome is computed, and a node may have seen it. "+
				"Start this node and one other on the old cluster file, and they finish it by themselves\n"+
				ifMissed, id, ErrMissedEnd)
		case err == nil && record.State == protocol.Drawing && len(record.Trios) > 0:
			return fmt.Errorf("auction %s cannot be given up: a node may have seen its outcome. "+
				"Start any three nodes on the old cluster file, and they finish it by themselves\n"+
				ifMissed, id, ErrMissedEnd)
		case err != nil && !given:
			return fmt.Errorf("auction %s is damaged (%w): run the node on the old cluster file until it has "+
				"repaired it, or give it up with --abandon\n"+ifMissed, id, err, ErrMissedEnd)
		case err != nil:
			ending.Abandoned = true
		case ending.Abandoned && !given:
			unfinished = append(unfinished, fmt.Sprintf("%s is %s", id, record.State))
		}
		endings = append(endings, ending)
	}
	f.own.History = protocol.NewHistory(endings)
	if err := f.checkAbandoned(abandon, unfinished); err != nil {
		return err
	}
	if len(unfinished) > 0 {
		return fmt.Errorf("unfinished auctions must end before a succession: %s\n"+
			"Start the node on the old cluster file, and finish or cancel them. "+
			"Without the organiser, a majority of the operators can run ddsm-node cancel\n"+ifMissed+"\n"+
			"One that can be neither finished nor cancelled is given up with --abandon ID. No node has seen its "+
			"outcome then, unless it ran on the lattice engine, in a recovery, or under an earlier release",
			strings.Join(unfinished, ", "), ErrMissedEnd)
	}
	return f.own.Check(f.cluster)
}

// checkAbandoned refuses an id that the history does not have as abandoned, by this
// start or an earlier one. The operator would believe in something that never happened.
func (f *Folder) checkAbandoned(abandon, unfinished []string) error {
	for _, id := range abandon {
		if slices.ContainsFunc(f.own.History, func(e protocol.Ending) bool { return e.Auction == id && e.Abandoned }) {
			continue
		}
		if len(unfinished) > 0 {
			return fmt.Errorf("--abandon: %.80q is not among this node's unfinished auctions: %s",
				id, strings.Join(unfinished, ", "))
		}
		return fmt.Errorf("--abandon: this node has no unfinished auction %.80q of a cluster that the file succeeds: "+
			"leave it out", id)
	}
	return nil
}

func (f *Folder) outcomeDigest(id string) (protocol.Hex, error) {
	encoded, _, err := f.store.Outcome(id, 0, math.MaxInt)
	if err != nil {
		return nil, err
	}
	outcome, err := protocol.DecodeOutcome(encoded)
	if err != nil {
		return nil, err
	}
	digest := outcome.Digest()
	return digest[:], nil
}

package repair

import (
	"errors"
	"fmt"
	"io/fs"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/mpc/quorum"
)

// A Remedy is what it takes to put a problem right.
type Remedy string

// The remedies.
const (
	Path      Remedy = "path"     // no node has the folder
	FindStore Remedy = "store"    // there is no database, and nothing shows whether there ever was one
	Settings  Remedy = "settings" // the operator corrects the node's settings
	OneFile   Remedy = "file"     // it never changes, so any backup that has it will do
	AtStart   Remedy = "start"    // the node mends it alone
	FromPeers Remedy = "peers"    // the running node fetches what is lost, if a peer has it
	Restore   Remedy = "restore"  // only a backup has it
)

// A Problem is one thing that is wrong in a folder.
type Problem struct {
	Auction string `json:"auction,omitempty"`
	Text    string `json:"problem"`
	Remedy  Remedy `json:"remedy"`
}

// A Report is what a check of a folder found.
type Report struct {
	StoreVersion int       `json:"store_version"` // zero if there is no store that can be read
	HasKey       bool      `json:"has_key"`
	Auctions     int       `json:"auctions"`
	Envelopes    int       `json:"envelopes"`
	Outcomes     int       `json:"outcomes"`
	Problems     []Problem `json:"problems"`
}

// Check verifies all that the stopped node with that key has stored, and changes
// nothing. The key is zero if it is lost. An error means that it could not look.
func Check(dir string, node market.Key) (Report, error) {
	r := Report{Problems: []Problem{}}
	s, err := store.OpenReadOnly(dir)
	if err == nil {
		err = errors.Join(r.check(s, node), s.Close())
	}
	switch {
	case errors.Is(err, store.ErrLaterVersion):
		return r, err
	case errors.Is(err, store.ErrUnusable):
		r.Problems = append(r.Problems, Problem{Text: err.Error(), Remedy: Restore})
	case errors.Is(err, fs.ErrNotExist):
		text := store.DatabaseFile + " is missing, so the folder holds no threshold key and no auction"
		r.Problems = append(r.Problems, Problem{Text: text, Remedy: FindStore})
	default:
		return r, err
	}
	return r, nil
}

func (r *Report) check(s *store.Store, node market.Key) error {
	r.StoreVersion = s.Version()
	for _, flaw := range s.Flaws() {
		r.Problems = append(r.Problems, Problem{Text: flaw, Remedy: AtStart})
	}
	key, err := VerifyKey(s)
	if err != nil {
		return err
	}
	folder := folderOf(s, key)
	ids, err := folder.IDs()
	r.HasKey = len(key.Statement.Signatures) > 0
	if err != nil || !r.HasKey && len(ids) == 0 {
		return err
	}
	me := &core.Member{Cluster: key.Cluster, Self: key.Cluster.Index(node)}
	betweenKeys := !r.HasKey && key.Succession != nil
	if !betweenKeys {
		share, err := quorum.ParseShare(key.Share)
		if err != nil || !r.HasKey || share.Index() >= len(key.Cluster.Members) {
			return store.Damaged(fmt.Errorf("the share of the threshold key in %s is damaged", s.Dir()))
		}
		me.Self = share.Index()
		if node != (market.Key{}) && node != key.Cluster.Members[me.Self].Key {
			text := fmt.Sprintf("%s is that of %s, and the node's key is not: "+
				"put that node's own key file in its place", store.DatabaseFile, me.Name(me.Self))
			r.Problems = append(r.Problems, Problem{Text: text, Remedy: OneFile})
		}
	}
	for _, id := range ids {
		if err := r.checkAuction(me, folder, id); err != nil {
			return err
		}
	}
	return nil
}

func (r *Report) checkAuction(me *core.Member, folder Folder, id string) error {
	a, err := folder.Examine(id)
	if err != nil {
		return err
	}
	r.Auctions++
	problem := a.Problem()
	if problem != "" {
		r.Problems = append(r.Problems, Problem{id, problem, FromPeers})
	}
	if a.Table != nil {
		r.Envelopes += len(a.Table.All().Index())
	}
	switch {
	case !a.Announced():
	case !a.Record.State.Final():
		advice, remedy := store.KeysAdvice, OneFile
		if protocols.Of(me.Cluster, a.Record.Announcement.Proposal).Rules.FetchesKeys() {
			advice, remedy = "the running node fetches the keys from its peers", FromPeers
		}
		if ledger.CheckKeys(me, folder, a.Record) != nil {
			text := "its file in " + store.KeysFolder + " is missing or damaged: " + advice
			r.Problems = append(r.Problems, Problem{id, text, remedy})
		}
	default:
		for _, kind := range Documents(a.Record.State) {
			err := folder.VerifyDocument(a.Record.Announcement, kind)
			if errors.Is(err, store.ErrDamaged) {
				r.Problems = append(r.Problems, Problem{id, fmt.Sprintf("its %s is damaged", kind), FromPeers})
			} else if err != nil {
				return err
			}
		}
		if a.Record.State == protocol.Cleared {
			r.Outcomes++
		}
	}
	return nil
}

// Package drafts tries out an admission at the nodes. It stands apart from package changes,
// which the board imports.
package drafts

import (
	"context"

	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

// A Draft is what an organiser's tables would admit. Nothing of it is signed.
type Draft struct {
	Amendments []market.Amendment
	Rehearsed  remote.Admitted
}

// Read reads tables against an open auction's list, and refuses what [remote.Client.Admit] would.
// The file of conflicts may be unnamed.
func Read(
	ctx context.Context, nodes *remote.Client, id string, reader marketfile.Reader, conflicts string, tables []string,
) (Draft, error) {
	present, err := nodes.RehearseAdmission(ctx, id, nil)
	if err != nil {
		return Draft{}, err
	}
	list, _ := present.Before.With(present.Before.Latest())
	amendments, err := reader.Amendments(list, conflicts, tables...)
	if err != nil {
		return Draft{}, err
	}
	rehearsed, err := nodes.RehearseAdmission(ctx, id, amendments)
	return Draft{amendments, rehearsed}, err
}

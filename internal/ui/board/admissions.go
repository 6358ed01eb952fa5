package board

import (
	"net/http"
	"strconv"

	"auctioneer/internal/changes"
	"auctioneer/internal/market"
)

const (
	pageAdmissions = 50
	shownChanges   = 20 // rows of one admission, and conflicts
)

// presentKey tells apart the lists that [market.Amended.Present] can give for one auction. It has
// all that they depend on, and so stays the same while others bid.
func presentKey(list market.Amended, standing market.Standing) string {
	last := list.Latest()
	bidsOn := map[market.Key]int{} // 1 for the key's rows in the list, and 1 + an amendment's number
	position := 0
	mark := func(rows []market.Participant, number int) {
		for i := range rows {
			if standing.Has(position+i) && last[rows[i].Key] != 0 {
				bidsOn[rows[i].Key] = 1 + number
			}
		}
		position += len(rows)
	}
	mark(list.Listing.Participants, 0)
	for _, m := range list.Amendments {
		mark(m.Rows, m.Number)
	}
	key := []byte(list.Listing.Terms.ID)
	for _, m := range list.Amendments {
		key = strconv.AppendInt(append(key, '/'), int64(bidsOn[m.Key()]), 10)
	}
	return string(key)
}

// briefAdmissions bound what an answer says of each.
func briefAdmissions(all []market.Change) []changes.Admission {
	brief := changes.All(all)
	for i := range brief {
		brief[i] = brief[i].Brief(shownChanges)
	}
	return brief
}

// An admissionTable is some of an auction's admissions.
type admissionTable struct {
	Admissions []changes.Admission
	Pager      pager
}

func (b *board) admissionTable(r *http.Request) (*admissionTable, error) {
	bids, err := b.bidList(r)
	if err != nil {
		return nil, err
	}
	shown, page, err := paginate(r, bids.admissions, pageAdmissions)
	return &admissionTable{append([]changes.Admission{}, shown...), newPager(page, filter{}, "admissions")}, err
}

func (b *board) fillAdmissions(v *auctionView, r *http.Request, _ *result) (err error) {
	v.AdmissionTable, err = b.admissionTable(r)
	return err
}

func (b *board) admissionsAPI(w http.ResponseWriter, r *http.Request) error {
	table, err := b.admissionTable(r)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Admissions []changes.Admission `json:"admissions"`
	}{v1, table.Pager.paging, table.Admissions})
}

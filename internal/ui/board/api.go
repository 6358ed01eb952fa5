package board

import (
	"encoding/json"
	"net/http"

	"auctioneer/internal/results"
)

// versioned starts every answer of the API.
type versioned struct {
	Version int `json:"version"`
}

var v1 = versioned{1}

func (b *board) clusterAPI(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, struct {
		versioned
		cluster
	}{v1, b.cluster()})
}

func (b *board) auctionsAPI(w http.ResponseWriter, r *http.Request) error {
	auctions, page, err := paginate(r, b.auctions(), apiRows)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Auctions []overview `json:"auctions"`
	}{v1, page, auctions})
}

func (b *board) auctionAPI(w http.ResponseWriter, r *http.Request) error {
	d, _, err := b.details(r)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		details
	}{v1, d})
}

// publicResult is [board.result] where the winners are not private.
func (b *board) publicResult(r *http.Request) (*result, error) {
	result, err := b.result(r)
	if err != nil {
		return nil, err
	}
	return result, publicWinners(result)
}

func (b *board) winnersAPI(w http.ResponseWriter, r *http.Request) error {
	result, err := b.publicResult(r)
	if err != nil {
		return err
	}
	winners, page, err := paginate(r, result.findWinners(filterOf(r)), apiRows)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Winners []winner `json:"winners"`
	}{v1, page, result.winnerRows(winners)})
}

func (b *board) leasesAPI(w http.ResponseWriter, r *http.Request) error {
	result, err := b.publicResult(r)
	if err != nil {
		return err
	}
	sites, page, err := paginate(r, result.findLeases(filterOf(r)), apiRows)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Leases []results.Lease `json:"leases"`
	}{v1, page, result.Register(sites).Leases})
}

// shortfallsAPI has short pages, since each reason goes through a site's rivals.
func (b *board) shortfallsAPI(w http.ResponseWriter, r *http.Request) error {
	result, err := b.publicResult(r)
	if err != nil {
		return err
	}
	unmet, page, err := paginate(r, result.findUnmet(filterOf(r)), pageRows)
	if err != nil {
		return err
	}
	shortfalls, err := result.Explain(unmet)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Shortfalls []results.Shortfall `json:"shortfalls"`
	}{v1, page, shortfalls})
}

func apiFailure(w http.ResponseWriter, f *failure) {
	_ = writeJSON(w, f.Status, struct { // a number and a string always encode
		versioned
		Error string `json:"error"`
	}{v1, f.Text})
}

func writeJSON[T any](w http.ResponseWriter, status int, answer T) error {
	encoded, err := json.Marshal(answer)
	if err == nil {
		write(w, status, "application/json", append(encoded, '\n'))
	}
	return err
}

func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_, _ = w.Write(body) // it fails only if the visitor has left
}

package page

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"auctioneer/client"
)

// maxRequestBytes holds a price for each entry of the largest key, or a table of them.
const maxRequestBytes = 48 << 20

// A failure is the answer to an action that failed.
type failure struct {
	Error string `json:"error"`
}

// empty is the request or the answer of an action that needs none.
type empty struct{}

// action serves a request of the page's script, in JSON.
func action[Request, Answer any](do func(*http.Request, Request) (Answer, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		var request Request
		// The decoder's own errors may quote a price.
		if json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequestBytes)).Decode(&request) != nil {
			w.WriteHeader(http.StatusBadRequest)
			_ = writeJSON(failure{"the request is too large, or not one of this page"}, w)
		} else if answer, err := do(r, request); err != nil {
			w.WriteHeader(http.StatusUnprocessableEntity)
			_ = writeJSON(failure{err.Error()}, w)
		} else {
			_ = writeJSON(answer, w)
		}
	}
}

func writeJSON[T any](v T, w io.Writer) error { return json.NewEncoder(w).Encode(v) }

type unlockRequest struct {
	Passphrase string `json:"passphrase"`
}

func (s *Server) unlock(_ *http.Request, request unlockRequest) (empty, error) {
	s.unlocking.Lock()
	defer s.unlocking.Unlock()
	err := s.config.Key.Unlock(func() (string, error) { return request.Passphrase, nil })
	if errors.Is(err, client.ErrWrongPassphrase) {
		err = client.ErrWrongPassphrase
	}
	return empty{}, err
}

type stateAnswer struct {
	State   client.State `json:"state"`
	Waiting string       `json:"waiting"`
	// These two only rise, and are 0 if they are not known.
	ClosesAt   int64 `json:"closes_at"`   // in Unix milliseconds
	LatestRows int   `json:"latest_rows"` // see latestRows
}

// state lets a page see that its auction has moved on, or that its deadline or the key's rows have changed.
func (s *Server) state(r *http.Request, _ empty) (stateAnswer, error) {
	auction, err := s.config.Client.Auction(r.Context(), r.PathValue("id"))
	answer := stateAnswer{State: auction.State, Waiting: waiting(auction.Reports)}
	answer.ClosesAt = max(0, auction.Terms.ClosesAt.UnixMilli())
	if auction.State == client.Open && auction.Terms.Amendable {
		form, unlisted := s.enter(r)
		if unlisted == nil {
			answer.LatestRows = latestRows(form)
		}
	}
	return answer, err
}

package page

import (
	"cmp"
	"net/http"
	"strconv"

	"auctioneer/client"
)

// onRows follows an auction's address in each request about prices. It names the
// [client.Form.Admission] of the rows that the page shows, which is 0 without it.
const onRows = "/rows/{admission}"

// shownForm is the form on the rows that the requesting page shows, if the key can still bid on them.
func (s *Server) shownForm(r *http.Request) (*client.Form, error) {
	form, err := s.enter(r)
	if err != nil {
		return nil, err
	}
	return onAdmission(form, cmp.Or(r.PathValue("admission"), "0"))
}

func (s *Server) enter(r *http.Request) (*client.Form, error) {
	return s.config.Bidder.Enter(r.Context(), r.PathValue("id"))
}

func onAdmission(form *client.Form, number string) (*client.Form, error) {
	admission, err := strconv.Atoi(number)
	if err != nil {
		return nil, client.ErrRowsChanged
	}
	return form.On(admission)
}

// An offerView is new rows beside the old, and which of them the reader has chosen, if any.
type offerView struct {
	*client.Change
	Old              int // the admission of the old rows
	Accepts, Refuses bool
}

// chooseRows gives the form to show. There is none while an offer awaits the reader's choice.
func chooseRows(r *http.Request, form *client.Form) (*client.Form, *offerView) {
	if form.Offer == nil {
		return form, nil
	}
	offer := &offerView{Change: form.Offer, Old: form.Admission}
	chosen, err := onAdmission(form, r.PathValue("admission"))
	if err != nil {
		return nil, offer
	}
	offer.Accepts = chosen.Admission == form.Offer.Number
	offer.Refuses = !offer.Accepts
	return chosen, offer
}

// latestRows is the number of the last admission that the key was offered, or 0.
func latestRows(form *client.Form) int {
	if form.Offer != nil {
		return form.Offer.Number
	}
	return form.Admission
}

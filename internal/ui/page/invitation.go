package page

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"sync"
	"time"
)

// invitationLife is how long a browser has to start.
const invitationLife = time.Minute

var errNoVisit = errors.New("none came to the page within a minute")

// An invitation leads to the page's address once. It is for a browser's command line, which the
// machine's other users can read, so it must not outlive its purpose.
type invitation struct {
	secret string
	once   sync.Once
	ended  chan struct{}
	fate   fate // set before ended is closed
}

type fate int

const (
	used fate = iota + 1
	expired
)

func newInvitation() *invitation {
	return &invitation{secret: rand.Text(), ended: make(chan struct{})}
}

// end reports whether the invitation still stood.
func (i *invitation) end(how fate) (stood bool) {
	i.once.Do(func() {
		stood = true
		i.fate = how
		close(i.ended)
	})
	return stood
}

func (s *Server) invitationAddress() string { return s.origin() + "/" + s.invitation.secret }

// Invite gives runBrowser an address that leads to [Server.Address] once. That address has expired when Invite
// returns: at the first use of the page, when ctx ends, or with an error if runBrowser fails or a minute passes.
// runBrowser may go on for as long as the browser does.
func (s *Server) Invite(ctx context.Context, runBrowser func(address string) error) (err error) {
	failed := make(chan error, 1)
	go func() {
		if err := runBrowser(s.invitationAddress()); err != nil {
			failed <- err
		}
	}()
	select {
	case <-s.invitation.ended:
	case <-ctx.Done():
	case err = <-failed:
	case <-time.After(invitationLife):
		err = errNoVisit
	}
	if !s.invitation.end(expired) {
		return nil // somebody has the page, whatever became of the browser
	}
	return err
}

// admit answers a request for the invitation's address.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) {
	stood := s.invitation.end(used)
	switch {
	case stood:
		http.Redirect(w, r, s.home(), http.StatusSeeOther)
	case s.invitation.fate == used:
		http.Error(w, "This link works once, and has been used. If that was not you, stop ddsm-bidder page now: "+
			"someone else may have the page open.", http.StatusForbidden)
	default:
		http.Error(w, "This link has expired. Use the address that ddsm-bidder page printed.", http.StatusForbidden)
	}
}

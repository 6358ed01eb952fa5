package page

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestTheInvitationEnds(t *testing.T) {
	errNoDisplay := errors.New("no display")
	visit := func(s *Server, address string) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		s.guard(w, httptest.NewRequest(http.MethodGet, address, nil))
		return w
	}
	for name, c := range map[string]struct {
		browser func(s *Server, address string) error
		after   time.Duration
		err     error
		answer  string
	}{
		"if the browser fails": {func(*Server, string) error { return errNoDisplay }, 0, errNoDisplay, "has expired"},
		"after a minute":       {func(*Server, string) error { return nil }, time.Minute, errNoVisit, "has expired"},
		"when the page is used without it": {func(s *Server, _ string) error {
			visit(s, s.Address())
			return nil
		}, 0, nil, "has expired"},
		"when a slow browser uses it, and crashes": {func(s *Server, address string) error {
			time.Sleep(59 * time.Second)
			visit(s, address)
			return errNoDisplay
		}, 59 * time.Second, nil, "has been used"},
	} {
		t.Run(name, func(t *testing.T) {
			s := must(Listen(0, Config{}))
			defer func() { require.NoError(t, s.listener.Close()) }()
			s.routes = http.NotFoundHandler()
			synctest.Test(t, func(t *testing.T) {
				s.invitation = newInvitation() // its channel must belong to the bubble
				start := time.Now()
				err := s.Invite(t.Context(), func(address string) error { return c.browser(s, address) })
				require.Equal(t, c.err, err)
				require.Equal(t, c.after, time.Since(start))
				late := visit(s, s.invitationAddress())
				require.Equal(t, http.StatusForbidden, late.Code)
				require.Contains(t, late.Body.String(), c.answer)
			})
		})
	}
}

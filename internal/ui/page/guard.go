package page

import (
	"crypto/subtle"
	"net/http"
	"strings"
)

// contentPolicy allows the program's own files and nothing else. No script can turn text
// into markup, no form can put a field into a URL, and no other page can frame this one.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// guard stands before every route. The token keeps out the machine's other users, the Host
// a site whose name was pointed at this machine, and the Origin any other site. There is no
// cookie, since a browser would send it to every port.
func (s *Server) guard(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("Cache-Control", "no-store")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cross-Origin-Opener-Policy", "same-origin")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")

	first, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	is := func(secret string) bool { return subtle.ConstantTimeCompare([]byte(first), []byte(secret)) == 1 }
	reads, origin := r.Method == http.MethodGet || r.Method == http.MethodHead, r.Header.Get("Origin")
	switch {
	case "http://"+r.Host != s.origin(), origin != s.origin() && (origin != "" || !reads):
		http.Error(w, "The request came from another site, or under another name. Use the address that ddsm-bidder page printed.", http.StatusForbidden)
	case is(s.token):
		s.invitation.end(expired)
		s.routes.ServeHTTP(w, r)
	case is(s.invitation.secret):
		s.admit(w, r)
	default:
		http.Error(w, "This is not the page's address. Use the whole of the one that ddsm-bidder page printed: it changes at each start.", http.StatusForbidden)
	}
}

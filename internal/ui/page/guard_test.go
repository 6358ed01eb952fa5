package page

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The requests are made in memory, so the foreign names in them are never looked up.
func TestTheGuard(t *testing.T) {
	s, other := must(Listen(0, Config{})), must(Listen(0, Config{}))
	defer func() {
		require.NoError(t, s.listener.Close())
		require.NoError(t, other.listener.Close())
	}()
	require.Regexp(t, `^http://127\.0\.0\.1:\d+/[A-Z2-7]{26}/$`, s.Address())
	s.routes = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })
	const passes, refused = http.StatusTeapot, http.StatusForbidden
	own, port := s.origin(), s.origin()[strings.LastIndex(s.origin(), ":"):]

	for _, c := range []struct {
		name, method, url, origin string
		want                      int
	}{
		{"the invitation from a foreign origin", http.MethodGet, s.invitationAddress(), "http://site.test", refused},
		{"the invitation", http.MethodGet, s.invitationAddress(), "", http.StatusSeeOther},
		{"the invitation again", http.MethodGet, s.invitationAddress(), "", refused},
		{"the address", http.MethodGet, s.Address(), "", passes},
		{"the page's script", http.MethodPost, s.Address() + "unlock", own, passes},
		{"no token", http.MethodGet, own + "/", "", refused},
		{"no token for a file", http.MethodGet, own + "/web/page.js", "", refused},
		{"part of the token", http.MethodGet, own + "/" + s.token[:25] + "/", "", refused},
		{"more than the token", http.MethodGet, own + "/" + s.token + "A/", "", refused},
		{"another run's token", http.MethodPost, own + other.home() + "unlock", own, refused},
		{"a foreign host", http.MethodGet, "http://site.test" + port + s.home(), "", refused},
		{"a foreign host that is its own origin", http.MethodPost, "http://site.test" + port + s.home(), "http://site.test" + port, refused},
		{"a foreign origin that reads", http.MethodGet, s.Address(), "http://site.test", refused},
		{"a foreign origin that posts", http.MethodPost, s.Address(), "http://site.test", refused},
		{"a foreign origin that asks first", http.MethodOptions, s.Address(), "http://site.test", refused},
		{"another port as origin", http.MethodPost, s.Address(), other.origin(), refused},
		{"a hidden origin", http.MethodPost, s.Address(), "null", refused},
		{"a post with no origin", http.MethodPost, s.Address(), "", refused},
	} {
		r, w := httptest.NewRequest(c.method, c.url, nil), httptest.NewRecorder()
		if c.origin != "" {
			r.Header.Set("Origin", c.origin)
		}
		s.guard(w, r)
		require.Equal(t, c.want, w.Code, c.name)
		require.Equal(t, c.want == http.StatusSeeOther, strings.Contains(w.Body.String()+w.Header().Get("Location"), s.token), c.name)
		require.Equal(t, "no-store", w.Header().Get("Cache-Control"), c.name)
		require.Equal(t, "same-origin", w.Header().Get("Referrer-Policy"), c.name)
		require.Equal(t, contentPolicy, w.Header().Get("Content-Security-Policy"), c.name)
		require.Empty(t, w.Header().Get("Set-Cookie")+w.Header().Get("Access-Control-Allow-Origin"), c.name)
	}
}

func TestTheContentPolicyAllowsOnlyTheProgram(t *testing.T) {
	policy := map[string]string{}
	for directive := range strings.SplitSeq(contentPolicy, "; ") {
		name, sources, _ := strings.Cut(directive, " ")
		require.Contains(t, []string{"'none'", "'self'", "'script'"}, sources, name)
		policy[name] = sources
	}
	for _, name := range []string{"default-src", "base-uri", "form-action", "frame-ancestors"} {
		require.Equal(t, "'none'", policy[name], name)
	}
}

// The content policy cannot forbid these.
func TestTheScriptsKeepNothingAndNameNoOtherSite(t *testing.T) {
	names := must(fs.Glob(web, "web/*"))
	require.Contains(t, names, "web/form.js")
	for _, name := range names {
		text := strings.ReplaceAll(string(must(web.ReadFile(name))), "http://www.w3.org/2000/svg", "")
		require.NotRegexp(t, `(?i)(local|session)Storage|indexedDB|cookie|caches\.|serviceWorker|console\.|history\.|location\.(href|hash|search|assign|replace)|https?:`, text, name)
	}
}

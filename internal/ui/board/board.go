// Package board serves a node's public board: pages for people, and the same
// data as JSON under /api/v1.
//
// It only reads, and loads nothing from elsewhere. Its script draws the map and keeps
// a page up to date; all else works without it. No text of a node's errors reaches a
// visitor, since it may name a path or an address. Every answer but a download is
// bounded, whatever the size of the auction.
package board

import (
	"errors"
	"log/slog"
	"net/http"
	"path"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
)

const contentPolicy = "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

const (
	cssType    = "text/css; charset=utf-8"
	scriptType = "text/javascript; charset=utf-8"
	csvType    = "text/csv; charset=utf-8"
)

var typeOf = map[string]string{".css": cssType, ".js": scriptType}

// A Source is the read-only view of a [node.Node].
type Source interface {
	Cluster() protocol.Cluster
	Health() node.Health
	Auctions() []node.Auction
	Auction(id string) (node.Auction, error)
	Listing(id string) (*market.Listing, error)
	Amendments(id string) ([]market.Amendment, error)
	Standing(id string) (market.Standing, error)
	Outcome(id string) (*protocol.Outcome, error)
}

type board struct {
	source    Source
	log       *slog.Logger
	results   *cache[*result]
	files     *cache[file]
	lists     *cache[*listIndex]
	downloads chan struct{} // holds a token for each large one under way
}

// New returns the board of source. It logs the errors that it keeps from visitors.
func New(source Source, log *slog.Logger) http.Handler {
	b := &board{source: source, log: log, downloads: make(chan struct{}, largeDownloads)}
	b.results = newCache(b.makeResult, resultBytes)
	b.files = newCache(b.makeFile, fileBytes)
	b.lists = newCache(b.makeListIndex, listBytes)
	mux := http.NewServeMux()
	page := func(path string, h handler) { mux.Handle("GET "+path, b.serve(h, pageFailure)) }
	api := func(path string, h handler) { mux.Handle("GET "+path, b.serve(h, apiFailure)) }
	notFound := func(http.ResponseWriter, *http.Request) error { return errNoPage }

	page("/{$}", b.homePage)
	page("/auctions/{id}", b.auctionPage("auction.html", b.fillOverview))
	page("/auctions/{id}/participants", b.auctionPage("participants.html", b.fillList))
	page("/auctions/{id}/pools", b.auctionPage("pools.html", b.fillPools))
	page("/auctions/{id}/firms", b.auctionPage("firms.html", b.fillFirms))
	page("/auctions/{id}/admissions", b.auctionPage("admissions.html", b.fillAdmissions))
	page("/cluster.toml", b.clusterFile)
	page("/board.css", asset(style, cssType))
	page("/board.js", asset(script, scriptType))
	for name, data := range sitemap.Files() {
		page("/"+name, asset(data, typeOf[path.Ext(name)]))
	}
	page("/icon.svg", asset(icon, "image/svg+xml"))
	page("/", notFound)
	api("/api/v1/cluster", b.clusterAPI)
	api("/api/v1/auctions", b.auctionsAPI)
	api("/api/v1/auctions/{id}", b.auctionAPI)
	api("/api/v1/auctions/{id}/participants", b.participantsAPI)
	api("/api/v1/auctions/{id}/winners", b.winnersAPI)
	api("/api/v1/auctions/{id}/pools", b.poolsAPI)
	api("/api/v1/auctions/{id}/firms", b.firmsAPI)
	api("/api/v1/auctions/{id}/admissions", b.admissionsAPI)
	api("/api/v1/auctions/{id}/leases", b.leasesAPI)
	api("/api/v1/auctions/{id}/shortfalls", b.shortfallsAPI)
	api("/api/v1/auctions/{id}/areas.geojson", b.areasAPI)
	for name := range resultFiles {
		api("/api/v1/auctions/{id}/"+name, b.download(name))
	}
	api("/api/", notFound)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-cache")
		mux.ServeHTTP(w, r)
	})
}

// A handler that fails has written nothing.
type handler func(http.ResponseWriter, *http.Request) error

// A failure is an error whose text is meant for visitors.
type failure struct {
	Status int
	Text   string
}

func (f *failure) Error() string { return f.Text }

var (
	errNoPage     = &failure{http.StatusNotFound, "There is nothing at this address."}
	errNoAuction  = &failure{http.StatusNotFound, "This node knows no auction with this id."}
	errNoOutcome  = &failure{http.StatusNotFound, "This auction has no outcome: only a cleared one has."}
	errNoList     = &failure{http.StatusNotFound, "This auction has no list until the organiser has opened it."}
	errHidden     = &failure{http.StatusNotFound, results.WhyHidden} // an empty list of winners would read as "nobody won"
	errNoPools    = &failure{http.StatusNotFound, "This auction has no pools."}
	errNoAreas    = &failure{http.StatusNotFound, "The organiser has published no areas for this auction."}
	errNotOnEarth = &failure{http.StatusNotFound, "There is no GeoJSON, since the buyers have no latitudes and longitudes."}
	errManyLeases = &failure{http.StatusNotFound, "There are too many leases for a workbook here: take leases.csv."}
	errBadPage    = &failure{http.StatusBadRequest, "The page must be a whole number from 1."}
	errBusy       = &failure{http.StatusServiceUnavailable, "Too many large downloads are under way. Try again soon, or ask another node."}
	errInternal   = &failure{http.StatusInternalServerError, "This node cannot answer. Its log says why; ask another node meanwhile."}
)

func (b *board) serve(h handler, report func(http.ResponseWriter, *failure)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		err := h(w, r)
		switch f, public := errors.AsType[*failure](err); {
		case err == nil || r.Context().Err() != nil:
		case public:
			report(w, f)
		case errors.Is(err, protocol.ErrUnknownAuction):
			report(w, errNoAuction)
		default:
			b.log.Error("the board cannot answer", "route", r.Pattern, "auction", r.PathValue("id"), "error", err)
			report(w, errInternal)
		}
	}
}

// result is the outcome of the auction in the request's path.
func (b *board) result(r *http.Request) (*result, error) {
	a, err := b.source.Auction(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	if a.State != protocol.Cleared {
		return nil, errNoOutcome
	}
	return b.results.get(r.Context(), a.Terms.ID)
}

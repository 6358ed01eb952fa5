// Package page is the page on which a bidder bids. The bidder's own program serves it on
// loopback, so no node ever supplies code that sees a price. It uses package client as any
// program could.
//
// Pages are made from templates, and never hold a price that was bid. Prices exist only in
// the page's fields and in the bodies of its script's requests, and the server keeps none.
// Nothing is logged. guard.go says who may ask, and what the browser may do with the answer.
package page

import (
	"context"
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"path"
	"sync"
	"time"

	"auctioneer/client"
	"auctioneer/internal/ui/sitemap"
)

//go:embed web
var web embed.FS

// Config says who bids, and where. The key may be locked.
type Config struct {
	Cluster *client.Cluster
	Client  *client.Client
	Key     *client.Key
	Bidder  *client.Bidder
}

// A Server serves the page for one key.
type Server struct {
	config   Config
	listener net.Listener
	routes   http.Handler

	token      string // the first part of every path
	invitation *invitation

	unlocking sync.Mutex   // a try of a passphrase takes much memory
	sending   sync.RWMutex // is held for reading while an envelope is on its way

	lastResult memo[*readResult]
	lastAreas  memo[[]byte]
}

// Listen takes a port on 127.0.0.1, or any that is free if port is 0.
func Listen(port uint16, config Config) (*Server, error) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port)))
	if err != nil {
		return nil, fmt.Errorf("cannot serve the page: %w", err)
	}
	s := &Server{config: config, listener: listener, token: rand.Text(), invitation: newInvitation()}
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+s.home()+"{$}", s.showAuctions)
	mux.HandleFunc("GET "+s.home()+"web/{file}", serveFile)
	mux.HandleFunc("POST "+s.home()+"unlock", action(s.unlock))
	auction := s.home() + "auctions/{id}"
	for name, write := range s.downloads() {
		mux.HandleFunc("GET "+auction+"/"+name, download(write))
	}
	mux.HandleFunc("GET "+auction+"/areas.geojson", download(s.writeAreas))
	mux.HandleFunc("POST "+auction+"/state", action(s.state))
	mux.HandleFunc("POST "+auction+"/withdraw", action(s.withdraw))
	for _, rows := range []string{auction, auction + onRows} {
		mux.HandleFunc("GET "+rows, s.showAuction)
		mux.HandleFunc("GET "+rows+"/prices.xlsx", s.blankTable)
		mux.HandleFunc("POST "+rows+"/import", action(s.importTable))
		mux.HandleFunc("POST "+rows+"/paste", action(s.paste))
		mux.HandleFunc("POST "+rows+"/review", action(s.review))
		mux.HandleFunc("POST "+rows+"/submit", action(s.submit))
	}
	s.routes = mux
	return s, nil
}

func (s *Server) origin() string { return "http://" + s.listener.Addr().String() }
func (s *Server) home() string   { return "/" + s.token + "/" }

// Address is the page's own. It is as good as the key while the server runs.
func (s *Server) Address() string { return s.origin() + s.home() }

// Serve returns when ctx has ended, and any envelope that was on its way has its receipts.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler: http.HandlerFunc(s.guard), ReadHeaderTimeout: time.Minute,
		ErrorLog: slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
	}
	defer context.AfterFunc(ctx, func() {
		s.sending.Lock()
		defer s.sending.Unlock()
		_ = server.Close() // Serve reports for it
	})()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// serveFile names the types itself, since a system's own table of them may be wrong.
func serveFile(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("file")
	data, err := web.ReadFile("web/" + name)
	if shared := sitemap.Files()[name]; shared != nil {
		data, err = shared, nil
	}
	kind := map[string]string{".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}[path.Ext(name)]
	if err != nil || kind == "" {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", kind+"; charset=utf-8")
	_, _ = w.Write(data) // the browser has gone
}

package board

import (
	"bytes"
	"embed"
	"errors"
	"html/template"
	"net/http"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/ui/cli"
)

// refreshSeconds is how often the page of an unfinished auction reloads.
const refreshSeconds = "15"

//go:embed web
var web embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"count":   cli.Count,
	"instant": func(t time.Time) string { return t.Format("2 Jan 2006, 15:04:05 UTC") },
}).ParseFS(web, "web/*.html"))

func asset(name, contentType string) handler {
	data, err := web.ReadFile("web/" + name)
	if err != nil {
		panic(err)
	}
	f := newFile(data)
	return func(w http.ResponseWriter, r *http.Request) error {
		f.serve(w, r, contentType)
		return nil
	}
}

func (b *board) homePage(w http.ResponseWriter, r *http.Request) error {
	auctions, page, err := paginate(r, b.auctions(), pageRows)
	if err != nil {
		return err
	}
	return render(w, http.StatusOK, "home.html", struct {
		Cluster  cluster
		Auctions []overview
		Pager    pager
	}{b.cluster(), auctions, newPager(page, filter{}, "auctions")})
}

// An outcomeView is the part of a result that one request asks for.
type outcomeView struct {
	summary
	Filter  filter
	Lost    bool // the search names someone who did not win
	Winners []*winner
	Pager   pager
	Map     winnerMap

	GroupRows []groupRow // in place of private winners
}

// An auctionView has a View once the auction is cleared, and a List before.
type auctionView struct {
	details
	Cluster cluster
	View    *outcomeView
	List    *listView
}

func (b *board) auctionPage(w http.ResponseWriter, r *http.Request) error {
	d, result, err := b.details(r)
	if err != nil {
		return err
	}
	var view *outcomeView
	if result != nil && result.summary.WhyHidden != "" {
		if view, err = result.privateView(r); err != nil {
			return err
		}
	} else if result != nil {
		f := filterOf(r)
		found := result.find(f)
		winners, page, err := paginate(r, found, pageRows)
		if err != nil {
			return err
		}
		view = &outcomeView{result.summary, f, result.lost(f.Search), winners, newPager(page, f, "winners"), result.winnerMap(found), nil}
	}
	var list *listView
	if result == nil && d.State != protocol.Opening {
		if list, err = b.listView(r, d.overview); errors.Is(err, errBadPage) || r.Context().Err() != nil {
			return err
		} else if err != nil { // the state and the terms are worth showing without it
			b.log.Error("the board cannot show a list", "auction", d.ID, "error", err)
		}
	}
	if !d.State.Final() && r.URL.RawQuery == "" { // a reload would interrupt whoever goes through the list
		w.Header().Set("Refresh", refreshSeconds)
	}
	return render(w, http.StatusOK, "auction.html", auctionView{d, b.cluster(), view, list})
}

func pageFailure(w http.ResponseWriter, f *failure) {
	if render(w, f.Status, "failure.html", f) != nil {
		http.Error(w, f.Text, f.Status)
	}
}

func render[T any](w http.ResponseWriter, status int, name string, data T) error {
	var page bytes.Buffer
	err := templates.ExecuteTemplate(&page, name, data)
	if err == nil {
		write(w, status, "text/html; charset=utf-8", page.Bytes())
	}
	return err
}

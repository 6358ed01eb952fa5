package page

import (
	"bytes"
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"os"
	"path"
	"path/filepath"

	"auctioneer/client"
)

// A fileWriter writes one of an auction's files. None holds a price that was bid.
type fileWriter func(ctx context.Context, auction string, w io.Writer) error

// download serves a whole file to keep, or none.
func download(write fileWriter) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var file bytes.Buffer
		id := r.PathValue("id")
		if err := write(r.Context(), id, &file); err != nil {
			http.Error(w, sentence(err), http.StatusUnprocessableEntity)
			return
		}
		w.Header().Set("Content-Type", "application/octet-stream")
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": id + "-" + path.Base(r.URL.Path)}))
		_, _ = file.WriteTo(w) // the browser has gone
	}
}

func (s *Server) outcomeAs(write func(*client.Outcome, io.Writer) error) fileWriter {
	return func(ctx context.Context, auction string, w io.Writer) error {
		outcome, err := s.config.Client.Outcome(ctx, auction)
		if err != nil {
			return err
		}
		return write(outcome, w)
	}
}

// blankTable is for the rows that the page shows.
func (s *Server) blankTable(w http.ResponseWriter, r *http.Request) {
	download(func(_ context.Context, _ string, file io.Writer) error {
		form, err := s.shownForm(r)
		if err != nil {
			return err
		}
		return writeBlankTable(form, file)
	})(w, r)
}

// writeBlankTable goes by way of a file, since only that can be a workbook that names its auction.
func writeBlankTable(form *client.Form, w io.Writer) (err error) {
	dir, err := os.MkdirTemp("", "ddsm-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	name := filepath.Join(dir, "prices.xlsx")
	if err := form.SavePrices(name); err != nil {
		return err
	}
	book, err := os.ReadFile(name)
	if err == nil {
		_, err = w.Write(book)
	}
	return err
}

func (s *Server) resultAs(write func(*client.Result, io.Writer) error) fileWriter {
	return func(ctx context.Context, auction string, w io.Writer) error {
		result, err := s.config.Bidder.Result(ctx, auction)
		if err != nil {
			return err
		}
		return write(result, w)
	}
}

func (s *Server) leasesAs(write func(*client.Register, io.Writer) error) fileWriter {
	return s.resultAs(func(result *client.Result, w io.Writer) error { return write(result.Register, w) })
}

// downloads are an auction's files, by name.
func (s *Server) downloads() map[string]fileWriter {
	return map[string]fileWriter{
		"results.xlsx":    s.resultAs((*client.Result).WriteWorkbook),
		"outcome.json":    s.outcomeAs(writeJSON),
		"outcome.geojson": s.outcomeAs((*client.Outcome).WriteGeoJSON),
		"leases.xlsx":     s.leasesAs((*client.Register).WriteWorkbook),
		"leases.csv":      s.leasesAs((*client.Register).WriteCSV),
		"leases.json":     s.leasesAs(writeJSON),
		"leases.geojson":  s.leasesAs((*client.Register).WriteGeoJSON),
	}
}

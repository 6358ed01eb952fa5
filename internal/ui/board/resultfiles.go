package board

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"path"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
)

// maxWorkbookLeases bounds the one download that takes seconds and much memory to make.
const maxWorkbookLeases = 10_000

const (
	geoJSONType  = "application/geo+json"
	workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
)

// A resultFile is one of a result's downloads.
type resultFile struct {
	contentType string
	needs       []func(*result) error
	write       func(*result, io.Writer) error
}

// resultFiles has them by name.
var resultFiles = map[string]resultFile{
	"outcome.json":    {"application/json", nil, (*result).writeOutcome},
	"outcome.geojson": {geoJSONType, needs(onEarth), (*result).WriteGeoJSON},
	"winners.csv":     {csvType, needs(publicWinners), asCSV((*result).WinnersSheet)},
	"settlement.csv":  {csvType, needs(publicWinners), asCSV((*result).InvoiceSheet)},
	"pools.csv":       {csvType, needs(pools), asCSV((*result).PoolsSheet)},
	"leases.csv":      {csvType, needs(publicWinners), asCSV((*result).leaseSheet)},
	"leases.xlsx":     {workbookType, needs(publicWinners, fewLeases), (*result).writeLeaseWorkbook},
	"leases.geojson":  {geoJSONType, needs(publicWinners, onEarth), (*result).writeLeaseLayer},
}

func needs(checks ...func(*result) error) []func(*result) error { return checks }

func publicWinners(r *result) error { return unless(!r.Hidden, errHidden) }
func pools(r *result) error         { return unless(r.HasPools(), errNoPools) }
func onEarth(r *result) error       { return unless(r.Surface() == market.Earth, errNotOnEarth) }
func fewLeases(r *result) error     { return unless(r.WinningSites <= maxWorkbookLeases, errManyLeases) }

func unless(holds bool, err error) error {
	if holds {
		return nil
	}
	return err
}

func asCSV(sheet func(*result) textfile.Sheet) func(*result, io.Writer) error {
	return func(r *result, w io.Writer) error { return textfile.WriteCSV(w, sheet(r).Rows) }
}

func (r *result) writeOutcome(w io.Writer) error { return json.NewEncoder(w).Encode(r.outcome) }

func (r *result) register() *results.Register          { return r.Register(r.Sites) }
func (r *result) leaseSheet() textfile.Sheet           { return r.register().Sheet() }
func (r *result) writeLeaseWorkbook(w io.Writer) error { return r.leaseSheet().WriteWorkbook(w) }
func (r *result) writeLeaseLayer(w io.Writer) error    { return r.register().WriteGeoJSON(w) }

// absence says why a result has no such file. It is nil if it has.
func (f resultFile) absence(r *result) error {
	for _, check := range f.needs {
		if err := check(r); err != nil {
			return err
		}
	}
	return nil
}

// makeFile takes an auction's id, a slash, and the name of a file that its result has.
func (b *board) makeFile(name string) (file, error) {
	// Other visitors may wait for the same file, so no one request ends this.
	r, err := b.results.get(context.Background(), path.Dir(name))
	if err != nil {
		return file{}, err
	}
	var data bytes.Buffer
	if err := resultFiles[path.Base(name)].write(r, &data); err != nil {
		return file{}, err
	}
	return newFile(data.Bytes()), nil
}

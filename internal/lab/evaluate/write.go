package evaluate

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"strconv"

	"auctioneer/internal/files/textfile"
)

// Save writes NAME.csv and NAME.png into a folder that exists.
func (r Result) Save(dir string) error {
	var table bytes.Buffer
	if err := textfile.WriteCSV(&table, r.rows()); err != nil {
		return err
	}
	picture, err := r.chart().PNG()
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, r.Name+".csv"), table.Bytes(), 0o666); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, r.Name+".png"), picture, 0o666)
}

func (r Result) rows() [][]string {
	header := []string{"rules", "sellers", r.Varies, "welfare", "welfare_se",
		"ratio_best_pair", "ratio_best_pair_se", "ratio_efficient", "ratio_efficient_se"}
	if r.timed() {
		header = append(header, "milliseconds")
	}
	if r.searched() {
		header = append(header, "ratio_local_search", "ratio_local_search_se")
	}
	rows := [][]string{header}
	for _, s := range r.Series {
		for _, p := range s.Points {
			row := []string{s.Rules, strconv.Itoa(p.setting.sellers), cmp.Or(p.Market, strconv.FormatFloat(p.X, 'f', -1, 64))}
			figures := []float64{p.Welfare.Mean, p.Welfare.Error, p.OfBestPair.Mean, p.OfBestPair.Error, p.OfEfficient.Mean, p.OfEfficient.Error}
			if r.timed() {
				figures = append(figures, p.Milliseconds)
			}
			if r.searched() {
				figures = append(figures, p.OfLocalSearch.Mean, p.OfLocalSearch.Error)
			}
			for _, v := range figures {
				row = append(row, strconv.FormatFloat(v, 'f', 4, 64))
			}
			rows = append(rows, row)
		}
	}
	return rows
}

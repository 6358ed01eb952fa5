package evaluate

import (
	"strconv"
	"strings"

	"auctioneer/internal/lab/chart"
)

// A measure is what one panel of a plot shows; its value is the axis label.
type measure string

const (
	welfare       measure = "Welfare"
	ofBestPair    measure = "Welfare ÷ that of the best price pair"
	ofEfficient   measure = "Welfare ÷ that of the efficient allocation"
	ofLocalSearch measure = "Welfare ÷ that of a search with no fixed groups"
	milliseconds  measure = "Milliseconds to clear a market"
)

// value is a measure of one series at one step.
func (r Result) value(m measure, series, step int) float64 {
	p := r.Series[series].Points[step]
	switch m {
	case welfare:
		return p.Welfare.Mean
	case ofBestPair:
		return p.OfBestPair.Mean
	case ofEfficient:
		return p.OfEfficient.Mean
	case ofLocalSearch:
		return p.OfLocalSearch.Mean
	}
	return p.Milliseconds
}

func (r Result) chart() chart.Chart {
	e := r.experiment
	c := chart.Chart{Title: r.Title, XLabel: e.label, Bars: e.named}
	for _, p := range r.Series[0].Points {
		label := strconv.FormatFloat(p.X, 'g', 6, 64)
		if e.named {
			label = strings.ReplaceAll(p.Market, ", ", "\n")
		}
		c.Steps = append(c.Steps, label)
	}
	for i, s := range r.Series {
		c.Series = append(c.Series, chart.Series{Name: e.legend(s), Style: i / len(e.sellers), Dashed: i%len(e.sellers) > 0})
	}
	for _, m := range e.panels {
		panel := chart.Panel{Label: string(m), Share: m == ofBestPair || m == ofEfficient || m == ofLocalSearch, Values: make([][]float64, len(r.Series))}
		for i := range r.Series {
			for step := range c.Steps {
				panel.Values[i] = append(panel.Values[i], r.value(m, i, step))
			}
		}
		c.Panels = append(c.Panels, panel)
	}
	return c
}

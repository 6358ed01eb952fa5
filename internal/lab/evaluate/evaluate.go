// Package evaluate repeats the paper's experiments on random markets, and adds
// some on markets of real size. It runs the mechanism of package ddsm in the
// clear, and writes tables and plots.
//
// The seed fixes every figure but the running times, on any number of cores.
package evaluate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"auctioneer/internal/market/forecast"
)

// Config says how much to measure.
type Config struct {
	Runs  int // random markets behind every point
	Draws int // times that each is cleared, with new coins
	Seed  uint64
}

// A Result is one experiment's measurements.
type Result struct {
	Name   string   `json:"name"`
	Title  string   `json:"title"`
	Varies string   `json:"varies"` // what Point.X is
	Series []Series `json:"series"`

	experiment experiment
}

// A Series is one curve.
type Series struct {
	Rules   string  `json:"rules"`
	Sellers int     `json:"sellers,omitempty"` // 0 where each point names its market
	Points  []Point `json:"points"`
}

// A Point is the figures of one setting.
type Point struct {
	X           float64  `json:"x"`
	Market      string   `json:"market,omitempty"` // where X only numbers the markets
	Welfare     Estimate `json:"welfare"`
	OfBestPair  Estimate `json:"ratio_best_pair"`
	OfEfficient Estimate `json:"ratio_efficient"`
	// OfLocalSearch is the share of the best allocation found with no fixed groups.
	// Only the experiments on markets of real size report it.
	OfLocalSearch *Estimate `json:"ratio_local_search,omitempty"`
	// Milliseconds is the median time to plan and clear once, given the groups.
	// It is zero except where an experiment reports it.
	Milliseconds float64 `json:"milliseconds,omitempty"`

	setting setting
}

// An Estimate is a mean over the markets and its standard error.
type Estimate struct {
	Mean  float64 `json:"mean"`
	Error float64 `json:"standard_error"`
}

// A sample is one setting's figures on one market.
type sample struct{ welfare, ofBestPair, ofEfficient, milliseconds float64 }

// Validate reports a count that is out of range.
func (c Config) Validate() error {
	if c.Runs < 1 || c.Draws < 1 || c.Runs > 100_000 {
		return errors.New("runs must be from 1 to 100000, and draws at least 1")
	}
	return nil
}

// Steps is how many times [Run] reports a step: once for each market, and for each local search.
func (c Config) Steps() int {
	results, settings := layOut(experiments)
	return (len(settings) + len(searchedShapes(results))) * c.Runs
}

// Run does every experiment on all cores, and calls step from any of them.
func Run(ctx context.Context, c Config, step func()) ([]Result, error) {
	return run(ctx, c, experiments, step)
}

func run(ctx context.Context, c Config, experiments []experiment, step func()) ([]Result, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	results, settings := layOut(experiments)
	samples := map[setting][]sample{}
	for _, ofShape := range settings {
		for _, s := range ofShape {
			samples[s] = make([]sample, c.Runs)
		}
	}
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	seeds, searched := rand.New(rand.NewPCG(c.Seed, 0)), map[shape][]float64{}
	for _, s := range searchedShapes(results) {
		searched[s] = make([]float64, c.Runs)
	}
	start := func(job func() error) {
		workers.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			defer step()
			return job()
		})
	}
	for run := range c.Runs {
		seed := seeds.Uint64()
		for shape, welfares := range searched {
			start(func() (err error) {
				welfares[run], err = localSearchWelfare(shape, seed)
				return err
			})
		}
		for shape, ofShape := range settings {
			start(func() error {
				t, err := newTrial(shape, seed)
				for i := 0; i < len(ofShape) && err == nil; i++ {
					samples[ofShape[i]][run], err = t.measure(ofShape[i], c.Draws)
				}
				return err
			})
		}
	}
	if err := workers.Wait(); err != nil {
		return nil, err
	}
	for _, r := range results {
		r.fill(samples, searched)
	}
	return results, nil
}

// layOut also lists each setting once, by shape: experiments share their
// markets, so that curves differ by their rules and not by luck.
func layOut(experiments []experiment) ([]Result, map[shape][]setting) {
	var results []Result
	settings := map[shape][]setting{}
	for _, e := range experiments {
		r := e.layOut()
		for _, series := range r.Series {
			for _, p := range series.Points {
				if s := p.setting; !slices.Contains(settings[s.shape], s) {
					settings[s.shape] = append(settings[s.shape], s)
				}
			}
		}
		results = append(results, r)
	}
	return results, settings
}

// searchedShapes lists, once each, the markets whose welfare is set against a local search.
func searchedShapes(results []Result) (shapes []shape) {
	for _, r := range results {
		for _, p := range r.Series[0].Points {
			if s := p.setting.packed(); r.searched() && !slices.Contains(shapes, s) {
				shapes = append(shapes, s)
			}
		}
	}
	return shapes
}

// fill takes, for each run, the samples of every setting and the welfare of every local search.
func (r Result) fill(samples map[setting][]sample, searched map[shape][]float64) {
	for _, series := range r.Series {
		for i := range series.Points {
			p := &series.Points[i]
			var welfares, ofBest, ofEfficient, times []float64
			for _, s := range samples[p.setting] {
				welfares, ofBest = append(welfares, s.welfare), append(ofBest, s.ofBestPair)
				ofEfficient, times = append(ofEfficient, s.ofEfficient), append(times, s.milliseconds)
			}
			p.Welfare, p.OfBestPair, p.OfEfficient = estimate(welfares), estimate(ofBest), estimate(ofEfficient)
			if r.searched() {
				var shares []float64
				for run, found := range searched[p.setting.packed()] {
					shares = append(shares, forecast.Share(welfares[run], found))
				}
				p.OfLocalSearch = new(estimate(shares))
			}
			if slices.Sort(times); r.timed() {
				p.Milliseconds = times[len(times)/2]
			}
		}
	}
}

func (r Result) timed() bool { return slices.Contains(r.experiment.panels, milliseconds) }

func (r Result) searched() bool { return slices.Contains(r.experiment.panels, ofLocalSearch) }

func estimate(values []float64) Estimate {
	if len(values) == 1 {
		return Estimate{Mean: values[0]}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return Estimate{mean, deviation / math.Sqrt(float64(len(values)))}
}

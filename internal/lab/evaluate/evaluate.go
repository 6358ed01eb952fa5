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

// Steps is how many times [Run] reports a step: once for each market.
func (c Config) Steps() int {
	_, settings := layOut(experiments)
	return len(settings) * c.Runs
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
	seeds := rand.New(rand.NewPCG(c.Seed, 0))
	for run := range c.Runs {
		seed := seeds.Uint64()
		for shape, ofShape := range settings {
			workers.Go(func() error {
				if err := ctx.Err(); err != nil {
					return err
				}
				defer step()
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
		r.fill(samples)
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

func (r Result) fill(samples map[setting][]sample) {
	for _, series := range r.Series {
		for i := range series.Points {
			p := &series.Points[i]
			var welfares, ofBest, ofEfficient, times []float64
			for _, s := range samples[p.setting] {
				welfares, ofBest = append(welfares, s.welfare), append(ofBest, s.ofBestPair)
				ofEfficient, times = append(ofEfficient, s.ofEfficient), append(times, s.milliseconds)
			}
			p.Welfare, p.OfBestPair, p.OfEfficient = estimate(welfares), estimate(ofBest), estimate(ofEfficient)
			if slices.Sort(times); r.timed() {
				p.Milliseconds = times[len(times)/2]
			}
		}
	}
}

func (r Result) timed() bool { return slices.Contains(r.experiment.panels, milliseconds) }

func estimate(values []float64) Estimate {
	if len(values) == 1 {
		return Estimate{Mean: values[0]}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return Estimate{mean, deviation / math.Sqrt(float64(len(values)))}
}

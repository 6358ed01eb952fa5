package chart

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series differ in colour, from Okabe and Ito's palette for the colour-blind,
// and in their marks.
var (
	colours = []color.RGBA{{230, 159, 0, 255}, {0, 114, 178, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {0, 0, 0, 255}}
	marks   = []draw.GlyphDrawer{draw.BoxGlyph{}, draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

const barWidth vg.Length = 10

func (c Chart) plot(panel Panel) (*plot.Plot, error) {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	add := addLine
	if c.Bars {
		add, grid.Vertical.Color = c.addBars, nil
		p.X.Min, p.X.Max = -0.3, float64(len(c.Steps))-0.7
	}
	p.Add(grid)
	for i, s := range c.Series {
		if err := add(p, s, panel.Values[i]); err != nil {
			return nil, err
		}
	}
	var steps []plot.Tick
	for i, label := range c.Steps {
		steps = append(steps, plot.Tick{Value: float64(i), Label: label})
	}
	p.X.Tick.Marker, p.X.Label.Text, p.Y.Label.Text = plot.ConstantTicks(steps), c.XLabel, panel.Label
	if panel.Share || p.Y.Max <= 0 {
		p.Y.Max = max(p.Y.Max, 1)
	}
	p.Y.Min, p.Y.Tick.Marker = 0, plot.TickerFunc(roundTicks)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding, axis.Tick.Label.Font = sans(10), 4, sans(9)
	}
	return p, nil
}

func addLine(p *plot.Plot, s Series, values []float64) error {
	curve := make(plotter.XYs, len(values))
	for i, value := range values {
		curve[i] = plotter.XY{X: float64(i), Y: value}
	}
	line, points, err := plotter.NewLinePoints(curve)
	if err != nil {
		return err
	}
	line.Color, line.Width = colours[s.Style], 1.3
	points.Color, points.Shape = colours[s.Style], marks[s.Style]
	if s.Dashed {
		line.Dashes = []vg.Length{4, 3}
	}
	p.Add(line, points)
	p.Legend.Add(s.Name, line, points)
	return nil
}

func (c Chart) addBars(p *plot.Plot, s Series, values []float64) error {
	bars, err := plotter.NewBarChart(plotter.Values(values), barWidth)
	if err != nil {
		return err
	}
	bars.Color, bars.LineStyle.Width = colours[s.Style], 0
	bars.Offset = barWidth * (vg.Length(s.Style) - vg.Length(len(c.Series)-1)/2)
	p.Add(bars)
	p.Legend.Add(s.Name, bars)
	return nil
}

// roundTicks steps from zero by 1, 2 or 5 times a power of ten.
func roundTicks(_, top float64) (ticks []plot.Tick) {
	const mostTicks = 11
	power := math.Pow(10, math.Floor(math.Log10(top))-1)
	step := 10 * power
	for _, factor := range []float64{5, 2, 1} {
		if top < mostTicks*factor*power {
			step = factor * power
		}
	}
	for i := 0.0; i*step <= top && i < mostTicks; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(i*step, 'g', 6, 64)})
	}
	return ticks
}

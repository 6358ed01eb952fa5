package evaluate

import (
	"image/color"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// A measure is what one panel of a plot shows; its value is the axis label.
type measure string

const (
	welfare      measure = "Welfare"
	ofBestPair   measure = "Welfare ÷ that of the best price pair"
	ofEfficient  measure = "Welfare ÷ that of the efficient allocation"
	milliseconds measure = "Milliseconds to clear a market"
)

func (m measure) of(p Point) float64 {
	switch m {
	case welfare:
		return p.Welfare.Mean
	case ofBestPair:
		return p.OfBestPair.Mean
	case ofEfficient:
		return p.OfEfficient.Mean
	}
	return p.Milliseconds
}

const (
	panelWidth  vg.Length = 290
	legendWidth vg.Length = 150
	titleHeight vg.Length = 28
	plotHeight  vg.Length = 290
	margin      vg.Length = 12
)

// Curves differ in colour, from Okabe and Ito's palette for the colour-blind,
// and in their marks.
var (
	colours = []color.RGBA{{230, 159, 0, 255}, {0, 114, 178, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {0, 0, 0, 255}}
	marks   = []draw.GlyphDrawer{draw.BoxGlyph{}, draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// plot writes a PNG: the panels side by side, under a title and beside one legend.
func (r Result) plot(w io.Writer) error {
	panels := r.experiment.panels
	width := vg.Length(max(len(panels), 2))*panelWidth + legendWidth
	image := vgimg.NewWith(vgimg.UseWH(width, plotHeight), vgimg.UseDPI(110))
	page := draw.New(image)
	page.FillText(draw.TextStyle{Font: sans(13), Color: color.Black, YAlign: draw.YTop, Handler: plot.DefaultTextHandler},
		vg.Point{X: margin, Y: plotHeight - margin/2}, r.Title)
	body := draw.Crop(page, margin, -legendWidth, margin/2, -titleHeight)
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * margin}
	var legend plot.Legend
	for i, m := range panels {
		p, err := r.panel(m)
		if err != nil {
			return err
		}
		legend, p.Legend = p.Legend, plot.NewLegend()
		p.Draw(tiles.At(body, i, 0))
	}
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 4, sans(10)
	legend.Draw(draw.Crop(page, width-legendWidth+margin, 0, 0, -titleHeight))
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}

func (r Result) panel(m measure) (*plot.Plot, error) {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	kinds := len(r.experiment.sellers)
	for i, s := range r.Series {
		curve := make(plotter.XYs, len(s.Points))
		for j, point := range s.Points {
			curve[j] = plotter.XY{X: point.X, Y: m.of(point)}
		}
		line, points, err := plotter.NewLinePoints(curve)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = colours[i/kinds], 1.3
		points.Color, points.Shape = colours[i/kinds], marks[i/kinds]
		if i%kinds > 0 {
			line.Dashes = []vg.Length{4, 3}
		}
		p.Add(line, points)
		p.Legend.Add(r.experiment.legend(s), line, points)
	}
	var xs []plot.Tick
	for _, point := range r.Series[0].Points {
		xs = append(xs, tick(point.X))
	}
	p.X.Tick.Marker, p.X.Label.Text, p.Y.Label.Text = plot.ConstantTicks(xs), r.experiment.label, string(m)
	if m == ofBestPair || m == ofEfficient {
		p.Y.Max = max(p.Y.Max, 1)
	}
	p.Y.Min, p.Y.Tick.Marker = 0, plot.TickerFunc(roundTicks)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding, axis.Tick.Label.Font = sans(10), 4, sans(9)
	}
	return p, nil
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
		ticks = append(ticks, tick(i*step))
	}
	return ticks
}

func tick(v float64) plot.Tick { return plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 6, 64)} }

// Package chart draws the plots of the study tools.
package chart

import (
	"bytes"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// A Chart is panels side by side, under a title and beside one legend.
type Chart struct {
	Title, XLabel string
	Steps         []string // the labels along the x axis, evenly spaced
	Bars          bool     // the steps have no order, so no line joins them
	Series        []Series // a lone one has no legend
	Panels        []Panel
}

// A Series is one line in every panel, or one bar at every step.
type Series struct {
	Name   string
	Style  int // of colour and mark
	Dashed bool
}

// A Panel shows one measure.
type Panel struct {
	Label  string
	Share  bool        // the axis reaches 1
	Values [][]float64 // by series, and then by step
}

const (
	panelWidth  vg.Length = 290
	legendWidth vg.Length = 160
	titleHeight vg.Length = 28
	plotHeight  vg.Length = 290
	margin      vg.Length = 12
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// PNG draws the chart.
func (c Chart) PNG() ([]byte, error) {
	side, wide := margin, max(len(c.Panels), 2)
	if len(c.Series) > 1 {
		side = legendWidth
	}
	width := vg.Length(wide)*panelWidth + side
	image := vgimg.NewWith(vgimg.UseWH(width, plotHeight), vgimg.UseDPI(110))
	page := draw.New(image)
	page.FillText(draw.TextStyle{Font: sans(13), Color: color.Black, YAlign: draw.YTop, Handler: plot.DefaultTextHandler},
		vg.Point{X: margin, Y: plotHeight - margin/2}, c.Title)
	body := draw.Crop(page, margin, -side, margin/2, -titleHeight)
	tiles := draw.Tiles{Rows: 1, Cols: len(c.Panels), PadX: 2 * margin}
	var legend plot.Legend
	for i, panel := range c.Panels {
		p, err := c.plot(panel)
		if err != nil {
			return nil, err
		}
		legend, p.Legend = p.Legend, plot.NewLegend()
		p.Draw(tiles.At(body, i, 0))
	}
	if len(c.Series) > 1 {
		legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 4, sans(10)
		legend.Draw(draw.Crop(page, width-side+margin, 0, 0, -titleHeight))
	}
	var png bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(&png)
	return png.Bytes(), err
}

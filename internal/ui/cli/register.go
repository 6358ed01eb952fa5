package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/words"
)

// A Format is the way in which a command was asked to give a table. The zero one is CSV on standard output.
type Format struct {
	JSON, GeoJSON bool
	Out           string // a new file
}

// WriteRegister gives the leases in the format.
func (f Format) WriteRegister(w io.Writer, register *client.Register) error {
	switch {
	case f.JSON:
		return JSON(w, register)
	case f.GeoJSON:
		return register.WriteGeoJSON(w)
	case f.Out == "":
		return register.WriteCSV(w)
	}
	return f.Save(w, len(register.Leases), register.Save)
}

// Save has a table of so many rows written to the new file, and says so.
func (f Format) Save(w io.Writer, rows int, save func(path string) error) error {
	if ext := strings.ToLower(filepath.Ext(f.Out)); ext == ".json" || ext == ".geojson" {
		return fmt.Errorf("--out writes CSV or a workbook: for %s, use --%s in its place, and redirect the output", f.Out, ext[1:])
	}
	err := save(f.Out)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s exists: name another file, or remove it", f.Out)
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "Wrote %s, with %s.\n", words.Safe(f.Out), words.Count(rows, "row"))
	return err
}

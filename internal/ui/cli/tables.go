package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/words"
)

// TableFlags are those of every command that reads a table.
type TableFlags struct {
	Warnings     []string // those printed so far
	encodings    encodings
	areas        string
	areaProperty string
	publishAreas bool
}

// Register adds --encoding.
func (f *TableFlags) Register(cmd *cobra.Command) {
	cmd.Flags().Var(&f.encodings, "encoding", "the code page of tables that are not Unicode, by a `name` such as windows-1250; FILE=NAME for one file, and may be repeated")
}

// RegisterAreas adds --areas and --area-property as well, for a command that reads participants.
func (f *TableFlags) RegisterAreas(cmd *cobra.Command) {
	f.Register(cmd)
	cmd.Flags().StringVar(&f.areas, "areas", "", "a GeoJSON `file` of the pools' polygons; a site is in the pool that contains it")
	cmd.Flags().StringVar(&f.areaProperty, "area-property", "",
		"the `name` of the property that gives each area its pool, such as GEOID; \"id\" is the feature's own id (default \"pool\")")
}

// RegisterPublishing adds --publish-areas as well, for a command that opens an auction.
func (f *TableFlags) RegisterPublishing(cmd *cobra.Command) {
	f.RegisterAreas(cmd)
	cmd.Flags().BoolVar(&f.publishAreas, "publish-areas", false,
		"make the borders in --areas public, for maps; they are simplified to at most 100,000 points and 1 MiB")
}

// Reader says on standard error which columns it used, and prints its warnings there.
func (f *TableFlags) Reader(cmd *cobra.Command) marketfile.Reader {
	notify := func(n marketfile.Notice) {
		if n.Warning {
			f.Warnings = append(f.Warnings, n.String())
			Warn(cmd, errors.New(n.String()))
		} else {
			fmt.Fprintln(cmd.ErrOrStderr(), words.Safe(n.String()))
		}
	}
	return marketfile.Reader{
		Areas: f.areas, AreaProperty: f.areaProperty, PublishAreas: f.publishAreas,
		Encoding: f.encodings.all, EncodingOf: f.encodings.byFile, Notify: notify,
	}
}

// Files is [TableFlags.Reader] for package client, which has its own way to warn.
func (f *TableFlags) Files(cmd *cobra.Command) client.Files {
	return client.Files{Areas: f.areas, AreaProperty: f.areaProperty, Encoding: f.encodings.all, EncodingOf: f.encodings.byFile, Columns: func(columns string) {
		fmt.Fprintln(cmd.ErrOrStderr(), words.Safe(columns))
	}}
}

// encodings is the value of --encoding.
type encodings struct {
	all    string
	byFile map[string]string
}

func (e *encodings) String() string { return e.all }
func (e *encodings) Type() string   { return "name" }

func (e *encodings) Set(value string) error {
	at := strings.LastIndex(value, "=")
	name := value[at+1:]
	switch err := textfile.CheckEncoding(name); {
	case err != nil:
		return err
	case at >= 0:
		if e.byFile == nil {
			e.byFile = map[string]string{}
		}
		e.byFile[filepath.Clean(value[:at])] = name
	case e.all != "" && e.all != name:
		return errors.New("two encodings are named: write FILE=NAME to say which file has which")
	default:
		e.all = name
	}
	return nil
}

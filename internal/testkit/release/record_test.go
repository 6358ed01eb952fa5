//go:build slow

package release

import (
	"archive/zip"
	"bytes"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/require"
)

var record = flag.Bool("record", false, "let the released programs write the fixtures that are missing, and the output of commands that have none")

// The fixtures must be what the release does, and not what later code did.
func TestTheFixturesAreTheReleases(t *testing.T) {
	eachOf(t, releases, func(t *testing.T, r release) {
		p := r.programs(t)
		commands := listCommands(t, p, "ddsm") + listCommands(t, p, "ddsm-bidder") + listCommands(t, p, "ddsm-node")
		if *record {
			recordFile(t, r.path("commands.txt"), func() string { return commands })
			for _, name := range offlineTranscripts {
				recordTranscript(t, r.path(name), offline(t, p))
			}
			for _, s := range r.snapshots {
				recordFile(t, r.path(s.name+".zip"), func() string { return pack(t, scenarios[s.name](t, p)) })
				recordTranscript(t, r.path(s.name+".txtar"), r.resume(t, s, p).do)
			}
		}
		require.Equal(t, commands, read(t, r.path("commands.txt")))
		for _, name := range offlineTranscripts {
			replay(t, r.path(name), offline(t, p))
		}
		for _, s := range r.snapshots {
			replay(t, r.path(s.name+".txtar"), r.resume(t, s, p).do)
		}
	})
}

var (
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)(?: (\S+))?  `)
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+) `)
)

// listCommands reads a command's help, and that of the commands under it.
func listCommands(t *testing.T, p programs, command string) string {
	_, usage, _ := strings.Cut(p.run(t, "", command+" --help"), "\nUsage:\n")
	list := command
	for _, match := range flagLine.FindAllStringSubmatch(usage, -1) {
		for _, name := range strings.Fields(match[1] + " " + match[2]) {
			switch list += " " + name; {
			case match[3] == "":
			case match[3] == "duration":
				list += "=1s"
			case name == "--encoding":
				list += "=cp850"
			default:
				list += "=10"
			}
		}
	}
	list += "\n"
	_, below, _ := strings.Cut(usage, "Available Commands:\n")
	below, _, _ = strings.Cut(below, "\n\n")
	for _, match := range commandLine.FindAllStringSubmatch(below, -1) {
		if match[1] != "help" && !strings.HasSuffix(command, "completion") { // cobra's own
			list += listCommands(t, p, command+" "+match[1])
		}
	}
	return list
}

func recordFile(t *testing.T, path string, content func() string) {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		write(t, path, content())
	}
}

func recordTranscript(t *testing.T, path string, run func(line string) string) {
	archive := txtar.Parse([]byte(read(t, path)))
	for i, entry := range archive.Files {
		line, _ := splitEntry(entry)
		if out := run(line); len(entry.Data) == 0 {
			archive.Files[i].Data = []byte(out)
		}
	}
	write(t, path, string(txtar.Format(archive)))
}

// pack zips the files of dir, but for the inputs.
func pack(t *testing.T, dir string) string {
	var packed bytes.Buffer
	inputs := withInputs(t)
	archive := zip.NewWriter(&packed)
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if _, missing := os.Stat(filepath.Join(inputs, name)); err != nil || entry.IsDir() || missing == nil {
			return err
		}
		file, err := archive.Create(name)
		if err == nil {
			_, err = file.Write([]byte(read(t, filepath.Join(dir, name))))
		}
		return err
	}))
	require.NoError(t, archive.Close())
	return packed.String()
}

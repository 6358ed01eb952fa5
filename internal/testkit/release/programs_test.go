package release

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	checkout = "../../.."
	// patience ends a command that hangs, so that the failure names it.
	patience = 3 * time.Minute
)

// packageOf gives each program's folder under cmd.
var packageOf = map[string]string{"ddsm": "ddsm", "ddsm-bidder": "bidder", "ddsm-node": "node"}

// scratch outlives single tests, and holds the programs.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "ddsm-release"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	m.Run()
}

// programs is a folder with one build of the three programs.
type programs string

func build(source, name string) (programs, error) {
	folder := filepath.Join(scratch, name) + string(filepath.Separator)
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", folder, "./cmd/ddsm", "./cmd/bidder", "./cmd/node")
	cmd.Dir = source
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the programs of %s: %w\n%s", name, err, out)
	}
	return programs(folder), nil
}

var buildToday = sync.OnceValues(func() (programs, error) {
	// The test cache knows only of files that the test itself has looked at.
	err := filepath.WalkDir(checkout, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != checkout && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		return "", err
	}
	return build(checkout, "today")
})

func today(t *testing.T) programs {
	p, err := buildToday()
	require.NoError(t, err)
	return p
}

// command takes a command line whose words have no spaces.
func (p programs) command(ctx context.Context, dir, line string) *exec.Cmd {
	words := strings.Fields(line)
	cmd := exec.CommandContext(ctx, filepath.Join(string(p), packageOf[words[0]]), words[1:]...)
	cmd.Dir = dir
	return cmd
}

// run requires a command to succeed, and returns its standard output. The line
// may end in "> FILE".
func (p programs) run(t *testing.T, dir, line string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	line, file, redirected := strings.Cut(line, " > ")
	var stderr bytes.Buffer
	cmd := p.command(ctx, dir, line)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "%s\n%s%s", line, out, &stderr)
	if redirected {
		write(t, filepath.Join(dir, file), string(out))
	}
	return string(out)
}

// withInputs returns a new folder with the terms and markets. They are the
// tests' own, so that the examples in configs are free to change.
func withInputs(t *testing.T) string {
	dir := t.TempDir()
	for _, r := range releases {
		require.NoError(t, os.CopyFS(dir, os.DirFS(r.path("inputs"))))
	}
	return dir
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
}

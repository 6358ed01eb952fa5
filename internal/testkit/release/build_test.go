//go:build slow

package release

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// built has the programs of each commit that a test has asked for.
var built = map[string]programs{}

// programs builds the release's programs from git, once.
func (r release) programs(t *testing.T) programs {
	if err := git("cat-file", "-e", r.commit+"^{commit}").Run(); err != nil {
		t.Skipf("git does not have the released commit %s, as in a shallow clone or a source archive: %v", r.commit, err)
	}
	if built[r.commit] == "" {
		p, err := build(checkOut(t, r.commit), r.commit)
		require.NoError(t, err)
		built[r.commit] = p
	}
	return built[r.commit]
}

func git(args ...string) *exec.Cmd {
	return exec.Command("git", append([]string{"-C", checkout}, args...)...)
}

// checkOut returns a new folder with the commit's files.
func checkOut(t *testing.T, commit string) string {
	archive, err := git("archive", commit).Output()
	require.NoError(t, err)
	source := t.TempDir()
	for files := tar.NewReader(bytes.NewReader(archive)); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return source
		}
		require.NoError(t, err)
		if header.Typeflag == tar.TypeReg {
			path := filepath.Join(source, header.Name)
			content, err := io.ReadAll(files)
			require.NoError(t, errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, 0o600)))
		}
	}
}

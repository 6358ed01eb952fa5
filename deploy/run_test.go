//go:build slow || docker

package deploy

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// checkout is the root of the source tree, seen from a test.
const checkout = ".."

// run runs a command in dir and returns its standard output. It works in a
// cleanup too, when the test's context has ended.
func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command(name, args...)
	// The variables of a make that runs this test are not meant for those that it starts.
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "MAKEFLAGS=")
	out, err := cmd.Output()
	require.NoError(t, err, "%s\n%s%s", cmd, out, &stderr)
	return strings.TrimSpace(string(out))
}

package manualtest

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The board shows what its own node holds, so it needs none of the code with which users call a cluster.
func TestTheBoardDependsOnNoClientOfTheCluster(t *testing.T) {
	listed, err := exec.Command("go", "list", "-deps", module+"internal/ui/board").Output()
	require.NoError(t, err)
	dependencies := strings.Fields(string(listed))
	require.Contains(t, dependencies, module+"mpc/circuit", "indirect imports are listed too")
	for _, pkg := range []string{"internal/ui/cli", "client", "internal/cluster/remote"} {
		require.DirExists(t, "../../../"+pkg)
		assert.NotContains(t, dependencies, module+pkg)
	}
}

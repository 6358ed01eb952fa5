//go:build slow

package succession_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func init() { *seeds = 200 }

func TestEachOracleNoticesAPlantedFault(t *testing.T) {
	for _, plant := range []struct {
		name                string
		oracle              oracle
		file, sound, broken string
	}{
		{"a folder between keys takes any file", oneSuccessor, "folder.go", "f.keyed || stored.Succession != nil", "f.keyed"},
		{"the lists of leavers are dropped", historyKept, "leaving.go", "return g.merge(theirs)", "break"},
		{"only the last link is signed", wayOn, "folder.go", "member >= 0 && f.approves(generation)", "member >= 0 && generation == f.cluster.Generation()-1"},
	} {
		t.Run(plant.name, func(t *testing.T) {
			source, err := os.ReadFile(plant.file)
			require.NoError(t, err)
			require.Equal(t, 1, strings.Count(string(source), plant.sound))
			changed, overlay := filepath.Join(t.TempDir(), plant.file), filepath.Join(t.TempDir(), "overlay.json")
			replace, err := json.Marshal(map[string]map[string]string{"Replace": {plant.file: changed}})
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(overlay, replace, 0o600))
			require.NoError(t, os.WriteFile(changed, []byte(strings.Replace(string(source), plant.sound, plant.broken, 1)), 0o600))

			out, err := exec.Command("go", "test", "-vet=off", "-overlay", overlay, "-failfast", "-run", "Simulated", ".", "-seeds", "100").CombinedOutput()
			require.Error(t, err, "%s", out)
			require.Contains(t, string(out), fmt.Sprintf("violated %q", plant.oracle))
		})
	}
}

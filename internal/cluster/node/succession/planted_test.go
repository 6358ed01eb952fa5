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
	const honest = "SimulatedSuccessions$"
	for _, plant := range []struct {
		name                string
		oracle              oracle
		file, sound, broken string
		test                string
	}{
		{"a folder between keys takes any file", oneSuccessor, "folder.go", "f.keyed || stored.Succession != nil", "f.keyed", honest},
		{"the lists of leavers are dropped", historyKept, "leaving.go", "return g.merge(theirs)", "break", honest},
		{"only the last link is signed", wayOn, "folder.go", "member >= 0 && f.approves(generation)", "member >= 0 && generation == f.cluster.Generation()-1", honest},
		{"a node signs while a peer is away", allCameUp, "gatherer.go", "g.notReady = absent", "g.notReady, _ = nil, absent", honest},
		{"a peer's endorsements are not verified", majority, "gatherer.go", "err = theirs.Check(g.me.Cluster)", "err = nil", "CannotEndorseForTheOthers"},
		{"a leaver hands its list in only once it has signed", historyKept, "leaving.go", "Endorsed: true}, attachment", "Endorsed: endorsed}, attachment", "CannotErase"},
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

			out, err := exec.Command("go", "test", "-vet=off", "-overlay", overlay, "-failfast", "-run", plant.test, ".", "-seeds", "100").CombinedOutput()
			require.Error(t, err, "%s", out)
			require.Contains(t, string(out), fmt.Sprintf("violated %q", plant.oracle))
		})
	}
}

package manualtest

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Whoever vets a program must vet all that it links. Some unused modules cannot be left out: lattigo's own
// packages import testify and go-cmp, libp2p's import Prometheus, and gonum/plot's text imports LaTeX.
func TestTheProgramsLinkNothingThatTheyHaveNoUseFor(t *testing.T) {
	nowhere := []string{"mongodb", "chromedp", "pgregory.net/rapid", "go-internal", "goleak", "quic-go", "pion/", "go-pdf", "svgo"}
	for program, unwanted := range map[string][]string{
		"bidder": {"gonum", "lattigo", "bbolt", "testify", "yaml", "progressbar"},
		"node":   {"gonum"},
		"ddsm":   nil,
	} {
		list := exec.Command("go", "list", "-tags", "minimal", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", module+"cmd/"+program)
		modules, err := list.Output()
		require.NoError(t, err, program)
		require.Contains(t, string(modules), "github.com/spf13/cobra")
		for _, name := range append(unwanted, nowhere...) {
			assert.False(t, strings.Contains(string(modules), name), "cmd/%s links %s", program, name)
		}
	}
}

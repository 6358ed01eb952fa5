package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strings"
)

// A Rival is the path of another build of ddsm, such as the last release. A
// machine's speed drifts, so two builds are best judged by samples taken in turns.
type Rival string

// errTooOld marks a case that a rival has no flag or no rules for.
var errTooOld = errors.New("it does not know this case")

// first has the rival clear one auction, on fresh nodes of its own.
func (r Rival) first(ctx context.Context, c Case) (Totals, error) {
	flags := []string{"--runs=1"}
	for _, f := range []struct{ name, value, usual string }{
		{"engine", string(c.Engine), string(Paper.Engine)},
		{"selector", string(c.Selector), string(Paper.Selector)},
		{"rules", string(c.Rules), string(Paper.Rules)},
		{"disclosure", string(c.Disclosure), string(Paper.Disclosure)},
		{"nodes", fmt.Sprint(c.Nodes), ""},
		{"pools", fmt.Sprint(c.Pools), "0"},
		{"buyers", fmt.Sprint(c.Buyers), ""},
		{"sellers", fmt.Sprint(c.Sellers), ""},
		{"borders", fmt.Sprint(c.Borders), "false"},
		{"finer", fmt.Sprint(c.Finer), ""},
		{"round-trip", c.RoundTrip.String(), ""},
	} {
		if f.value != f.usual {
			flags = append(flags, "--"+f.name+"="+f.value)
		}
	}
	if c.hasSpare() { // a build without this flag cannot run four replicated nodes
		flags = append(flags, "--fault="+string(c.Fault))
	}
	return measure[Totals](ctx, r, flags...)
}

// Ands is the rival's own measure of verified ANDs.
func (r Rival) Ands(ctx context.Context) (Figures, error) {
	answer, err := measure[VerifiedAnds](ctx, r, "--ands")
	return answer.Figures, err
}

func measure[T Totals | VerifiedAnds](ctx context.Context, r Rival, flags ...string) (answer T, err error) {
	out, err := exec.CommandContext(ctx, string(r), append([]string{"bench", "--json"}, flags...)...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %s", err, bytes.TrimSpace(exit.Stderr))
		complaint := string(exit.Stderr)
		if strings.Contains(complaint, "unknown flag") || strings.Contains(complaint, "there are no rules") {
			err = errTooOld
		}
	} else if err == nil {
		err = json.Unmarshal(out, &answer)
	}
	if err != nil {
		return answer, fmt.Errorf("measuring %s: %w", r, err)
	}
	return answer, nil
}

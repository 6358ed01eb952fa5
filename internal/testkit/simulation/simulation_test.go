package simulation_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/testkit/simulation"
)

var (
	seedsFlag = flag.String("seeds", "1-12", "the seeds to simulate: one, or FIRST-LAST")
	workers   = flag.Int("workers", 0, "spread the seeds over so many processes; -1 for one a core")
	journal   = flag.Bool("journal", false, "print all that happens, with the nodes' logs")
	asWorker  = flag.Bool("worker", false, "print each report as JSON, and judge nothing")
)

const (
	seedsPerWorker = 100
	reportPrefix   = "report "
	// hangAfter is real time. Virtual time stands still while a goroutine spins or waits for a mutex.
	hangAfter = 10 * time.Minute
)

func TestSeeds(t *testing.T) {
	from, to, isRange := strings.Cut(*seedsFlag, "-")
	if !isRange {
		to = from
	}
	var first, last uint64
	_, err := fmt.Sscan(from+" "+to, &first, &last)
	require.NoError(t, err, "-seeds takes a number, or FIRST-LAST")
	require.LessOrEqual(t, first, last)

	var mu sync.Mutex
	seen, ran, failed := map[string]int{}, 0, 0
	take := func(r simulation.Report) {
		mu.Lock()
		defer mu.Unlock()
		for _, kind := range r.Seen {
			seen[kind]++
		}
		if *journal {
			t.Logf("%v\n%s", r, strings.Join(r.Journal, "\n"))
		}
		if ran++; len(r.Violations) > 0 {
			failed++
			t.Errorf("%v\nagain: go test ./internal/testkit/simulation -run Seeds -v -journal -seeds %d", r, r.Seed)
		}
		if ran%1000 == 0 {
			t.Logf("%d seeds so far", ran)
		}
	}
	switch {
	case *asWorker:
		simulate(t, first, last, printReport)
		return
	case *workers == 0:
		simulate(t, first, last, take)
	default:
		spread(first, last, take)
	}
	for _, kind := range slices.Sorted(maps.Keys(seen)) {
		t.Logf("%6d %s", seen[kind], kind)
	}
	t.Logf("%d seeds, of which %d failed", ran, failed)
	require.EqualValues(t, last-first+1, ran)
}

// simulate uses one core, on which goroutines take their turns much the same in every run.
func simulate(t *testing.T, first, last uint64, take func(simulation.Report)) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for seed := first; seed <= last; seed++ {
		watchdog := time.AfterFunc(hangAfter, func() { panic(fmt.Sprint("seed ", seed, " hangs")) })
		take(simulation.Run(t, seed))
		watchdog.Stop()
	}
}

func printReport(r simulation.Report) {
	if !*journal {
		r.Journal = nil
	}
	encoded, _ := json.Marshal(r) // it holds only strings and numbers
	fmt.Printf("%s%s\n", reportPrefix, encoded)
}

// spread runs the seeds in processes of their own, since each seed takes over its
// process's randomness.
func spread(first, last uint64, take func(simulation.Report)) {
	starts := make(chan uint64)
	var running sync.WaitGroup
	if *workers < 0 {
		*workers = runtime.GOMAXPROCS(0)
	}
	for range *workers {
		running.Go(func() {
			for start := range starts {
				inWorker(os.Args[0], start, min(last, start+seedsPerWorker-1), take)
			}
		})
	}
	for start := first; start <= last; start += seedsPerWorker {
		starts <- start
	}
	close(starts)
	running.Wait()
}

// inWorker has a test program run the seeds. One that ends the program is a failure, and
// the rest go on.
func inWorker(program string, first, last uint64, take func(simulation.Report)) {
	for first <= last {
		out, err := exec.Command(program, "-test.run=^TestSeeds$", "-worker", fmt.Sprint("-journal=", *journal), fmt.Sprintf("-seeds=%d-%d", first, last)).CombinedOutput()
		var rest bytes.Buffer
		lines := bufio.NewScanner(bytes.NewReader(out))
		for lines.Buffer(nil, len(out)+1); lines.Scan(); {
			var r simulation.Report
			if encoded, ok := bytes.CutPrefix(lines.Bytes(), []byte(reportPrefix)); ok && json.Unmarshal(encoded, &r) == nil {
				take(r)
				first++
			} else {
				fmt.Fprintln(&rest, lines.Text())
			}
		}
		if first <= last {
			detail := fmt.Sprintf("the process ended (%v): %.4000s", err, &rest)
			take(simulation.Report{Seed: first, Violations: []simulation.Violation{{Oracle: simulation.Finishes, Detail: detail}}})
			first++
		}
	}
}

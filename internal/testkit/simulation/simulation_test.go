package simulation_test

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/testkit/simulation"
)

var (
	nodesFlag = flag.Int("nodes", 0, "3 or 4; 0 for each in turn")
	seedsFlag = flag.String("seeds", "1-6", "the seeds to simulate: numbers or FIRST-LAST, with commas between")
	fitsFlag  = flag.String("fits", "", "only the seeds whose schedules match this pattern")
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
	require.Contains(t, []int{0, 3, 4}, *nodesFlag, "-nodes")
	for _, nodes := range []int{3, 4} {
		if *nodesFlag == 0 || *nodesFlag == nodes {
			t.Run(fmt.Sprint("nodes=", nodes), func(t *testing.T) { testSeeds(t, nodes) })
		}
	}
}

func testSeeds(t *testing.T, nodes int) {
	pattern, err := regexp.Compile(*fitsFlag)
	require.NoError(t, err, "-fits")
	seeds := slices.DeleteFunc(parseSeeds(t, *seedsFlag), func(seed uint64) bool { return !fits(pattern, nodes, seed) })
	require.NotEmpty(t, seeds, "no schedule fits")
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
			t.Errorf("%v\nagain: go test ./internal/testkit/simulation -run Seeds -v -journal -nodes %d -seeds %d", r, nodes, r.Seed)
		}
		if ran%1000 == 0 {
			t.Logf("%d seeds so far", ran)
		}
	}
	switch {
	case *asWorker:
		simulate(t, nodes, seeds, printReport)
		return
	case *workers == 0:
		simulate(t, nodes, seeds, take)
	default:
		spread(nodes, seeds, take)
	}
	for _, kind := range slices.Sorted(maps.Keys(seen)) {
		t.Logf("%6d %s", seen[kind], kind)
	}
	t.Logf("%d seeds, of which %d failed", ran, failed)
	require.Len(t, seeds, ran)
}

func fits(pattern *regexp.Regexp, nodes int, seed uint64) bool {
	return pattern.MatchString(strings.Join(simulation.Schedule(nodes, seed), "\n"))
}

func parseSeeds(t *testing.T, list string) (seeds []uint64) {
	for item := range strings.SplitSeq(list, ",") {
		from, to, _ := strings.Cut(item, "-")
		first, err1 := strconv.ParseUint(from, 10, 48)
		last, err2 := strconv.ParseUint(cmp.Or(to, from), 10, 48)
		require.True(t, err1 == nil && err2 == nil && first <= last, "%q is neither a seed nor FIRST-LAST", item)
		for seed := first; seed <= last; seed++ {
			seeds = append(seeds, seed)
		}
	}
	return seeds
}

// simulate uses one core, on which goroutines take their turns much the same in every run.
func simulate(t *testing.T, nodes int, seeds []uint64, take func(simulation.Report)) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer debug.SetGCPercent(debug.SetGCPercent(400))
	for _, seed := range seeds {
		watchdog := time.AfterFunc(hangAfter, func() { panic(fmt.Sprint("seed ", seed, " hangs")) })
		take(simulation.Run(t, nodes, seed))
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
func spread(nodes int, seeds []uint64, take func(simulation.Report)) {
	batches := make(chan []uint64)
	var running sync.WaitGroup
	if *workers < 0 {
		*workers = runtime.GOMAXPROCS(0)
	}
	for range *workers {
		running.Go(func() {
			for batch := range batches {
				inWorker(os.Args[0], nodes, batch, take)
			}
		})
	}
	for batch := range slices.Chunk(seeds, seedsPerWorker) {
		batches <- batch
	}
	close(batches)
	running.Wait()
}

// inWorker has a test program run the seeds. One that ends the program is a failure, and
// the rest go on.
func inWorker(program string, nodes int, seeds []uint64, take func(simulation.Report)) {
	for len(seeds) > 0 {
		list := strings.ReplaceAll(strings.Trim(fmt.Sprint(seeds), "[]"), " ", ",")
		out, err := exec.Command(program, "-test.run=^TestSeeds$", "-worker",
			fmt.Sprint("-journal=", *journal), fmt.Sprint("-nodes=", nodes), "-seeds="+list).CombinedOutput()
		var rest bytes.Buffer
		lines := bufio.NewScanner(bytes.NewReader(out))
		for lines.Buffer(nil, len(out)+1); lines.Scan(); {
			var r simulation.Report
			if encoded, ok := bytes.CutPrefix(lines.Bytes(), []byte(reportPrefix)); ok && json.Unmarshal(encoded, &r) == nil {
				take(r)
				seeds = seeds[1:]
			} else {
				fmt.Fprintln(&rest, lines.Text())
			}
		}
		if len(seeds) > 0 {
			detail := fmt.Sprintf("the process ended (%v): %.4000s", err, &rest)
			take(simulation.Report{Nodes: nodes, Seed: seeds[0], Violations: []simulation.Violation{{Oracle: simulation.Finishes, Detail: detail}}})
			seeds = seeds[1:]
		}
	}
}

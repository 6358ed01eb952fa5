package clearing

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

const (
	// headroom is added to the collector's percentage. Over the node's heap floor that
	// is more than a small auction allocates.
	headroom = 60
	// headroomFor is too short for a large auction to reach its peak of memory.
	headroomFor = 500 * time.Millisecond

	// warmEvery is shorter than the two minutes after which an idle process collects its
	// garbage, and starts to give the pages back.
	warmEvery = time.Minute
	// largestWarmHeap leaves alone a heap that the bidding has grown, and so has touched.
	largestWarmHeap = 160 << 20
)

// latticeFloor raises the node's heap floor, so that the heap that is warmed also holds
// the ciphertexts of a short run. Like that floor, it is never touched.
var latticeFloor = sync.OnceValue(func() []byte {
	defer runtime.GC() // which sets the heap's goal
	return make([]byte, 32<<20)
})

// collector is the state of [PostponeCollection], which the process shares.
var collector struct {
	sync.Mutex
	attempts, percent int
}

// PostponeCollection keeps the garbage that the bidding left from being collected in
// the middle of a short attempt, where that would cost as much as the circuit. It
// lasts until resume is called, and for headroomFor at most.
func PostponeCollection() (resume func()) {
	collector.Lock()
	defer collector.Unlock()
	collector.attempts++
	if collector.attempts == 1 {
		// The percentage can only be read by setting it.
		collector.percent = debug.SetGCPercent(100 + headroom)
		if collector.percent < 0 {
			debug.SetGCPercent(collector.percent)
		} else if collector.percent != 100 {
			debug.SetGCPercent(collector.percent + headroom)
		}
	}
	restore := sync.OnceFunc(func() {
		collector.Lock()
		defer collector.Unlock()
		collector.attempts--
		if collector.attempts == 0 {
			debug.SetGCPercent(collector.percent)
		}
	})
	timer := time.AfterFunc(headroomFor, restore)
	return func() {
		timer.Stop()
		restore()
	}
}

// warmHeap touches the pages that the heap will grow into before its next collection,
// unless the process has them already. It does so by making garbage. A page that is
// touched for the first time costs more than all that the circuit computes on it.
func warmHeap() {
	heap := readHeap()
	if heap.goal > largestWarmHeap || heap.inUse+heap.free >= heap.goal {
		return
	}
	defer PostponeCollection()()
	const piece = 1 << 20
	for heap := readHeap(); heap.inUse+piece < heap.goal; heap.inUse += piece {
		garbage := make([]byte, piece)
		for i := 0; i < piece; i += os.Getpagesize() {
			garbage[i] = 1
		}
	}
}

// A heapState is in bytes. Free pages are those that the system has not been given back.
type heapState struct{ goal, inUse, free uint64 }

func readHeap() heapState {
	samples := []metrics.Sample{
		{Name: "/gc/heap/goal:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
	}
	metrics.Read(samples)
	return heapState{samples[0].Value.Uint64(), samples[1].Value.Uint64(), samples[2].Value.Uint64()}
}

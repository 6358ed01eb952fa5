package bench

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
)

// peakMemory is the process's largest resident size since the last call. Where
// the system does not tell, it is all that the Go runtime has ever taken.
func peakMemory() int64 {
	status, _ := os.ReadFile("/proc/self/status") // without it, the scan fails
	_, rest, _ := bytes.Cut(status, []byte("VmHWM:"))
	var kibibytes int64
	if _, err := fmt.Sscan(string(rest), &kibibytes); err == nil {
		_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // if this fails, the peak is an earlier and higher one
		return kibibytes << 10
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys)
}

//go:build slow

package release

func init() { replayedOffline = releases }

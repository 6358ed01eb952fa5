//go:build slow

package release

func init() { replayed = releases }

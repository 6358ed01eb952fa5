//go:build slow

package store

func init() { sweepCases = 12000 }

//go:build slow

package node_test

func init() { sweepRounds, sweepCases = 6, 120 }

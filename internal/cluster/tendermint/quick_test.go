//go:build !slow

package tendermint

const seeds = 40

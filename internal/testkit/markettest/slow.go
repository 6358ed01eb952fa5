//go:build slow

package markettest

const slow = true

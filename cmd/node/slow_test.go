//go:build slow && unix

package main

func init() { victimsPerStep = 3 }

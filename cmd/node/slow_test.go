//go:build slow && unix

package main

func init() { victims = append(victims, bob) }

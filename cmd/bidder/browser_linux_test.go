package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// fakeOpener makes a script the only xdg-open, and gives its folder.
func fakeOpener(t *testing.T, script string) string {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "xdg-open"), []byte("#!/bin/sh\n"+script), 0o700))
	t.Setenv("PATH", dir)
	return dir
}

func TestABrowserThatFailsIsReported(t *testing.T) {
	fakeOpener(t, "exit 3")
	require.EqualError(t, runBrowser("address"), "xdg-open failed: exit status 3")
	t.Setenv("PATH", t.TempDir())
	require.ErrorContains(t, runBrowser("address"), "not found")
}

// A terminal sends Ctrl-C to a whole process group.
func TestTheBrowserIsInAnotherProcessGroup(t *testing.T) {
	out := filepath.Join(fakeOpener(t, `read -r pid name state parent group rest < /proc/$$/stat; echo $group > "$1"`), "group")
	require.NoError(t, runBrowser(out))
	text, err := os.ReadFile(out)
	require.NoError(t, err)
	group, err := strconv.Atoi(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	require.NotEqual(t, syscall.Getpgrp(), group)
}

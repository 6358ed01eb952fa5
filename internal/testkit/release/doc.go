// Package release has only tests. They hold today's programs to what the
// released ones accepted, printed and stored.
//
// Each release has a folder in testdata, which its programs wrote. The quick
// tests replay those. The slow ones ("make test-release") build each release's
// programs from git, check that the fixtures are really theirs, and run old and
// new side by side.
//
// A failure here is a broken promise to users: mend the code, not the fixture.
package release

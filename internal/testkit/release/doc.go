// Package release has only tests. They hold today's programs to what the
// released ones, of commit bec9551, accepted, printed and stored.
//
// The quick tests replay testdata/v1, which the released programs wrote. The slow
// ones ("make test-release") build those programs from git, check that the
// fixtures are really theirs, and run old and new side by side.
//
// A failure here is a broken promise to users: mend the code, not the fixture.
package release

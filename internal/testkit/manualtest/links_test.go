// Package manualtest holds the manual and the source together: every reference leads
// somewhere, and the core is what the architecture page says.
package manualtest

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^```.*?^```")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	link        = regexp.MustCompile(`\]\(([^):]+)\)`) // with a colon, it is not relative
	docsPath    = regexp.MustCompile(`\bdocs/[\w/-]+\.(?:md|png)(?:#[\w-]+)?`)

	sourceTypes = []string{".go", ".html", ".service", ".sh", ".toml", ".yaml", ".yml"}
)

func TestEveryReferenceLeadsSomewhere(t *testing.T) {
	require.Empty(t, brokenReferences(t, os.DirFS("../../..")))
}

func TestBrokenReferencesAreFound(t *testing.T) {
	const docs = "docs" // so that this file names no missing page
	tree := fstest.MapFS{
		"README.md":         {Data: []byte("[a](" + docs + "/a.md#1-choose-ε) [b](b.md) [c](https://example.org)")},
		docs + "/a.md":      {Data: []byte("## 1. Choose `ε`\n```sh\n# comment\n```\n[up](../README.md) [no](#comment)")},
		"main.go":           {Data: []byte("// See " + docs + "/a.md and " + docs + "/c.md.")},
		"testdata/old.toml": {Data: []byte("# " + docs + "/c.md")},
	}
	require.Equal(t, []string{"README.md: b.md", docs + "/a.md: #comment", "main.go: " + docs + "/c.md"}, brokenReferences(t, tree))
}

// brokenReferences lists the links of pages, and the pages named in source files,
// that lead nowhere. It leaves fixtures out, since those are never rewritten.
func brokenReferences(t *testing.T, tree fs.FS) (broken []string) {
	require.NoError(t, fs.WalkDir(tree, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir():
			if slices.Contains([]string{".git", ".cluster", "dist", "testdata"}, entry.Name()) {
				return fs.SkipDir
			}
		case path.Ext(file) == ".md":
			for _, match := range link.FindAllStringSubmatch(prose(t, tree, file), -1) {
				target := path.Join(path.Dir(file), match[1])
				if strings.HasPrefix(match[1], "#") {
					target = file + match[1]
				}
				if !exists(t, tree, target) {
					broken = append(broken, file+": "+match[1])
				}
			}
		case slices.Contains(sourceTypes, path.Ext(file)):
			for _, target := range docsPath.FindAllString(read(t, tree, file), -1) {
				if !exists(t, tree, target) {
					broken = append(broken, file+": "+target)
				}
			}
		}
		return nil
	}))
	return broken
}

// exists takes a path in the tree, with or without an anchor as GitHub makes them.
func exists(t *testing.T, tree fs.FS, target string) bool {
	file, anchor, _ := strings.Cut(target, "#")
	if _, err := fs.Stat(tree, file); err != nil {
		return false
	}
	return anchor == "" || slices.ContainsFunc(heading.FindAllStringSubmatch(prose(t, tree, file), -1), func(match []string) bool {
		return anchor == strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")
	})
}

func prose(t *testing.T, tree fs.FS, page string) string {
	return codeBlock.ReplaceAllString(read(t, tree, page), "")
}

func read(t *testing.T, tree fs.FS, file string) string {
	text, err := fs.ReadFile(tree, file)
	require.NoError(t, err)
	return string(text)
}

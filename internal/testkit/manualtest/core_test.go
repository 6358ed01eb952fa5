package manualtest

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

const (
	module           = "auctioneer/"
	architecturePage = "docs/architecture.md"
)

// coreRow is a row of the page's table of the core. "/..." takes in the packages below.
var coreRow = regexp.MustCompile("(?m)^\\| \\d+ \\| `([\\w/.]+)` \\|")

// An auditor who has read the packages that the page lists must have read all that they run.
func TestTheCoreImportsNothingElseOfTheProject(t *testing.T) {
	require.Empty(t, coreFaults(t, os.DirFS("../../..")))
}

func TestAnImportFromOutsideTheCoreIsFound(t *testing.T) {
	imports := func(pkg string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte("package p\nimport " + strconv.Quote(module+pkg))}
	}
	tree := fstest.MapFS{
		architecturePage:        {Data: []byte("| 1 | `a` | |\n| 2 | `b/...` | |\n| 3 | `gone` | |\n")},
		"a/a.go":                imports("b/inner"),
		"a/a_test.go":           imports("page"),
		"a/tool/tool.go":        imports("page"),
		"b/inner/in_windows.go": imports("a/tool"),
		"page/page.go":          imports("a"),
	}
	require.Equal(t, []string{"gone is no package", "b/inner/in_windows.go imports a/tool"}, coreFaults(t, tree))
}

// A core is the patterns of the packages on which the guarantees rest.
type core []string

func (c core) has(pkg string) bool {
	return slices.ContainsFunc(c, func(pattern string) bool {
		root, isTree := strings.CutSuffix(pattern, "/...")
		return pkg == root || isTree && strings.HasPrefix(pkg, root+"/")
	})
}

// coreFaults lists the packages that the page names in vain, and the imports that leave the core.
func coreFaults(t *testing.T, tree fs.FS) (faults []string) {
	var c core
	for _, row := range coreRow.FindAllStringSubmatch(read(t, tree, architecturePage), -1) {
		c = append(c, row[1])
		if _, err := fs.Stat(tree, strings.TrimSuffix(row[1], "/...")); err != nil {
			faults = append(faults, row[1]+" is no package")
		}
	}
	require.NotEmpty(t, c, "the page names no core")

	require.NoError(t, fs.WalkDir(tree, ".", func(file string, _ fs.DirEntry, err error) error {
		isProduct := strings.HasSuffix(file, ".go") && !strings.HasSuffix(file, "_test.go")
		if err != nil || !isProduct || !c.has(path.Dir(file)) {
			return err
		}
		for _, pkg := range projectImports(t, tree, file) {
			if !c.has(pkg) {
				faults = append(faults, file+" imports "+pkg)
			}
		}
		return nil
	}))
	return faults
}

// projectImports ignores build constraints, so that it sees every platform's files.
func projectImports(t *testing.T, tree fs.FS, file string) (packages []string) {
	source, err := parser.ParseFile(token.NewFileSet(), file, read(t, tree, file), parser.ImportsOnly)
	require.NoError(t, err)
	for _, spec := range source.Imports {
		if pkg, isOurs := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); isOurs {
			packages = append(packages, pkg)
		}
	}
	return packages
}

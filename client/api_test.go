package client_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// leaks names the exported declarations whose types mention an internal package,
// or an unexported name that could stand for one. It also reports what an
// embedded field would promote.
func leaks(files ...*ast.File) (found []string) {
	hidden := map[string]bool{}
	var specs []*ast.TypeSpec
	for _, file := range files {
		for _, spec := range file.Imports {
			if name := strings.Trim(spec.Path.Value, `"`); strings.Contains(name, "/internal/") {
				if hidden[path.Base(name)] = true; spec.Name != nil {
					hidden[spec.Name.Name] = true
				}
			}
		}
		for n := range ast.Preorder(file) {
			if spec, ok := n.(*ast.TypeSpec); ok && spec.Name.IsExported() {
				specs = append(specs, spec)
			} else if ok {
				hidden[spec.Name.Name] = true
			}
		}
	}
	var look func(name string, n ast.Node)
	look = func(name string, n ast.Node) {
		ast.Inspect(n, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.StructType:
				for _, f := range n.Fields.List {
					if slices.ContainsFunc(f.Names, (*ast.Ident).IsExported) || f.Names == nil {
						look(name, f.Type)
					}
				}
				return false
			case *ast.Field:
				look(name, n.Type)
				return false
			case *ast.Ident:
				if hidden[n.Name] {
					found = append(found, name)
				}
			}
			return true
		})
	}
	for _, spec := range specs {
		look(spec.Name.Name, spec.Type)
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Name.IsExported() {
				look(f.Name.Name, f.Type)
			} else if g, ok := decl.(*ast.GenDecl); ok {
				for _, spec := range g.Specs {
					v, ok := spec.(*ast.ValueSpec)
					if !ok || !v.Names[0].IsExported() {
						continue
					}
					if v.Type != nil {
						look(v.Names[0].Name, v.Type)
					} else if len(v.Values) > 0 && !strings.HasPrefix(v.Names[0].Name, "Err") { // those are of type error
						look(v.Names[0].Name, v.Values[0])
					}
				}
			}
		}
	}
	return found
}

func TestNoInternalTypeIsExported(t *testing.T) {
	var files []*ast.File
	for _, name := range must(filepath.Glob("*.go")) {
		if !strings.HasSuffix(name, "_test.go") {
			files = append(files, must(parser.ParseFile(token.NewFileSet(), name, nil, 0)))
		}
	}
	require.NotEmpty(t, files)
	require.Empty(t, leaks(files...))

	planted := must(parser.ParseFile(token.NewFileSet(), "", `package p
		import m "auctioneer/internal/market"
		type terms = m.Terms
		type Alias = m.Terms
		type Field struct{ F []map[string]*terms }
		type Embeds struct{ terms }
		type Fine struct{ t m.Terms }
		func (Fine) Method(func(m.Key)) {}
		const Constant = m.Buyer`, 0))
	require.Equal(t, []string{"Alias", "Field", "Embeds", "Method", "Constant"}, leaks(planted))
}

// The program of docs/client.md is built in a module of its own, with the go.mod
// that the page shows, and bids.
func TestAProgramOutsideTheModule(t *testing.T) {
	root, module := must(filepath.Abs("..")), t.TempDir()
	block := func(language string) string {
		_, rest, ok := strings.Cut(string(must(os.ReadFile("../docs/client.md"))), "```"+language+"\n")
		require.True(t, ok)
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	// These stand in for go mod tidy, which needs the network.
	_, requirements, _ := strings.Cut(string(must(os.ReadFile("../go.mod"))), "\nrequire")
	for name, text := range map[string]string{
		"main.go": block("go"),
		"go.mod":  strings.Replace(block("go.mod"), "../auctioneer", fmt.Sprintf("%q", root), 1) + "\nrequire" + requirements,
		"go.sum":  string(must(os.ReadFile("../go.sum"))),
	} {
		check(os.WriteFile(filepath.Join(module, name), []byte(text), 0o600))
	}
	program := filepath.Join(module, "bid.exe")
	build := exec.Command("go", "build", "-mod=mod", "-buildvcs=false", "-ldflags=-s -w", "-o", program)
	build.Dir, build.Env = module, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	out, err := build.CombinedOutput()
	require.NoError(t, err, string(out))

	defer startAuction()()
	check(os.Rename("north.key", "my.key"))
	run := exec.Command(program, "spring")
	run.Stdin = strings.NewReader("17.50\n")
	out, err = run.CombinedOutput()
	require.NoError(t, err, string(out))
	require.Equal(t, "Your bid counts.\n", string(out))
	require.Equal(t, []string{"spring/counts/"}, statuses(newClient().Bidder(key("my"), "")))
}

package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// packageFolders returns the folder of each of the module's packages, for any system.
func packageFolders(t *testing.T) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(run(t, rig.Root(), nil, "go", "list", "-f", "{{.Dir}}", "./...")), "\n")
}

func goFiles(dir, pattern string) []string {
	files, _ := filepath.Glob(filepath.Join(dir, pattern)) // the patterns are sound
	return files
}

func TestNoHeaderHidesAnAssignment(t *testing.T) {
	positions := token.NewFileSet()
	for _, dir := range packageFolders(t) {
		for _, path := range goFiles(dir, "*.go") {
			file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
			check(t, err)
			for node := range ast.Preorder(file) {
				if statement := headerOf(node); statement != nil && !isDeclaration(statement) {
					t.Errorf("%s: put this statement on a line of its own", positions.Position(statement.Pos()))
				}
			}
		}
	}
}

// headerOf returns the statement before the condition of an if or a switch, or nil.
func headerOf(node ast.Node) ast.Stmt {
	switch node := node.(type) {
	case *ast.IfStmt:
		return node.Init
	case *ast.SwitchStmt:
		return node.Init
	}
	return nil
}

func isDeclaration(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	return ok && assignment.Tok == token.DEFINE
}

func TestEachInternalPackageHasTestsBesideIt(t *testing.T) {
	for _, dir := range packageFolders(t) {
		pkg, _ := filepath.Rel(rig.Root(), dir) // both are absolute
		if strings.Contains("/"+pkg, "/internal/") && !isForTests(pkg) && len(goFiles(dir, "*_test.go")) == 0 {
			t.Errorf("%s has none", pkg)
		}
	}
}

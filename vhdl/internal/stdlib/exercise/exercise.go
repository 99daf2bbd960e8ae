// Package exercise writes test benches that call every function of a logic or
// arithmetic package on seeded random operands, and print each call and its
// result. Two simulators, or two ways of running one, must print the same.
package exercise

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/stdlib"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

//go:embed support.vhd
var support string

// Packages lists the packages of IEEE that a Bench can exercise.
func Packages(std syntax.Std) []string {
	return slices.DeleteFunc(stdlib.Units("ieee", std), func(name string) bool {
		isLogic := strings.HasPrefix(name, "std_logic_") && name != "std_logic_textio"
		return !isLogic && !strings.HasPrefix(name, "numeric_") && name != fixedPackage
	})
}

// Bench describes a test bench, whose entity is named "tb".
type Bench struct {
	Package string
	Std     syntax.Std
	Seed    uint64

	// Shapes is how many sets of fixed lengths each function gets. It gets one
	// more whose lengths are known only at run time.
	Shapes int

	// Rounds is how many calls are made with each.
	Rounds int

	// Skip is the chance, from 0 to 1, that a function is left out.
	Skip float64
}

// Text returns the VHDL of the bench.
func (b Bench) Text() string {
	w := &writer{Bench: b, random: rand.New(rand.NewPCG(b.Seed, 0))}
	w.printf("%s\nlibrary ieee;\nuse ieee.std_logic_1164.all;\nuse work.support.all;\n", support)
	w.printf("entity tb is\nend;\narchitecture generated of tb is\nbegin\n")
	for _, f := range b.functions() {
		if w.random.Float64() < b.Skip {
			continue
		}
		for shape := range b.Shapes + 1 {
			w.process(f, shape == b.Shapes)
		}
	}
	w.printf("end;\n")
	return w.out.String()
}

// function is a function of the package, and parameter one of its parameters.
type (
	function struct {
		name, result string
		params       []parameter
	}
	parameter struct{ name, mark string }
)

func (b Bench) functions() []function {
	unit, _ := stdlib.Source("ieee", strings.Replace(b.Package, fixedPackage, "fixed_generic_pkg", 1), b.Std)
	file := syntax.Parse(new(source.Set).AddBuiltin(unit.Name, unit.Declaration), syntax.Options{Std: b.Std}, &diag.List{})
	var functions []function
	for _, decl := range file.Units[0].Unit.(*syntax.Package).Decls {
		d, ok := decl.(*syntax.SubprogramDecl)
		if !ok || !d.Spec.Function || d.Spec.Params[0].Class == syntax.Signal {
			continue
		}
		f := function{name: d.Spec.Name.Name, result: d.Spec.Return.(*syntax.Ident).Name}
		for _, group := range d.Spec.Params {
			for _, name := range group.Names {
				f.params = append(f.params, parameter{name.Name, group.Subtype.(*syntax.Ident).Name})
			}
		}
		if b.Package != fixedPackage || !f.leavesOutFixed() {
			functions = append(functions, f)
		}
	}
	return functions
}

type writer struct {
	Bench
	random    *rand.Rand
	out       strings.Builder
	processes int
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.out, format, args...) }

// process writes the calls of one shape. Each process has a time of its own,
// which orders the output and is past the time at which warnings are silent.
func (w *writer) process(f function, dynamic bool) {
	w.processes++
	w.printf("process\n  variable g : generator := (%d, null, (others => '0'), 0);\n  variable a, b : natural;\n", 1+w.random.IntN(1<<30))
	sizes := [2]string{"size_a", "size_b"}
	if !dynamic {
		sizes = [2]string{fmt.Sprint(w.length(f)), fmt.Sprint(w.length(f))}
	}
	if !dynamic && w.random.IntN(2) == 0 || f.needsEqualLengths() || w.Package == fixedPackage && f.is("std_match") {
		sizes[1] = sizes[0]
	}
	w.printf("  procedure call (size_a, size_b : natural) is\n")
	w.call(f, sizes)
	w.printf("begin\n  wait for %d ns;\n  for round in 1 to %d loop\n", w.processes, w.Rounds)
	shortest, longest := w.lengthLimits(f)
	w.printf("    draw(g, a, %d, %d);\n    draw(g, b, %[1]d, %d);\n", shortest, longest)
	w.printf("    call(a, b);\n  end loop;\n  wait;\nend process;\n")
}

// length favours the lengths at which an implementation changes its method.
func (w *writer) length(f function) int {
	shortest, longest := w.lengthLimits(f)
	lengths := []int{0, 1, 2, 3, 4, 5, 8, 8, 13, 16, 31, 32, 32, 33, 63, 64, 65, 100, 128, 130}
	return max(shortest, min(lengths[w.random.IntN(len(lengths))], longest))
}

func (w *writer) call(f function, sizes [2]string) {
	var declarations, statements, actuals []string
	for i, p := range f.params {
		o := w.operand(f, p, sizes[min(i, 1)])
		declarations = append(declarations, o.declaration)
		statements = append(statements, o.draw, w.put(p.mark, o.actual))
		actuals = append(actuals, p.name+" => "+o.actual)
	}
	w.printf("    %s\n", strings.Join(declarations, "\n    "))
	w.printf("    procedure show (result : %s) is\n    begin\n      %s\n", w.qualify(f.result), w.put(f.result, "result"))
	if isVector(f.result) && w.comparesBounds(f) {
		w.printf("      put_bounds(g, result'left, result'right);\n")
	}
	w.printf("    end;\n  begin\n    put(g, \"%s\");\n    %s\n", strings.ReplaceAll(f.String(), `"`, ""), strings.Join(statements, "\n    "))
	w.printf("    show(ieee.%s.%s(%s));\n    put_line(g);\n  end;\n", w.Package, f.name, strings.Join(actuals, ", "))
}

func (f function) String() string {
	var marks []string
	for _, p := range f.params {
		marks = append(marks, p.mark)
	}
	return fmt.Sprintf("%s[%s:%s]", f.name, strings.Join(marks, ","), f.result)
}

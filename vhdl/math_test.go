package vhdl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// evaluateReals returns the values of expressions that may use math_real.
func evaluateReals(t *testing.T, formula string, arguments []float64) []float64 {
	var list []string
	for _, x := range arguments {
		list = append(list, strconv.FormatFloat(x, 'e', 17, 64))
	}
	program := compile(t, fmt.Sprintf(`library ieee; use ieee.math_real.all; use std.textio.all;
		entity tb is end;
		architecture test of tb is
		  constant arguments : real_vector := (%s);
		begin
		  process
		    variable x : real;
		  begin
		    for i in arguments'range loop
		      x := arguments(i);
		      write(output, to_string(%s, "%%.17e") & lf);
		    end loop;
		    wait;
		  end process;
		end;`, strings.Join(list, ", "), formula))
	output, err := modes[0].simulate(t, program, "tb")
	require.NoError(t, err)
	interpreted, err := modes[1].simulate(t, program, "tb")
	require.NoError(t, err)
	require.Equal(t, interpreted, output)
	var results []float64
	for field := range strings.FieldsSeq(output) {
		y, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err)
		results = append(results, y)
	}
	require.Len(t, results, len(arguments))
	return results
}

func TestMathRealAgreesWithGo(t *testing.T) {
	const rough = 4e-15 // Go's own functions are off by a few units in the last place
	for _, c := range []struct {
		formula     string
		f           func(float64) float64
		least, most float64 // magnitudes
		signed      bool
		tolerance   float64
	}{
		{"sqrt(x)", math.Sqrt, 1e-310, 1e308, false, 0},
		{"floor(x)", math.Floor, 1e-3, 1e18, true, 0},
		{"ceil(x)", math.Ceil, 1e-3, 1e18, true, 0},
		{"round(x)", math.Round, 1e-3, 1e18, true, 0},
		{"x mod 0.7", func(x float64) float64 { return math.Mod(x, 0.7) }, 1e-3, 1e30, false, 0},
		{"cbrt(x)", math.Cbrt, 1e-300, 1e300, true, rough},
		{"exp(x)", math.Exp, 1e-20, 700, true, rough},
		{"log(x)", math.Log, 1e-300, 1e300, false, rough},
		{"log10(x)", math.Log10, 1e-3, 1e3, false, rough},
		{"x ** 2.5", func(x float64) float64 { return x * x * math.Sqrt(x) }, 1e-100, 1e100, false, rough},
		{"sin(x)", math.Sin, 1e-20, 1e6, true, rough},
		{"cos(x)", math.Cos, 1e-3, 1e6, true, rough},
		{"tan(x)", math.Tan, 1e-3, 1e6, true, rough},
		{"arcsin(x)", math.Asin, 1e-20, 0.9, true, rough},
		{"arccos(x)", math.Acos, 1e-3, 0.9, true, rough},
		{"arctan(x)", math.Atan, 1e-30, 1e30, true, rough},
		{"arctan(x, -2.0)", func(x float64) float64 { return math.Atan2(x, -2) }, 1e-3, 1e3, true, rough},
		{"sinh(x)", math.Sinh, 1e-10, 700, true, rough},
		{"cosh(x)", math.Cosh, 1e-3, 700, true, rough},
		{"tanh(x)", math.Tanh, 1e-10, 100, true, rough},
		{"arcsinh(x)", math.Asinh, 1e-12, 1e25, true, rough},
		{"arccosh(x)", math.Acosh, 1.001, 1e25, false, rough},
		{"arctanh(x)", math.Atanh, 1e-12, 0.99, true, rough},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		arguments := []float64{c.least, c.most}
		for range 100 {
			share := random.Float64()
			x := math.Pow(c.least, 1-share) * math.Pow(c.most, share)
			if c.signed && random.IntN(2) == 0 {
				x = -x
			}
			arguments = append(arguments, x)
		}
		for i, y := range evaluateReals(t, c.formula, arguments) {
			want := c.f(arguments[i])
			assert.InDelta(t, want, y, c.tolerance*math.Abs(want), "%s for %v", c.formula, arguments[i])
		}
	}
}

// Designs size their vectors with integer(ceil(log2(real(n)))) and the like.
func TestMathRealIsExactWhereItCanBe(t *testing.T) {
	var whole []float64
	for n := range 23 {
		whole = append(whole, float64(n))
	}
	for _, formula := range []string{
		"log2(2.0 ** integer(x))", "log10(10.0 ** integer(x))", "log(3.0 ** integer(x), 3.0)", "log2(2.0 ** x)",
		"sqrt(x * x)", "cbrt(x * x * x)", "(x * x) ** 0.5",
	} {
		assert.Equal(t, whole, evaluateReals(t, formula, whole), formula)
	}
}

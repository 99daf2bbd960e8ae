package analog

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const ticksPerSecond = 1e15

func islandOf(t *testing.T, s *System) *Island {
	islands, err := s.Islands(Config{
		TicksPerSecond: ticksPerSecond, Horizon: math.MaxInt64 - 1,
		Memory: func(size int) []byte { return Bytes(make([]uint64, (size+7)/8)) },
	})
	require.NoError(t, err)
	require.Len(t, islands, 1)
	return islands[0]
}

// For y' = 1 - y, the time from 0 to half a quantum is -log(1 - Q/2).
func TestThePapersFormulasAgainstTheClosedForm(t *testing.T) {
	errors := func(q float64) (ours, printed, harmonic float64) {
		var s System
		y := s.Variable("y", nil)
		y.Quantum = q
		s.Equate(nil, s.Dot(y, nil).Expr, s.Subtract(s.Constant(1), y.Expr))
		island := islandOf(t, &s)
		next, err := island.Advance(0, nil)
		require.NoError(t, err)
		assert.InDelta(t, q/2, island.At(y, next), 1e-14)

		exact := -math.Log(1 - q/2)
		h1, h2, h4 := q/2, q/2/(1-q/4), q/2/(1-q/2)
		mean := func(h4 float64) float64 { return 1 / (1/(6*h1) + 2/(3*h2) + 1/(6*h4)) }
		relative := func(h float64) float64 { return math.Abs(h/exact - 1) }
		return relative(float64(next) / ticksPerSecond), relative(mean(2 * h4)), relative(mean(h4))
	}
	ours, printed, harmonic := errors(0.1)
	oursFiner, printedFiner, harmonicFiner := errors(0.05)
	assert.InDelta(t, 16, ours/oursFiner, 1.5, "the mean of h1 to h4 is of the fourth order")
	assert.InDelta(t, 4, harmonic/harmonicFiner, 0.3, "the papers' harmonic mean is of the second")
	assert.InDelta(t, 1.0/11, printed, 0.005, "with Q for Q/2 in h4, as it is printed, each step is an eleventh too long")
	assert.InDelta(t, 1.0/11, printedFiner, 0.005, "whatever the quantum")
}

func TestElementaryFunctionsAreWithinAFewUnitsOfTheLastPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, reference := range map[string]func(float64) float64{"sin": math.Sin, "cos": math.Cos, "exp": math.Exp, "log": math.Log} {
		for range 20_000 {
			x := math.Ldexp(random.Float64()*2-1, random.IntN(30)-20)
			if name == "log" {
				x = math.Abs(x)
			}
			want, floor := reference(x), map[bool]float64{true: 1e-17}[name != "exp"]
			require.InDelta(t, want, Elementary(name)(x), 1e-15*math.Abs(want)+floor, "%s(%v)", name, x)
		}
	}
	assert.True(t, math.IsNaN(log(0)))
	assert.True(t, math.IsInf(exp(1e300), 1))
	assert.Zero(t, exp(-1e300))
}

func TestEliminationSolvesAndKnowsTheSignOfTheDeterminant(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var a [3][3]float64
		rows, right, want, got := make([][]entry, 3), make([]float64, 3), []float64{1, -2, 3}, make([]float64, 3)
		for i := range 9 {
			if x := float64(random.IntN(7) - 3); x != 0 {
				a[i/3][i%3], rows[i/3], right[i/3] = x, append(rows[i/3], entry{i % 3, x}), right[i/3]+x*want[i%3]
			}
		}
		var determinant float64
		for i := range 3 {
			determinant += a[0][i] * (a[1][(i+1)%3]*a[2][(i+2)%3] - a[1][(i+2)%3]*a[2][(i+1)%3])
		}
		var f factors
		if require.Equal(t, determinant != 0, f.factor(rows) < 0, a); determinant != 0 {
			f.solve(got, right)
			assert.InDeltaSlice(t, want, got, 1e-12)
			assert.Equal(t, determinant > 0, f.isPositive(), a)
		}
	}
}

package analog

import "math"

// Elementary returns a fast form of a function of one argument of package math_real,
// or nil. It is within a few units of the last place, and gives NaN outside its
// domain. Those of package math will not do, as they differ from host to host.
func Elementary(name string) func(float64) float64 {
	switch name {
	case "sqrt":
		return math.Sqrt // IEEE 754 fixes the result
	case "exp":
		return exp
	case "log":
		return log
	case "sin":
		return func(x float64) float64 { return sine(x, 0) }
	case "cos":
		return func(x float64) float64 { return sine(x, 1) }
	}
	return nil
}

// series returns 1 + x/d(1) * (1 + x/d(2) * ...), for the reciprocals of d.
func series(x float64, reciprocals []float64) float64 {
	sum := 1.0
	for i := len(reciprocals) - 1; i >= 0; i-- {
		sum = 1 + mul(mul(x, reciprocals[i]), sum)
	}
	return sum
}

// reduce takes from x the nearest multiple of a constant, which is given in two parts.
func reduce(x, high, low float64) (multiple, rest float64) {
	multiple = math.RoundToEven(x / high)
	return multiple, math.FMA(-multiple, low, math.FMA(-multiple, high, x))
}

var (
	sineTerms   = []float64{1. / 6, 1. / 20, 1. / 42, 1. / 72, 1. / 110, 1. / 156, 1. / 210, 1. / 272}
	cosineTerms = []float64{1. / 2, 1. / 12, 1. / 30, 1. / 56, 1. / 90, 1. / 132, 1. / 182, 1. / 240}
	expTerms    = []float64{1, 1. / 2, 1. / 3, 1. / 4, 1. / 5, 1. / 6, 1. / 7, 1. / 8, 1. / 9, 1. / 10, 1. / 11, 1. / 12, 1. / 13}
)

// sine returns that of x plus some quarters of a turn.
func sine(x float64, quarters int64) float64 {
	const high = float64(math.Pi / 2)
	if math.Abs(x) > 1e15 {
		x = math.Mod(x, 4*high) // whose phase is lost in any case
	}
	multiple, r := reduce(x, high, 6.123233995736766e-17)
	quarters += int64(multiple)
	y := series(-mul(r, r), cosineTerms)
	if quarters&1 == 0 {
		y = mul(r, series(-mul(r, r), sineTerms))
	}
	if quarters&2 != 0 {
		return -y
	}
	return y
}

const logOf2Low = 2.3190468138462996e-17 // what a float64 lacks of it

func exp(x float64) float64 {
	multiple, r := reduce(min(max(x, -750), 750), math.Ln2, logOf2Low)
	return math.Ldexp(series(r, expTerms), int(multiple))
}

func log(x float64) float64 {
	if x <= 0 {
		return math.NaN()
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = fraction+fraction, exponent-1
	}
	s := (fraction - 1) / (fraction + 1)
	var sum float64
	for n := 21.0; n > 0; n -= 2 {
		sum = 1/n + mul(mul(s, s), sum)
	}
	return mul(float64(exponent), math.Ln2) + mul(s+s, sum)
}

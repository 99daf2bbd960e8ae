package float_test

import (
	"math"
	"strings"
	"testing"
)

// BenchmarkInterpreter times each kind of instruction, with integer ADD as the yardstick.
func BenchmarkInterpreter(b *testing.B) {
	for _, test := range [][2]string{
		{"add", "01c8"}, {"fadd", "d8c1"}, {"fdiv", "d8f1"}, {"fld-fstp", "dd07dd1f"}, {"fsin", "d9fe"},
		{"addsd", "f20f58c1"}, {"paddb", "660ffcc1"}, {"movdqa", "660f6f07"}, {"fxsave-fxrstor", "0fae070fae0f"},
	} {
		b.Run(test[0], func(b *testing.B) {
			g, s := newGuest(b), longMode()
			s.XMM[0][0], s.XMM[1][0] = math.Float64bits(math.Pi), math.Float64bits(math.E)
			g.write(dataAt, le.AppendUint64(nil, math.Float64bits(math.Pi)))
			s, _ = g.run(s, fld1+" d9eb")
			s.RIP = codeAt
			loop := strings.Repeat(test[1], 120/(len(test[1])/2)) + "eb86"
			g.run(s, loop)
			b.ResetTimer()
			g.Run(int64(b.N))
		})
	}
}

package lower

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// parsed builds 'VALUE, but for the check of the range.
func (c *coder) parsed(s value, t *tree.Type, span source.Span) value {
	x := c.hostAt(span, "value", 1, func(p *Program, args, results []int64) error {
		t, s := p.numbered[args[0]].(*tree.Type), fromLatin1(p.bytesAt(args[1], args[2]))
		var ok bool
		if results[0], ok = parseScalar(t, s); !ok {
			return hostError("%q is not a value of type %s", s, t.Name)
		}
		return nil
	}, ir.Int(c.p.number(t.Base)), c.address(s), s.length())[0]
	return c.scalarValue(t.Base, x).unlimited()
}

// parseScalar reads a literal of a base type, with space around it (IEEE 1076-2008, 16.2.2).
func parseScalar(t *tree.Type, s string) (int64, bool) {
	s = strings.TrimSpace(s)
	if t.Kind == tree.Enum {
		for i, literal := range t.Literals {
			if literal == s || literal[0] != '\'' && literal[0] != '\\' && strings.EqualFold(literal, s) {
				return int64(i), true
			}
		}
		return 0, false
	}
	if t.Kind == tree.Physical {
		return parsePhysical(t, s)
	}
	n, isReal := parseNumber(s)
	switch {
	case n == nil:
		return 0, false
	case t.Kind == tree.Floating:
		f, _ := n.Float64()
		return fromReal(f), !math.IsInf(f, 0)
	}
	return n.Num().Int64(), !isReal && n.IsInt() && n.Num().IsInt64()
}

func parsePhysical(t *tree.Type, s string) (int64, bool) {
	for _, unit := range t.Units {
		cut := len(s) - len(unit.Name)
		if cut < 0 || !strings.EqualFold(s[cut:], unit.Name) {
			continue
		}
		number := strings.TrimSpace(s[:cut])
		if number == "" || number == "-" || number == "+" {
			number += "1"
		}
		if n, _ := parseNumber(number); n != nil {
			n.Mul(n, big.NewRat(unit.Value, 1))
			x, err := strconv.ParseInt(n.FloatString(0), 10, 64)
			return x, err == nil
		}
	}
	return 0, false
}

// parseNumber reads an abstract literal with an optional sign, or returns nil.
func parseNumber(s string) (n *big.Rat, isReal bool) {
	const maxExponent = 1100 // beyond any real, in any base
	s, negative := strings.CutPrefix(strings.ToLower(s), "-")
	if !negative {
		s = strings.TrimPrefix(s, "+")
	}
	if strings.HasPrefix(s, "_") || strings.HasSuffix(s, "_") || strings.Contains(s, "__") {
		return nil, false
	}
	base, digits, exponent, ok := splitNumber(strings.ReplaceAll(s, "_", ""))
	whole, fraction, isReal := strings.Cut(digits, ".")
	if !ok || whole == "" || isReal && fraction == "" || strings.ContainsAny(digits, "+-") || max(exponent, -exponent) > maxExponent {
		return nil, false
	}
	mantissa, ok := new(big.Int).SetString(whole+fraction, base)
	if !ok {
		return nil, false
	}
	exponent -= len(fraction)
	scale := new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(max(exponent, -exponent))), nil)
	if negative {
		mantissa.Neg(mantissa)
	}
	if exponent < 0 {
		return new(big.Rat).SetFrac(mantissa, scale), isReal
	}
	return new(big.Rat).SetInt(mantissa.Mul(mantissa, scale)), isReal
}

func splitNumber(s string) (base int, digits string, exponent int, ok bool) {
	base, digits = 10, s
	var suffix string
	if parts := strings.Split(s, "#"); len(parts) == 3 {
		base, _ = strconv.Atoi(parts[0])
		digits, suffix = parts[1], parts[2]
	} else if i := strings.IndexByte(s, 'e'); i >= 0 {
		digits, suffix = s[:i], s[i:]
	}
	if suffix != "" {
		var err error
		if exponent, err = strconv.Atoi(suffix[1:]); err != nil || suffix[0] != 'e' {
			return 0, "", 0, false
		}
	}
	return base, digits, exponent, base >= 2 && base <= 16
}

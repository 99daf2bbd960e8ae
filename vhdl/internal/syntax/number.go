package syntax

import (
	"math/big"
	"strconv"
	"strings"
)

// exactValue returns the value of a well-formed abstract literal.
func exactValue(text string) *big.Rat {
	base, digits, exponent := splitNumber(text)
	whole, fraction, _ := strings.Cut(digits, ".")
	mantissa, _ := new(big.Int).SetString(whole+fraction, base)
	exponent -= len(fraction)
	scale := new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(max(exponent, -exponent))), nil)
	if exponent < 0 {
		return new(big.Rat).SetFrac(mantissa, scale)
	}
	return new(big.Rat).SetInt(mantissa.Mul(mantissa, scale))
}

// maxExponent is far outside the range of any type, and keeps exactValue cheap.
const maxExponent = 5000

// splitNumber takes apart a well-formed abstract literal.
func splitNumber(text string) (base int, digits string, exponent int) {
	text = strings.ToLower(strings.ReplaceAll(text, "_", ""))
	base = 10
	var power string
	if first := strings.IndexAny(text, "#:"); first >= 0 {
		last := strings.LastIndexAny(text, "#:")
		base, _ = strconv.Atoi(text[:first])
		digits, power = text[first+1:last], strings.TrimPrefix(text[last+1:], "e")
	} else {
		digits, power, _ = strings.Cut(text, "e")
	}
	exponent, _ = strconv.Atoi(power) // 0 if absent, and saturated if huge
	return base, digits, max(-maxExponent, min(exponent, maxExponent))
}

package lower

import "github.com/riser-sim/riser/vhdl/internal/tree"

// intrinsics holds the intrinsics by package and subprogram name, then signature.
var intrinsics = map[string]intrinsic{}

// intrinsicFor returns the intrinsic of a subprogram of a built-in package, or nil.
func intrinsicFor(unit *tree.Package, sub *tree.Subprogram) intrinsic {
	return intrinsics[unit.Name+"."+sub.Name+signature(sub)]
}

package ir

// Op is an operation code.
type Op uint8

// The operations. Unless a comment says otherwise, Dst = A op B.
const (
	OpNop  Op = iota
	OpMove    // Dst = A

	OpAdd
	OpSub
	OpMul
	OpMulHigh // upper half of the unsigned product
	OpDiv     // truncates; x/0 = 0
	OpRem     // sign of A; x%0 = x
	OpDivU
	OpRemU
	OpAnd
	OpOr
	OpXor
	OpShl // shift counts are taken modulo 64
	OpShr
	OpSar
	OpSext          // the low B bits of A, sign-extended; B is a constant from 1 to 63
	OpOnesCount     // of A
	OpLeadingZeros  // of A; 64 for 0
	OpTrailingZeros // of A; 64 for 0

	OpEq
	OpNe
	OpLt
	OpLe
	OpLtU
	OpLeU

	OpFAdd
	OpFSub
	OpFMul
	OpFDiv
	OpFEq
	OpFLt
	OpFLe
	OpToFloat // of A
	OpToInt   // of A; truncates; the least integer if out of range

	OpSelect // Dst = B if A is not 0, else C

	OpAddChecked // these trap at Site, with A and B, on signed overflow
	OpSubChecked
	OpMulChecked
	OpTrapIf     // if A is not 0, trap at Site with B, C and D
	OpCheckRange // unless B <= A <= C, trap at Site with A, B and C

	OpLoad       // Dst = Size bytes at A+Aux, zero-extended
	OpLoadSigned // the same, sign-extended
	OpStore      // Size bytes at A+Aux = B

	// Bulk operations work on D bytes, or none if D is not positive.
	OpCopy   // to A from B; they may overlap
	OpFill   // at A, with the low byte of B
	OpEqual  // Dst = whether those at A and B are the same
	OpMap1   // at A, Tables[Aux][0][those at B]
	OpMap2   // at A, Tables[Aux][those at B][those at C]
	OpBinary // Dst = whether each at A is Size or Size+1
	OpPack   // Dst = the low bits of those at A, the last as bit 0; D is at most 64
	OpUnpack // at A, Size plus each of the low D bits of B, bit 0 last; D is at most 64

	// Calls and returns keep their operands in Func.Lists: see Func.Args and Func.Rets.
	OpCall         // Funcs[Aux]
	OpCallIndirect // Funcs[A]
	OpCallHost     // Hosts[Aux]

	OpReturn
	OpJump   // to Succs[0]
	OpBranch // to Succs[0] if A is not 0, else to Succs[1]
	OpSwitch // to the successor whose case holds A, else to the last
	OpTrap   // at Site with B, C and D

	numOps
)

// IsArithmetic reports whether [Eval] computes the operation.
func (op Op) IsArithmetic() bool { return op >= OpAdd && op <= OpToInt }

// IsUnary reports whether an arithmetic operation ignores B.
func (op Op) IsUnary() bool {
	return op >= OpOnesCount && op <= OpTrailingZeros || op == OpToFloat || op == OpToInt
}

// IsComparison reports whether the operation compares two integers.
func (op Op) IsComparison() bool { return op >= OpEq && op <= OpLeU }

// IsChecked reports whether [EvalChecked] computes the operation.
func (op Op) IsChecked() bool { return op >= OpAddChecked && op <= OpMulChecked }

// Unchecked returns the wrapping form of a checked operation.
func (op Op) Unchecked() Op { return op - OpAddChecked + OpAdd }

// IsBulk reports whether the operation works on a run of bytes.
func (op Op) IsBulk() bool { return op >= OpCopy && op <= OpUnpack }

// IsCall reports whether the operation is a call of any kind.
func (op Op) IsCall() bool { return op >= OpCall && op <= OpCallHost }

// HasList reports whether B, C and D locate operands instead of being them.
func (op Op) HasList() bool { return op >= OpCall && op <= OpReturn }

// IsTerminator reports whether the operation ends a block.
func (op Op) IsTerminator() bool { return op >= OpReturn }

// Commutes reports whether A and B can be exchanged.
func (op Op) Commutes() bool {
	switch op {
	case OpAdd, OpMul, OpMulHigh, OpAnd, OpOr, OpXor, OpEq, OpNe:
		return true
	}
	return false
}

// Negated returns the comparison that, with A and B exchanged, gives the opposite of op.
func (op Op) Negated() Op { return OpEq + ((op - OpEq) ^ 1) }

func (op Op) String() string {
	return [numOps]string{
		"nop", "move", "add", "sub", "mul", "mulhigh", "div", "rem", "divu", "remu", "and", "or", "xor",
		"shl", "shr", "sar", "sext", "onescount", "leadingzeros", "trailingzeros",
		"eq", "ne", "lt", "le", "ltu", "leu",
		"fadd", "fsub", "fmul", "fdiv", "feq", "flt", "fle", "tofloat", "toint", "select",
		"addchecked", "subchecked", "mulchecked", "trapif", "checkrange", "load", "loadsigned", "store",
		"copy", "fill", "equal", "map1", "map2", "binary", "pack", "unpack",
		"call", "callindirect", "callhost", "return", "jump", "branch", "switch", "trap",
	}[op]
}

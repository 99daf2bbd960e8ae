package syntax

// kind is the kind of a token.
type kind uint8

const (
	tEOF       kind = iota
	tIllegal        // text that is no token; the parser says why if it gets there
	tDirective      // a tool directive, to the end of its line
	tIdent
	tNumber
	tCharacter
	tString
	tBitString

	// Delimiters.
	tAmp
	tTick
	tLParen
	tRParen
	tStar
	tPlus
	tComma
	tMinus
	tDot
	tSlash
	tColon
	tSemicolon
	tLess
	tEqual
	tGreater
	tBar
	tLBracket
	tRBracket
	tQuestion
	tAt
	tCaret
	tArrow
	tPower
	tAssign
	tNotEqual
	tGreaterEqual
	tLessEqual
	tBox
	tCondition
	tMatchEqual
	tMatchNotEqual
	tMatchLess
	tMatchLessEqual
	tMatchGreater
	tMatchGreaterEqual
	tDoubleLess
	tDoubleGreater

	// Words that every edition reserves.
	kAbs
	kAccess
	kAfter
	kAlias
	kAll
	kAnd
	kArchitecture
	kArray
	kAssert
	kAttribute
	kBegin
	kBlock
	kBody
	kBuffer
	kBus
	kCase
	kComponent
	kConfiguration
	kConstant
	kDisconnect
	kDownto
	kElse
	kElsif
	kEnd
	kEntity
	kExit
	kFile
	kFor
	kFunction
	kGenerate
	kGeneric
	kGroup
	kGuarded
	kIf
	kImpure
	kIn
	kInertial
	kInout
	kIs
	kLabel
	kLibrary
	kLinkage
	kLiteral
	kLoop
	kMap
	kMod
	kNand
	kNew
	kNext
	kNor
	kNot
	kNull
	kOf
	kOn
	kOpen
	kOr
	kOthers
	kOut
	kPackage
	kPort
	kPostponed
	kProcedure
	kProcess
	kPure
	kRange
	kRecord
	kRegister
	kReject
	kRem
	kReport
	kReturn
	kRol
	kRor
	kSelect
	kSeverity
	kShared
	kSignal
	kSla
	kSll
	kSra
	kSrl
	kSubtype
	kThen
	kTo
	kTransport
	kType
	kUnaffected
	kUnits
	kUntil
	kUse
	kVariable
	kWait
	kWhen
	kWhile
	kWith
	kXnor
	kXor

	// Words that VHDL-2008 reserves. Their tokens are identifiers; see token.word.
	kAssume
	kAssumeGuarantee
	kContext
	kCover
	kDefault
	kFairness
	kForce
	kParameter
	kProperty
	kProtected
	kRelease
	kRestrict
	kRestrictGuarantee
	kSequence
	kStrong
	kVmode
	kVprop
	kVunit

	kindCount

	firstDelimiter = tAmp
	firstWord      = kAbs
	firstNewWord   = kAssume
)

var spellings = [kindCount]string{
	tAmp: "&", tTick: "'", tLParen: "(", tRParen: ")", tStar: "*", tPlus: "+", tComma: ",", tMinus: "-",
	tDot: ".", tSlash: "/", tColon: ":", tSemicolon: ";", tLess: "<", tEqual: "=", tGreater: ">", tBar: "|",
	tLBracket: "[", tRBracket: "]", tQuestion: "?", tAt: "@", tCaret: "^", tArrow: "=>", tPower: "**",
	tAssign: ":=", tNotEqual: "/=", tGreaterEqual: ">=", tLessEqual: "<=", tBox: "<>", tCondition: "??",
	tMatchEqual: "?=", tMatchNotEqual: "?/=", tMatchLess: "?<", tMatchLessEqual: "?<=", tMatchGreater: "?>",
	tMatchGreaterEqual: "?>=", tDoubleLess: "<<", tDoubleGreater: ">>",

	kAbs: "abs", kAccess: "access", kAfter: "after", kAlias: "alias", kAll: "all", kAnd: "and",
	kArchitecture: "architecture", kArray: "array", kAssert: "assert", kAttribute: "attribute", kBegin: "begin",
	kBlock: "block", kBody: "body", kBuffer: "buffer", kBus: "bus", kCase: "case", kComponent: "component",
	kConfiguration: "configuration", kConstant: "constant", kDisconnect: "disconnect", kDownto: "downto",
	kElse: "else", kElsif: "elsif", kEnd: "end", kEntity: "entity", kExit: "exit", kFile: "file", kFor: "for",
	kFunction: "function", kGenerate: "generate", kGeneric: "generic", kGroup: "group", kGuarded: "guarded",
	kIf: "if", kImpure: "impure", kIn: "in", kInertial: "inertial", kInout: "inout", kIs: "is", kLabel: "label",
	kLibrary: "library", kLinkage: "linkage", kLiteral: "literal", kLoop: "loop", kMap: "map", kMod: "mod",
	kNand: "nand", kNew: "new", kNext: "next", kNor: "nor", kNot: "not", kNull: "null", kOf: "of", kOn: "on",
	kOpen: "open", kOr: "or", kOthers: "others", kOut: "out", kPackage: "package", kPort: "port",
	kPostponed: "postponed", kProcedure: "procedure", kProcess: "process", kPure: "pure", kRange: "range",
	kRecord: "record", kRegister: "register", kReject: "reject", kRem: "rem", kReport: "report",
	kReturn: "return", kRol: "rol", kRor: "ror", kSelect: "select", kSeverity: "severity", kShared: "shared",
	kSignal: "signal", kSla: "sla", kSll: "sll", kSra: "sra", kSrl: "srl", kSubtype: "subtype", kThen: "then",
	kTo: "to", kTransport: "transport", kType: "type", kUnaffected: "unaffected", kUnits: "units",
	kUntil: "until", kUse: "use", kVariable: "variable", kWait: "wait", kWhen: "when", kWhile: "while",
	kWith: "with", kXnor: "xnor", kXor: "xor",

	kAssume: "assume", kAssumeGuarantee: "assume_guarantee", kContext: "context", kCover: "cover",
	kDefault: "default", kFairness: "fairness", kForce: "force", kParameter: "parameter", kProperty: "property",
	kProtected: "protected", kRelease: "release", kRestrict: "restrict", kRestrictGuarantee: "restrict_guarantee",
	kSequence: "sequence", kStrong: "strong", kVmode: "vmode", kVprop: "vprop", kVunit: "vunit",
}

// quoted holds each spelling in quotes, which is how both messages and operator symbols have it.
var quoted = func() (table [kindCount]string) {
	for k := firstDelimiter; k < kindCount; k++ {
		table[k] = `"` + spellings[k] + `"`
	}
	return table
}()

// byInitial lists the delimiters and reserved words by their first character.
var byInitial = func() (table [128][]kind) {
	for k := firstDelimiter; k < kindCount; k++ {
		table[spellings[k][0]] = append(table[spellings[k][0]], k)
	}
	return table
}()

// token is a lexical element.
type token struct {
	kind kind

	// word is the kind, except that for an identifier that VHDL-2008 reserves it is
	// that word. Only the parser can tell which of the two is meant.
	word kind

	startsLine bool
	start, end int32 // offsets in the text
}

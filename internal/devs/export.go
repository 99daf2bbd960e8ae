package devs

// designSection holds the VHDL of an exported design.
const designSection = "vhdl-design"

// IsExported reports whether the file is that of a VHDL design.
func (f *File) IsExported() bool { return f.sections[designSection] != nil }

package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A file object is four bytes that hold its number in the fileTable, or 0 while
// it is closed. A file holds values as they are laid out in memory; each of an
// unconstrained type follows its number of elements, in four bytes. A file of type
// STD.TEXTIO.TEXT is plain text, and a read stops after the end of a line.

func (c *coder) createFile(d *tree.Object, shape *Shape) object {
	o := object{shape: shape, x: c.storage(shape, d.Span())}
	c.storeScalar(shape, o.x, ir.Int(0))
	if d.Path != nil {
		kind := ir.Int(readMode)
		if d.OpenKind != nil {
			kind = c.scalar(d.OpenKind)
		}
		c.openFile(o, c.expr(d.Path, nil), kind, false, d.Span())
	}
	if !c.elaborating {
		var kept entry = word{o.x}
		if c.active.lasting {
			kept = c.save(kept)
		}
		c.active.cleanups = append(c.active.cleanups, func() {
			c.hostAt(d.Span(), "file_close", 0, (*Program).closeFile, c.restore(kept).(word).x)
		})
	}
	return o
}

func (c *coder) openFile(file object, name value, kind ir.Value, withStatus bool, span source.Span) ir.Value {
	return c.hostAt(span, "file_open", 1, (*Program).openFile, file.x, c.address(name), name.length(), kind, ir.Bool(withStatus))[0]
}

// fileOperation builds an operation of a file type (IEEE 1076-2008, 5.5.2).
func (c *coder) fileOperation(e *tree.Call) value {
	span, args := e.Span(), e.Args
	if e.Sub.Op == tree.FileOpen && len(args) == 4 {
		status := c.name(args[0])
		x := c.openFile(c.name(args[1]), c.expr(args[2], nil), c.scalar(args[3]), true, span)
		c.assign(status, c.scalarValue(status.shape.Type.Base, x), span)
		return value{}
	}
	file := c.name(args[0])
	switch e.Sub.Op {
	case tree.FileOpen:
		c.openFile(file, c.expr(args[1], nil), c.scalar(args[2]), false, span)
	case tree.FileClose:
		c.hostAt(span, "file_close", 0, (*Program).closeFile, file.x)
	case tree.Flush:
		c.hostAt(span, "flush", 0, (*Program).flushFile, file.x)
	case tree.EndFile:
		return c.boolean(c.hostAt(span, "endfile", 1, (*Program).endFile, file.x)[0])
	case tree.Write:
		c.writeFile(file, args[1], span)
	default:
		c.readFile(file, args[1:], span)
	}
	return value{}
}

func isTextFile(t *tree.Type) bool {
	unit := libraryUnit(t.Base)
	return unit != nil && unit.Builtin && unit.Name == "textio"
}

func (c *coder) writeFile(file object, e tree.Expr, span source.Span) {
	write := func(v value) {
		c.hostAt(span, "write", 0, (*Program).writeFile, file.x, c.address(v), c.size(v.shape))
	}
	declared := c.shapeOf(file.shape.Type.Elem)
	v := c.checked(e, declared)
	if declared.open && declared.Elem != nil && !isTextFile(file.shape.Type) {
		write(c.scalarValue(c.p.Standard.Integer, c.count(v.shape)))
	}
	write(v)
}

func (c *coder) readFile(file object, args []tree.Expr, span source.Span) {
	b := c.b
	read := func(dst, size, room ir.Value) {
		c.hostAt(span, "read", 0, (*Program).readFile, file.x, dst, size, room)
	}
	readScalar := func(t *tree.Type) value {
		size := ir.Int(ScalarSize(t))
		buffer := c.temporary(size)
		read(buffer, size, size)
		return c.scalarValue(t.Base, LoadScalar(b, t, buffer)).unlimited()
	}
	o, t := c.name(args[0]), file.shape.Type.Elem
	declared := c.shapeOf(t)
	var length ir.Value
	switch {
	case t.IsScalar():
		c.assign(o, readScalar(t), span)
	case isTextFile(file.shape.Type):
		length = c.hostAt(span, "read text", 1, (*Program).readText, file.x, o.x, c.size(o.shape))[0]
	case declared.open && declared.Elem != nil:
		length = readScalar(c.p.Standard.Integer).x
		read(o.x, b.Mul(length, c.size(o.shape.Elem)), c.size(o.shape))
	default:
		c.checkLengths(o.shape, declared, span)
		read(o.x, c.size(o.shape), c.size(o.shape))
	}
	if len(args) > 1 {
		c.assign(c.name(args[1]), c.scalarValue(c.p.Standard.Integer, length), span)
	}
}

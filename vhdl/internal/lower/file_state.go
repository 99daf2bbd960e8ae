package lower

import (
	"fmt"
	"io"
)

// OpenFile is what a snapshot keeps of a file. The zero OpenFile is a closed one.
type OpenFile struct {
	Name    string
	Writing bool
	Offset  int64 // of the next byte to read
}

// OpenFiles describes the files that the design has open.
func (p *Program) OpenFiles() ([]OpenFile, error) {
	files := make([]OpenFile, len(p.files.open))
	for i, f := range p.files.open {
		if f == nil {
			continue
		}
		files[i] = OpenFile{Name: f.name, Writing: f.writer != nil}
		if f.file == nil {
			continue
		}
		err := f.flush()
		if f.reader != nil {
			files[i].Offset, err = f.file.Seek(0, io.SeekCurrent)
			files[i].Offset -= int64(f.reader.Buffered())
		}
		if err != nil {
			return nil, fmt.Errorf("file %q: %w", f.name, cause(err))
		}
	}
	return files, nil
}

// Reopen puts files in the place of those that are open. One that was being
// written is appended to.
func (p *Program) Reopen(files []OpenFile) error {
	if err := p.files.closeAll(); err != nil {
		return err
	}
	p.files.open = make([]*hostFile, len(files))
	for i, saved := range files {
		if saved == (OpenFile{}) {
			continue
		}
		kind := int64(readMode)
		if saved.Writing {
			kind = appendMode
		}
		f, err := p.files.create(saved.Name, kind)
		if err == nil {
			if p.files.open[i] = f; saved.Offset > 0 && f.file != nil {
				_, err = f.file.Seek(saved.Offset, io.SeekStart)
			}
		}
		if err != nil {
			return fmt.Errorf("file %q: %w", saved.Name, cause(err))
		}
	}
	return nil
}

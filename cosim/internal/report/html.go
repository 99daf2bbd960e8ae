package report

import (
	"errors"
	"io"
)

// WriteHTML writes one page that needs no other file.
func (s *Suite) WriteHTML(io.Writer) error { return errors.New("--report is not implemented") }

// Package text reads the small text files that users write by hand, however
// their editor saved them.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 1 << 20

// ReadFile returns a file as UTF-8, with LF line ends and no byte order mark.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	var data []byte
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, MaxSize+1))
		_ = file.Close()
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err == nil && len(data) > MaxSize {
		err = fmt.Errorf("it is larger than %d MiB", MaxSize>>20)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return Decode(data), nil
}

// Decode is ReadFile for what has been read already.
func Decode(data []byte) []byte {
	data, _ = encodingOf(data).NewDecoder().Bytes(data) // these decoders replace what they cannot read
	data = bytes.TrimSuffix(bytes.TrimPrefix(data, []byte("\ufeff")), []byte{0x1a})
	return bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}

// encodingOf takes a zero beside the first character for UTF-16 with no mark,
// and what is not UTF-8 for the superset of Latin-1 that Windows writes.
func encodingOf(data []byte) encoding.Encoding {
	switch {
	case len(data) >= 2 && (data[1] == 0 || data[0] == 0xff && data[1] == 0xfe):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) >= 2 && (data[0] == 0 || data[0] == 0xfe && data[1] == 0xff):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return encoding.Nop
	}
	return charmap.Windows1252
}

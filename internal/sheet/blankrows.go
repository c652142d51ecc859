package sheet

import (
	"bufio"
	"bytes"
	"io"
)

// blankRowFilter passes a worksheet's XML on without the rows that hold only formatting. A sheet that
// is formatted to its last row has a million of them, which encoding/xml would take many seconds over.
//
// It does not parse the XML. It cuts it into chunks where a row starts, and drops a chunk only if that
// is plainly one blank row.
type blankRowFilter struct {
	chunks *bufio.Scanner
	// unread is what is left of the current chunk.
	unread []byte
}

var rowStart = []byte(`<row r="`)

// longChunk is the length at which a chunk is passed on although no next row is in sight.
const longChunk = 64 << 10

func newBlankRowFilter(r io.Reader) io.Reader {
	chunks := bufio.NewScanner(r)
	chunks.Buffer(make([]byte, 2*longChunk), 2*longChunk)
	chunks.Split(splitBeforeRow)
	return &blankRowFilter{chunks: chunks}
}

// splitBeforeRow is a bufio.SplitFunc.
func splitBeforeRow(data []byte, atEOF bool) (advance int, chunk []byte, err error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	// The search skips a byte, since data itself usually starts with a row.
	if next := bytes.Index(data[1:], rowStart); next >= 0 {
		return next + 1, data[:next+1], nil
	}
	if atEOF || len(data) >= longChunk {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (f *blankRowFilter) Read(p []byte) (int, error) {
	for len(f.unread) == 0 {
		if !f.chunks.Scan() {
			if err := f.chunks.Err(); err != nil {
				return 0, err
			}
			return 0, io.EOF
		}
		if chunk := f.chunks.Bytes(); !isBlankRow(chunk) {
			f.unread = chunk
		}
	}
	n := copy(p, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

// isBlankRow reports whether chunk is one whole row with no tags in it but those of cells. A cell's
// value would have a tag of its own.
func isBlankRow(chunk []byte) bool {
	inside, isRow := bytes.CutPrefix(bytes.TrimSpace(chunk), rowStart)
	if !isRow {
		return false
	}
	inside, hasEndTag := bytes.CutSuffix(inside, []byte("</row>"))
	if !hasEndTag {
		// It is blank only if it is a single tag, like <row r="7"/>.
		return bytes.HasSuffix(inside, []byte("/>")) && bytes.IndexByte(inside, '<') < 0
	}
	for {
		_, tag, found := bytes.Cut(inside, []byte("<"))
		if !found {
			return true
		}
		if !bytes.HasPrefix(tag, []byte("c ")) && !bytes.HasPrefix(tag, []byte("/c>")) {
			return false
		}
		inside = tag
	}
}

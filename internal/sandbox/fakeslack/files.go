package fakeslack

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"
)

const maxUpload = 64 << 20

// File is a file that the app shared or a person attached.
type File struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Title string `json:"title"`
	Data  []byte `json:"-"` // kept out of snapshots' JSON; see [Person.File]
}

func (f File) extension() string { return strings.ToLower(strings.TrimPrefix(path.Ext(f.Name), ".")) }

// storedFile is a file in the workspace. The app uploads one in three steps: it announces the length,
// sends the data, and completes the upload. Only then can the file be seen.
type storedFile struct {
	File
	owner    string
	length   int
	complete bool
	sharedIn *conversation
}

func (f *storedFile) readableBy(a *account) bool {
	if f.owner == a.ID {
		return true
	}
	return f.sharedIn != nil && f.sharedIn.readableBy(a)
}

type wireFile struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Title    string `json:"title"`
	Filetype string `json:"filetype"`
	Size     int    `json:"size"`
	URL      string `json:"url_private"`
	Download string `json:"url_private_download"`
}

func (s *Server) wireFile(f File) wireFile {
	address := s.base + "/files/" + f.ID + "/" + url.PathEscape(f.Name)
	return wireFile{ID: f.ID, Name: f.Name, Title: f.Title, Filetype: f.extension(), Size: len(f.Data), URL: address, Download: address + "?download=1"}
}

func (s *Server) filesInfo(c *call) (reply, *refusal) {
	f := s.files[c.args["file"]]
	if f == nil || !f.complete {
		return reply{}, refuse("file_not_found")
	}
	return reply{File: new(s.wireFile(f.File))}, nil
}

func (s *Server) beginUpload(c *call) (reply, *refusal) {
	size, err := strconv.Atoi(c.args["length"])
	switch {
	case s.faults.UploadsDisabled:
		return reply{}, refuse("file_uploads_disabled")
	case err != nil || size < 1 || c.args["filename"] == "":
		return reply{}, violation("invalid_arguments", "[ERROR] give a filename and a length above 0")
	case size > maxUpload:
		return reply{}, refuse("storage_limit_reached")
	}
	f := &storedFile{File: File{ID: s.newID("F"), Name: c.args["filename"]}, owner: BotUserID, length: size}
	s.files[f.ID] = f
	return reply{UploadURL: s.base + "/upload/" + f.ID, FileID: f.ID}, nil
}

func readUpload(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	r.Body = http.MaxBytesReader(w, r.Body, maxUpload+maxBody)
	if !strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return io.ReadAll(r.Body)
	}
	parts, err := r.MultipartReader()
	if err != nil {
		return nil, err
	}
	for {
		part, err := parts.NextPart()
		if err != nil {
			return nil, fmt.Errorf("finding the file part: %w", err)
		}
		if part.FormName() == "file" || part.FileName() != "" {
			return io.ReadAll(part)
		}
	}
}

func (s *Server) serveUpload(w http.ResponseWriter, r *http.Request) {
	data, err := readUpload(w, r)
	if err != nil {
		http.Error(w, "The upload could not be read: "+err.Error(), http.StatusBadRequest)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	f := s.files[r.PathValue("id")]
	switch {
	case f == nil || f.complete:
		http.NotFound(w, r)
	case len(data) != f.length:
		detail := fmt.Sprintf("%d bytes were announced and %d sent", f.length, len(data))
		s.recordViolation("upload", "wrong_length", detail)
		http.Error(w, detail, http.StatusBadRequest)
	default:
		f.Data = data
		fmt.Fprintf(w, "OK - %d", len(data))
	}
}

func (s *Server) completeUpload(c *call) (reply, *refusal) {
	var listed []struct{ ID, Title string }
	if json.Unmarshal([]byte(c.args["files"]), &listed) != nil || len(listed) == 0 {
		return reply{}, violation("invalid_arguments", "[ERROR] files must list at least one id")
	}
	for _, entry := range listed {
		if f := s.files[entry.ID]; f == nil || f.complete || f.Data == nil {
			return reply{}, violation("file_not_found", entry.ID+" is not an upload that awaits completion")
		}
	}
	channel, r := s.shareable(c.args["channel_id"])
	if r != nil {
		return reply{}, r
	}
	body := content{text: c.args["initial_comment"]}
	if raw := c.args["blocks"]; raw != "" && body.text == "" {
		body.layout, r = s.readMessageBlocks(raw)
		if r != nil {
			return reply{}, r
		}
	}
	var answer reply
	m := Message{ThreadTS: c.args["thread_ts"]}
	for _, entry := range listed {
		f := s.files[entry.ID]
		f.Title = cmp.Or(entry.Title, f.Name)
		f.complete = true
		f.sharedIn = channel
		m.Files = append(m.Files, f.File)
		answer.Files = append(answer.Files, s.wireFile(f.File))
	}
	if channel != nil {
		s.post(channel, m, body)
	}
	return answer, nil
}

// shareable finds where a file is to be shared, if anywhere. chat:write.public is of no help here.
func (s *Server) shareable(id string) (*conversation, *refusal) {
	if id == "" {
		return nil, nil
	}
	if s.users[id] != nil {
		return nil, violation("invalid_channel", "channel_id must be a conversation's ID, not a user's")
	}
	c, r := s.knownToBot(id)
	switch {
	case r != nil || c.Archived:
		return nil, refuse("invalid_channel")
	case !c.BotMember:
		return nil, refuse("not_in_channel")
	case c.direct:
		return c, s.refusesDM(s.users[c.Members[0]])
	}
	return c, nil
}

func (s *Server) serveDownload(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	allowed := r.Header.Get("Authorization") == "Bearer "+s.opts.BotToken && !s.faults.DownloadSignIn && !s.faults.BotTokenRevoked
	if allowed && s.requireScope("files:read") != nil {
		allowed = false
		s.recordViolation("download", "missing_scope", "files:read")
	}
	f := s.files[r.PathValue("id")]
	found := f != nil && f.complete
	s.mu.Unlock()
	switch {
	case !allowed:
		http.Redirect(w, r, "/?redir="+url.QueryEscape(r.URL.Path), http.StatusFound)
	case !found:
		http.NotFound(w, r)
	default:
		w.Header().Set("Content-Type", "application/octet-stream")
		// A client that stops reading has made its own choice.
		_, _ = w.Write(f.Data)
	}
}

func serveSignIn(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	fmt.Fprint(w, `<!DOCTYPE html><html lang="en"><head><title>Slack</title></head><body><h1>Sign in to Sandbox</h1></body></html>`)
}

// File gives a file that the person attached, or that was shared where they can read.
func (p *Person) File(id string) (File, bool) {
	p.server.mu.Lock()
	defer p.server.mu.Unlock()
	f := p.server.files[id]
	if f == nil || !f.readableBy(p.account) {
		return File{}, false
	}
	return f.File, true
}

package page

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"slices"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// maxBody leaves room for Slack's largest attachment, 10 MB, in base64.
const maxBody = 16 << 20

func (s *Server) routes(web fs.FS) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /", serveAssets(web))
	mux.HandleFunc("GET /samples/{name}", s.downloadSample)
	mux.HandleFunc("GET /files/{person}/{file}", s.downloadFile)
	mux.HandleFunc("GET /api/setup", s.getSetup)
	mux.HandleFunc("GET /api/{person}/state", s.getState)
	mux.Handle("POST /api/{person}/command", action(s, s.command))
	mux.Handle("POST /api/{person}/shortcut", action(s, s.shortcut))
	mux.Handle("POST /api/{person}/home", action(s, openHome))
	mux.Handle("POST /api/{person}/press", action(s, press))
	mux.Handle("POST /api/{person}/search", action(s, search))
	mux.Handle("POST /api/{person}/modal", action(s, useModal))
	mux.Handle("POST /api/{person}/close", action(s, closeModal))
	mux.Handle("POST /api/{person}/switch", action(s, s.setSwitch))
	mux.Handle("POST /api/{person}/leave", action(s, s.leave))
	mux.Handle("POST /api/{person}/skip", action(s, s.skipADay))
	return mux
}

func serveAssets(web fs.FS) http.HandlerFunc {
	// Windows takes these types from its registry, where they can be wrong, and a browser then refuses the file.
	types := map[string]string{".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}
	files := http.FileServerFS(web)
	return func(w http.ResponseWriter, r *http.Request) {
		if contentType, ok := types[path.Ext(r.URL.Path)]; ok {
			w.Header().Set("Content-Type", contentType)
		}
		files.ServeHTTP(w, r)
	}
}

// player finds the person whom a request acts as. If that is not one of Options.People, it answers
// with 404 and reports false.
func (s *Server) player(w http.ResponseWriter, r *http.Request) (*fakeslack.Person, bool) {
	id := r.PathValue("person")
	person, exists := s.opts.Slack.Person(id)
	playable := slices.ContainsFunc(s.opts.People, func(p Person) bool { return p.ID == id })
	if !exists || !playable {
		http.Error(w, fmt.Sprintf("The demo has no person %q. Reload the page.", id), http.StatusNotFound)
		return nil, false
	}
	return person, true
}

// nothing is the input or the answer of an action that has none.
type nothing struct{}

// action serves something that a person does, with JSON both ways and a failure in plain words.
func action[In, Out any](s *Server, do func(context.Context, *fakeslack.Person, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		person, ok := s.player(w, r)
		if !ok {
			return
		}
		mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
		if mediaType != "application/json" {
			http.Error(w, "Send application/json.", http.StatusUnsupportedMediaType)
			return
		}
		var in In
		err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&in)
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			http.Error(w, "That is too much to send. Attach at most 10 MB.", http.StatusRequestEntityTooLarge)
			return
		}
		if err != nil {
			http.Error(w, "The request is not the JSON that the page sends. Reload the page.", http.StatusBadRequest)
			return
		}
		out, err := do(r.Context(), person, in)
		if err != nil {
			http.Error(w, "That did not work: "+err.Error()+".", http.StatusUnprocessableEntity)
			return
		}
		sendJSON(w, out)
	}
}

func sendJSON[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value) // fails only if the browser has gone
}

func (s *Server) downloadSample(w http.ResponseWriter, r *http.Request) {
	for _, sample := range s.opts.Samples {
		if sample.Name == r.PathValue("name") {
			sendFile(w, sample.Name, sample.Data)
			return
		}
	}
	http.NotFound(w, r)
}

func (s *Server) downloadFile(w http.ResponseWriter, r *http.Request) {
	person, ok := s.player(w, r)
	if !ok {
		return
	}
	file, ok := person.File(r.PathValue("file"))
	if !ok {
		http.Error(w, "That file has not been shared with you.", http.StatusNotFound)
		return
	}
	sendFile(w, file.Name, file.Data)
}

// sendFile always makes a download: a file's content must never run as this page.
func sendFile(w http.ResponseWriter, name string, data []byte) {
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	_, _ = w.Write(data) // fails only if the browser has gone
}

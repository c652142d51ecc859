package modals

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

const inputFile = "@file"

// Upload is the modal in which someone asks for an action on the accounts in a file. It has three steps: View asks
// for the file, Reading is a placeholder while the bot reads it, and Preview shows the rows and submits them.
//
// The bot keeps only the draft of the rows. The Upload itself travels as JSON in the view's metadata, from which
// ReadUpload recovers it.
type Upload struct {
	Origin
	// Deactivate is set if the rows name accounts to deactivate, and not people to create.
	Deactivate bool `json:"deactivate,omitempty"`
	// Sync is set if the file is HR's whole list of staff, to be compared with iSpring.
	Sync bool `json:"sync,omitempty"`
	// Name, URL and Size describe the file in Slack. They are empty if the rows did not come from a file.
	Name string `json:"name,omitempty"`
	URL  string `json:"url,omitempty"`
	Size int    `json:"size,omitempty"`
	// Encoding is set if the person corrected the encoding that the bot guessed.
	Encoding string `json:"encoding,omitempty"`
	// Department, Groups, Start and End apply to the rows that have no value of their own.
	Department string   `json:"department,omitempty"`
	Groups     []string `json:"groups,omitempty"`
	Start      string   `json:"start,omitempty"`
	End        string   `json:"end,omitempty"`
	// Columns maps the letter of each column that was corrected in the preview to what it is to be read as.
	Columns map[string]string `json:"columns,omitempty"`
	// DateOrder is the answer to the question whether the day or the month comes first.
	DateOrder roster.DateOrder `json:"date_order,omitempty"`
	// AsksAgain is set once the person has asked to change their remembered answers.
	AsksAgain bool `json:"asks_again,omitempty"`
	// Draft is the ID of the stored copy of the rows that the preview shows.
	Draft  string `json:"draft,omitempty"`
	Reason string `json:"-"`
}

// ReadUpload recovers an Upload from the view of any of its steps.
func ReadUpload(metadata string, values slack.ViewState) *Upload {
	u := &Upload{}
	_ = json.Unmarshal([]byte(metadata), u) // The bot wrote it. If it cannot be read, the upload is treated as new.
	s := readState(values)
	u.Reason = s.text(request.InputReason)
	if file := s[inputFile]; file != nil {
		// This is the first step, so whatever was known about an earlier file is dropped.
		*u = Upload{
			Origin:     u.Origin,
			Deactivate: u.Deactivate,
			Sync:       u.Sync,
			Department: s.text(request.InputDepartment),
			Start:      s.text(request.InputStart),
			End:        s.text(request.InputEnd),
		}
		for _, group := range s.refs(request.InputGroups) {
			u.Groups = append(u.Groups, group.ID)
		}
		for _, f := range file.Files {
			u.Name = clip(f.Name, 80)
			u.URL = cmp.Or(f.URLPrivateDownload, f.URLPrivate)
			u.Size = f.Size
		}
	}
	return u
}

// AsksFor returns the action that the file asks for.
func (u *Upload) AsksFor() request.Action {
	if u.Deactivate {
		return request.Deactivate
	}
	return request.Create
}

func (u *Upload) wording() *fileWording {
	if u.Sync {
		return syncFileWording()
	}
	return wordingOf(u.AsksFor()).file
}

// view draws one step of the modal, with u as its metadata.
func (u *Upload) view(submit string, callback Action, body blocks) slack.ModalViewRequest {
	metadata, _ := json.Marshal(u) // Strings and numbers always marshal.
	return modal(u.wording().title, submit, callback, string(metadata), body)
}

// View draws the first step, which asks for the file. notice, unless empty, goes at the top.
func (u *Upload) View(dir *directory.Snapshot, notice string) slack.ModalViewRequest {
	var body blocks
	if u.Replaces.ID != "" {
		body = append(body, aside(fmt.Sprintf("This makes a new request in place of #%d, and needs fresh approval.", u.Replaces.Number)))
	}
	if notice != "" {
		body = append(body, quote(notice))
	}
	body = append(body, u.wording().inputs(u, dir)...)
	return u.view("Preview", SubmitUpload, body)
}

// Reading is the placeholder that is shown while the file is read. The caller replaces it by its externalID.
func (u *Upload) Reading(externalID string) slack.ModalViewRequest {
	view := u.view("", "", blocks{quote("Reading " + u.Name + "…"), aside("Nothing has been requested yet. If this takes more than a minute, close it and try again.")})
	view.ExternalID = externalID
	return view
}

func fileInput() slack.Block {
	return input(inputFile, "File", "CSV or XLSX, up to 10,000 rows and 10 MB.", required, &slack.FileInputBlockElement{Type: slack.METFileInput, ActionID: string(typed), MaxFiles: 1})
}

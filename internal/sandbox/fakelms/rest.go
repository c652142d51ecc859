package fakelms

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// notFound is REST's text for an ID that it does not know. The vendor does not give it, so no client can count on it.
const notFound = "Not Found"

// restPath is one path of the REST API. method names the SOAP method that does the same. read converts
// a request to that method's elements, so that both APIs obey the same rules.
type restPath struct {
	pattern, method string
	read            func(r *http.Request, body []byte) (*element, *fault)
	run             func(request *element, b Behaviour) reply
}

func (s *Server) routeREST(mux *http.ServeMux) {
	paged := []string{"pageSize", "pageToken"}
	for _, path := range []restPath{
		{"GET /users/v2", "ListUsers", query(append(paged, "logins[]", "emails[]", "userIds[]")...), s.restUsers},
		{"GET /user/{id}/v2", "GetUserProfile", query(), s.restUser},
		{"GET /departments", "GetDepartments", query(paged...), s.restDepartments},
		{"GET /groups", "GetGroups", query(paged...), s.restGroups},
		{"GET /role", "GetRoles", query(), s.restRoles},
		{"GET /user/profile/fields", "GetUserProfileFields", query(), s.restFields},
		{"GET /contents", "ListContent", query(paged...), s.restContents},
		{"GET /learning_track/courses", "GetTrackCourses", query("learningTrackIds"), s.restTrackCourses},
		{"GET /enrollments", "ListEnrollments", query(append(paged, "learnerIds[]", "courseIds[]")...), s.restEnrolments},
		{"POST /enrollment", enrolMethod, readEnrolment, s.restEnrol},
		{"POST /user/{id}/status", "ChangeUserStatus", readStatus, s.restChange(http.StatusOK, s.setStatus)},
		{"POST /user/{id}/groups/remove", "RemoveUserFromGroups", readGroupsLeft, s.restChange(http.StatusNoContent, s.leaveGroups)},
		{"POST /user/{id}", "UpdateUserProfile", s.readUpdate, s.restChange(http.StatusOK, s.updateProfile)},
		{"POST /department/{id}/user/move", "MoveUser", readMove, s.restChange(http.StatusNoContent, s.move)},
	} {
		mux.HandleFunc(path.pattern, s.serve(func(r *http.Request, body []byte) call {
			s.mu.Lock()
			s.restCalls++
			s.mu.Unlock()
			shown := strings.TrimSpace(r.Method + " " + r.URL.RequestURI() + "\n" + showJSON(body))
			return call{method: path.method, shown: shown, answer: func() reply { return s.dispatchREST(path, r, body) }}
		}))
	}
}

func (s *Server) dispatchREST(path restPath, r *http.Request, body []byte) reply {
	const maxURI = 8 << 10 // what common web servers take
	b := s.Behaviour()
	token, isBearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	switch {
	case b.NoREST || slices.Contains(b.UnknownMethods, path.method):
		return errorPage(http.StatusNotFound)
	case len(r.URL.RequestURI()) > maxURI:
		return errorPage(http.StatusRequestURITooLong)
	case !isBearer || !s.authorised(token):
		return jsonRefusal(http.StatusUnauthorized, "Unauthorized")
	case slices.Contains(b.RefusedMethods, path.method):
		return restRefusal(fault{text: permissionDenied})
	case !strings.Contains(r.Header.Get("Accept"), "application/json"):
		// The real one would answer in XML, which no client here reads.
		return errorPage(http.StatusNotAcceptable)
	case r.Method == http.MethodPost && mediaType(r) != "application/json":
		return errorPage(http.StatusUnsupportedMediaType)
	}
	request, f := path.read(r, body)
	if f != nil {
		return restRefusal(*f)
	}
	return path.run(request, b)
}

func (s *Server) restChange(status int, e edit) func(*element, Behaviour) reply {
	return func(request *element, _ Behaviour) reply {
		return s.change(request, e, func(outcome string) reply {
			return reply{status: status, contentType: "application/json", outcome: outcome}
		}, restRefusal)
	}
}

func restRefusal(f fault) reply {
	status := http.StatusBadRequest
	switch f.text {
	case permissionDenied:
		status = http.StatusForbidden
	case unknownUser, notFound:
		status, f.text = http.StatusNotFound, notFound
	}
	re := jsonRefusal(status, f.text)
	if f.why != "" {
		re.outcome += ": " + f.why
	}
	return re
}

func jsonResult(count int, value any) reply {
	body, _ := json.Marshal(value) // plain structs cannot fail
	return reply{status: http.StatusOK, contentType: "application/json", body: body, shown: showJSON(body), outcome: found(count)}
}

// showJSON indents a document, or cuts a long one. No path takes a password, so one that names it is not kept.
func showJSON(document []byte) string {
	var out bytes.Buffer
	switch {
	case bytes.Contains(bytes.ToLower(document[:min(len(document), keptBytes)]), []byte(`"password"`)):
		return mask
	case len(document) > keptBytes:
		return strings.ToValidUTF8(string(document[:keptBytes]), "") + "\n… (cut here)"
	case json.Indent(&out, document, "", "  ") != nil:
		return ""
	}
	return out.String()
}

func textElement(name, text string) *element {
	return &element{name: xml.Name{Local: name}, text: text}
}

func parentElement(name string, children ...*element) *element {
	return &element{name: xml.Name{Local: name}, children: children}
}

func listElement(name string, texts []string) *element {
	list := parentElement(name)
	for _, text := range texts {
		list.children = append(list.children, textElement("id", text))
	}
	return list
}

// query reads a GET that takes these parameters and no others.
func query(allowed ...string) func(*http.Request, []byte) (*element, *fault) {
	return func(r *http.Request, _ []byte) (*element, *fault) {
		request := parentElement("request", textElement("userId", r.PathValue("id")))
		for name, values := range r.URL.Query() {
			if !slices.Contains(allowed, name) {
				return nil, wrong("there is no parameter called %s", name)
			}
			if list, isList := strings.CutSuffix(name, "[]"); isList {
				request.children = append(request.children, listElement(list, values))
			} else {
				request.children = append(request.children, textElement(name, values[0]))
			}
		}
		return request, nil
	}
}

func decode(body []byte, into any) *fault {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return wrong("%v", err)
	}
	return nil
}

func readStatus(r *http.Request, body []byte) (*element, *fault) {
	var sent struct{ Status int }
	f := decode(body, &sent)
	return parentElement("request", textElement("userId", r.PathValue("id")), textElement("status", strconv.Itoa(sent.Status))), f
}

func readGroupsLeft(r *http.Request, body []byte) (*element, *fault) {
	var sent struct{ GroupIDs []string }
	f := decode(body, &sent)
	if f == nil && len(sent.GroupIDs) == 0 {
		f = wrong("groupIds is required")
	}
	return parentElement("request", textElement("userId", r.PathValue("id")), listElement("groupIds", sent.GroupIDs)), f
}

func readMove(r *http.Request, body []byte) (*element, *fault) {
	var sent struct{ UserIDs []string }
	if f := decode(body, &sent); f != nil {
		return nil, f
	}
	if len(sent.UserIDs) != 1 {
		return nil, wrong("the stand-in moves one user at a time")
	}
	return parentElement("request", textElement("userId", sent.UserIDs[0]), textElement("departmentId", r.PathValue("id"))), nil
}

func (s *Server) readUpdate(r *http.Request, body []byte) (*element, *fault) {
	var sent struct {
		Fields                            map[string]string
		DepartmentID, Role, RoleID        string
		GroupIDs, ManageableDepartmentIDs []string
		Roles                             []struct {
			RoleID                  string
			ManageableDepartmentIDs []string
		}
	}
	if f := decode(body, &sent); f != nil {
		return nil, f
	}
	fields, roles := parentElement("fields"), parentElement("roles")
	for _, name := range slices.Sorted(maps.Keys(sent.Fields)) {
		fields.children = append(fields.children, parentElement("field", textElement("name", name), textElement("value", sent.Fields[name])))
	}
	for _, role := range sent.Roles {
		roles.children = append(roles.children, parentElement("userRole",
			textElement("roleId", role.RoleID), listElement("manageableDepartmentIds", role.ManageableDepartmentIDs)))
	}
	// REST takes the singular names, whichever SOAP does.
	role := RoleType(sent.Role).wireName(s.Behaviour().PluralRoleNames)
	children := []*element{
		textElement("userId", r.PathValue("id")), textElement("departmentId", sent.DepartmentID), textElement("role", role), textElement("roleId", sent.RoleID),
		fields, roles, listElement("groups", sent.GroupIDs), listElement("manageableDepartmentIds", sent.ManageableDepartmentIDs),
	}
	return parentElement("request", slices.DeleteFunc(children, func(e *element) bool { return e.text == "" && len(e.children) == 0 })...), nil
}

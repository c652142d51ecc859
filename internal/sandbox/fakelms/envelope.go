package fakelms

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// method is one SOAP operation: what follows its credentials, and what it does.
type method struct {
	parameters []shape
	run        func(request *element, b Behaviour) reply
}

func (s *Server) method(name string) (method, bool) {
	switch name {
	case "AddUser":
		return method{addUserParameters(), s.addUser}, true
	case "ChangeUserStatus":
		return method{[]shape{one("userId"), one("status")}, s.soapChange("successResult", s.setStatus)}, true
	case "RemoveUserFromGroups":
		return method{[]shape{one("userId"), one("groupIds", many("id"))}, s.soapChange("SuccessResult", s.leaveGroups)}, true
	case "UpdateUserProfile":
		return method{updateParameters(), s.soapChange("UpdateUserProfileResult", s.updateInFull)}, true
	case "GetDepartments":
		return method{nil, s.getDepartments}, true
	case "GetGroups":
		return method{nil, s.getGroups}, true
	case "GetRoles":
		return method{nil, s.getRoles}, true
	case "GetUserProfileFields":
		return method{nil, s.getUserProfileFields}, true
	case "GetUserProfile":
		return method{[]shape{one("userId")}, s.getUserProfile}, true
	case "GetUsers":
		return method{[]shape{optional("groupId"), optional("departmentId")}, s.getUsers}, true
	case "ListUsers":
		return method{listUsersParameters(), s.listUsers}, true
	case "ListContent":
		return method{[]shape{optional("pageSize"), optional("pageToken")}, s.listContent}, true
	case "ListEnrollments":
		return method{listEnrolmentsParameters(), s.listEnrolments}, true
	case enrolMethod:
		return method{enrolParameters(), s.soapEnrol}, true
	}
	return method{}, false
}

func (b Behaviour) namespaces() (envelope, body string) {
	scheme := "http"
	if b.HTTPSNamespaces {
		scheme = "https"
	}
	return scheme + "://schemas.xmlsoap.org/soap/envelope/", scheme + "://ispringlearn.com/go/services/api/soap"
}

func (s *Server) readSOAPCall(r *http.Request, body []byte) call {
	envelope, err := parseXML(body)
	if err != nil {
		return unreadable("(not kept: secrets cannot be found in unreadable XML)", err.Error(), s.Behaviour())
	}
	shown := showXML(body)
	requests := envelope.child("Body").all()
	if envelope.name.Local != "Envelope" || len(requests) != 1 {
		return unreadable(shown, "expected an Envelope whose Body holds one request", s.Behaviour())
	}
	name := strings.TrimSuffix(requests[0].name.Local, "Request")
	return call{method: name, shown: shown, answer: func() reply { return s.dispatch(r, envelope, name) }}
}

func unreadable(shown, why string, b Behaviour) call {
	return call{method: "Unreadable", shown: shown, answer: func() reply { return b.refuse(fault{"Bad Request", why}) }}
}

func (s *Server) dispatch(r *http.Request, envelope *element, name string) reply {
	b := s.Behaviour()
	envelopeSpace, bodySpace := b.namespaces()
	body := envelope.child("Body")
	request := body.children[0]
	m, known := s.method(name)
	known = known && (name == "AddUser" || !b.NoSOAPLookups)
	action := r.Header.Get("SOAPAction")
	switch {
	case mediaType(r) != "text/xml":
		return errorPage(http.StatusUnsupportedMediaType)
	case envelope.name.Space != envelopeSpace || body.name.Space != envelopeSpace:
		return b.faultReply("VersionMismatch", fault{"Wrong Version", "the envelope's namespace must be " + envelopeSpace})
	case !known || slices.Contains(b.UnknownMethods, name) || request.name != xml.Name{Space: bodySpace, Local: name + "Request"}:
		why := fmt.Sprintf("no such method in the namespace %q", request.name.Space)
		return b.faultReply("server", fault{fmt.Sprintf("Procedure '%s' not present", request.name.Local), why})
	case action != `"`+name+`"`:
		return b.refuse(*wrong("SOAPAction must be %q with its quotes, not %s", name, action))
	}
	if err := request.check(bodySpace, append([]shape{one("credentials", one("token"))}, m.parameters...)); err != nil {
		return b.refuse(*wrong("%v", err))
	}
	if !s.authorised(request.child("credentials").value("token")) {
		return b.refuse(fault{text: authorisationFailed, why: "the token is unknown or has expired"})
	}
	if slices.Contains(b.RefusedMethods, name) {
		return b.refuse(fault{text: permissionDenied})
	}
	return m.run(request, b)
}

package soap

import (
	"encoding/xml"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(got), 0o644))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, strings.ReplaceAll(string(want), "\r\n", "\n"), got)
}

func everything() NewUser {
	return NewUser{
		Login: "sample.person", Email: "sample.person@example.com", Password: samplePassword, DepartmentID: "d-1",
		SendLoginEmail: true, InvitationMessage: "Welcome to R&D.",
		SendLoginSMS: true, InvitationSMSMessage: "Welcome by text.",
		Role: RoleCustom, RoleID: "r-9", ManageableDepartmentIDs: []string{"d-2", "d-3"},
		Groups: []string{"g-1", "g-2"},
		Fields: []Field{{"FIRST_NAME", "Zoë"}, {"phone", "+12025550100"}, {"USER_DEFINED_FIELD3", "Night shift"}, {"job_title", ""}},
	}
}

func sent(t *testing.T, u NewUser, options ...func(*Config)) (string, *node) {
	t.Helper()
	c, s := serve(t, answering(added), options...)
	id, err := c.AddUser(t.Context(), u)
	require.NoError(t, err)
	require.Equal(t, "u-1", id)
	require.Len(t, s.calls(), 1)
	assert.Equal(t, `"AddUser"`, s.header.Get("SOAPAction"))
	assert.Equal(t, "text/xml; charset=utf-8", s.header.Get("Content-Type"))
	call, err := openEnvelope([]byte(s.calls()[0]))
	require.NoError(t, err)
	return s.calls()[0], call
}

func TestAddUserRequests(t *testing.T) {
	twoRoles := learner()
	twoRoles.Role, twoRoles.RoleID, twoRoles.ManageableDepartmentIDs = RoleCustom, "overridden", []string{"overridden"}
	twoRoles.Roles = []UserRole{{"r-1", RoleLearner, nil}, {"r-2", RoleDepartmentAdministrator, []string{"d-2"}}}
	for name, u := range map[string]NewUser{"learner": learner(), "everything": everything(), "two-roles": twoRoles} {
		body, _ := sent(t, u)
		golden(t, "adduser-"+name+".xml", body)
	}
}

func TestAddUserFollowsTheOrderOfTheVendorsSample(t *testing.T) {
	_, call := sent(t, everything())
	var names []string
	for _, n := range call.children {
		names = append(names, n.name)
	}
	assert.Equal(t, []string{
		"credentials", "password", "sendLoginEmail", "invitationMessage", "sendLoginSMS", "invitationSMSMessage",
		"departmentId", "role", "roleId", "fields", "groups", "manageableDepartmentIds",
	}, names)
}

func TestRequestNamespaces(t *testing.T) {
	for setting, scheme := range map[string]string{"": "http", "http": "http", "https": "https"} {
		body, _ := sent(t, learner(), func(c *Config) { c.NamespaceScheme = setting })
		var doc struct {
			XMLName xml.Name
			Token   struct{ XMLName xml.Name } `xml:"Body>AddUserRequest>credentials>token"`
		}
		require.NoError(t, xml.Unmarshal([]byte(body), &doc))
		assert.Equal(t, scheme+"://schemas.xmlsoap.org/soap/envelope/", doc.XMLName.Space)
		assert.Equal(t, scheme+"://ispringlearn.com/go/services/api/soap", doc.Token.XMLName.Space)
	}
}

func TestRolesOnTheWire(t *testing.T) {
	for _, tc := range []struct {
		role             RoleType
		singular, plural string
		manages          bool
	}{
		{"", "", "", false},
		{RoleLearner, "", "", false},
		{RoleAdministrator, "administrator", "account_administrators", false},
		{RoleDepartmentAdministrator, "department_administrator", "department_administrators", true},
		{RolePublisher, "custom", "course_authors", true},
		{RoleSupervisor, "custom", "supervisor", false},
		{RoleCustom, "custom", "custom", true},
	} {
		for names, want := range map[string]string{"singular": tc.singular, "plural": tc.plural} {
			t.Run(string(tc.role)+"/"+names, func(t *testing.T) {
				u := learner()
				u.Role, u.RoleID, u.ManageableDepartmentIDs = tc.role, "r-1", []string{"d-2"}
				_, call := sent(t, u, func(c *Config) { c.RoleNames = names })
				assert.Equal(t, want, call.get("role"))
				assert.Equal(t, want == "custom", call.child("roleId") != nil)
				assert.Equal(t, tc.manages, call.child("manageableDepartmentIds") != nil)
			})
		}
	}
}

func TestRoleIDIsNeededOnlyUnderSingularNames(t *testing.T) {
	for _, role := range []RoleType{RolePublisher, RoleSupervisor} {
		u := learner()
		u.Role, u.ManageableDepartmentIDs = role, []string{"d-2"}
		sent(t, u, func(c *Config) { c.RoleNames = "plural" })

		c, s := serve(t, answering(added))
		_, err := c.AddUser(t.Context(), u)
		assert.ErrorContains(t, requireClassified(t, err, ErrRefused, ErrInvalid), "RoleID is required")
		assert.Empty(t, s.calls())
	}
}

func TestEachRuleIsCheckedBeforeAnythingIsSent(t *testing.T) {
	c, s := serve(t, answering(added))
	learns, admin := UserRole{ID: "r-1", Type: RoleLearner}, UserRole{ID: "r-2", Type: RoleAdministrator}
	const pair = "two Roles must be the learner role and one administrative role"
	for _, tc := range []struct {
		want  string
		spoil func(*NewUser)
	}{
		{"Login is required", func(u *NewUser) { u.Login = " " }},
		{"DepartmentID is required", func(u *NewUser) { u.DepartmentID = "" }},
		{"at least 6 characters", func(u *NewUser) { u.Password = "ééééé" }},
		{"Password has a control character", func(u *NewUser) { u.Password = "Sample\x00Pass" }},
		{"Email has a control character or invalid UTF-8", func(u *NewUser) { u.Email = "\xff@example.com" }},
		{"InvitationMessage is required", func(u *NewUser) { u.SendLoginEmail = true }},
		{"InvitationSMSMessage is required", func(u *NewUser) { u.SendLoginSMS = true }},
		{`Role is "owner"`, func(u *NewUser) { u.Role = RoleOwner }},
		{`Role is "learners"`, func(u *NewUser) { u.Role = "learners" }},
		{"RoleID is required for the custom role", func(u *NewUser) { u.Role = RoleCustom }},
		{"ManageableDepartmentIDs is required for the custom role", func(u *NewUser) { u.Role = RoleCustom }},
		{"ManageableDepartmentIDs is required for the custom role", func(u *NewUser) { u.Role, u.RoleID = RoleCustom, "r-3" }},
		{"ManageableDepartmentIDs is required for the department_", func(u *NewUser) { u.Role = RoleDepartmentAdministrator }},
		{"Groups has an empty ID", func(u *NewUser) { u.Groups = []string{""} }},
		{"Roles[0].ID is required", func(u *NewUser) { u.Roles = []UserRole{{Type: RoleLearner}} }},
		{`Roles[0].Type is ""`, func(u *NewUser) { u.Roles = []UserRole{{ID: "r-1"}} }},
		{"Roles[1].ManageableDepartmentIDs is required", func(u *NewUser) { u.Roles = []UserRole{learns, {ID: "r-3", Type: RoleCustom}} }},
		{pair, func(u *NewUser) { u.Roles = []UserRole{admin, {ID: "r-3", Type: RoleSupervisor}} }},
		{pair, func(u *NewUser) { u.Roles = []UserRole{learns, {ID: "r-3", Type: RoleLearner}} }},
		{pair, func(u *NewUser) { u.Roles = []UserRole{learns, {ID: learns.ID, Type: RoleAdministrator}} }},
		{"two at most", func(u *NewUser) { u.Roles = []UserRole{learns, admin, admin} }},
		{"Fields[0].Name is required", func(u *NewUser) { u.Fields = []Field{{"", "x"}} }},
		{"set Login and Email instead", func(u *NewUser) { u.Fields = []Field{{"LOGIN", "other"}} }},
		{"twice", func(u *NewUser) { u.Fields = []Field{{"phone", "1"}, {"PHONE", "2"}} }},
	} {
		u := learner()
		tc.spoil(&u)
		assert.ErrorContains(t, requireClassified(t, u.Validate(), ErrRefused, ErrInvalid), tc.want)
		_, err := c.AddUser(t.Context(), u)
		assert.ErrorContains(t, requireClassified(t, err, ErrRefused, ErrInvalid), tc.want)
	}
	assert.Empty(t, s.calls())
	assert.Zero(t, s.tokens.Load())
}

func TestValidateReportsRequiredFieldsWithTheRest(t *testing.T) {
	profile := []ProfileField{
		{Name: "LOGIN", Type: "login", Required: true},
		{Name: "EMAIL", Label: "Email", Type: "email", Required: true},
		{Name: "first_name", Label: "First name", Required: true},
		{Name: "USER_DEFINED_FIELD1", Label: "Home country", Type: "country", Required: true},
		{Name: "job_title", Label: "Job title"},
	}
	assert.NoError(t, everything().Validate(profile...))
	assert.EqualError(t, NewUser{}.Validate(profile...), `iSpring addUser: refused: Login is required; DepartmentID is required; `+
		`the account requires the profile field "Email"; the account requires the profile field "First name"`)
}

func TestAnyValidTextArrivesUnchanged(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		u := learner()
		u.Password = "Sample" + rapid.String().Draw(t, "text") + rapid.SampledFrom([]string{"", " ", "\r\n", "]]>", "</password>"}).Draw(t, "end")
		if u.Validate() != nil {
			t.Skip("refused")
		}
		var doc struct {
			Password string `xml:"Body>AddUserRequest>password"`
		}
		require.NoError(t, xml.Unmarshal(envelope("http", "AddUserRequest", "tok", u.params(false)), &doc))
		require.Equal(t, u.Password, doc.Password)
	})
}

func TestRepliesInEverySpelling(t *testing.T) {
	for name, body := range map[string]string{
		"https and prefixes": `<e:Envelope xmlns:e="https://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="https://ispringlearn.com/go/services/api/soap">` +
			`<e:Header/><e:Body><ns1:AddUserResult><ns1:userId> u-1 </ns1:userId></ns1:AddUserResult></e:Body></e:Envelope>`,
		"default namespace": wrap(`<AddUserResult xmlns="http://ispringlearn.com/go/services/api/soap"><userId>u-1</userId></AddUserResult>`),
		"byte order mark":   "\ufeff" + wrap(added),
		"another charset":   strings.Replace(wrap(added+"<!-- \xe9 -->"), "utf-8", "windows-1252", 1),
		"another wrapper":   wrap("<addUserResponse><result><userId><![CDATA[u-1]]></userId></result></addUserResponse>"),
		"unclosed userId":   wrap("<AddUserResult>\n<userId>u-1<userId>\n</AddUserResult>"),
		"unclosed, prefix":  wrap("<ns1:AddUserResult><ns1:userId>u-1<ns1:userId></ns1:AddUserResult>"),
	} {
		c, _ := serve(t, always(200, body))
		id, err := c.AddUser(t.Context(), learner())
		assert.NoError(t, err, name)
		assert.Equal(t, "u-1", id, name)
	}
}

package e2e

import (
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/browsertest"
	"github.com/registrar/registrar/internal/settings"
)

var screenshots = flag.String("screenshots", "", "write a picture of each screen of the demo page into this folder")

// visitor uses the demo page by its labels and its buttons' texts.
type visitor struct{ browsertest.Browser }

func (v visitor) reads(pane string, texts ...string) {
	for _, text := range texts {
		v.Await(fmt.Sprintf(`((s) => s.includes(%q) || s)(document.querySelector(%q).innerText)`, text, pane), "true")
	}
}

// press presses, by keyboard, the last button in a pane that has this text.
func (v visitor) press(pane, text string) {
	v.Await(fmt.Sprintf(`((b) => (b.focus(), document.activeElement === b))([...document.querySelectorAll("%s button")].findLast((b) => b.innerText === %q))`, pane, text), "true")
	v.Keys(kb.Enter)
}

func control(label string) string {
	return fmt.Sprintf(`[...document.querySelectorAll("label")].find((l) => l.textContent.trim() === %q).control`, label)
}

func (v visitor) enter(label string, keys ...string) {
	v.Await(`((c) => (c.focus(), c.select(), document.activeElement === c))(`+control(label)+`)`, "true")
	v.Keys(keys...)
}

func (v visitor) pick(label, query string) {
	v.enter(label, query)
	v.Await(`document.querySelectorAll("[role=option]").length`, "1")
	v.Keys(kb.Enter)
	// Enter waits for the last keystroke's search, and leaving the picker before then would drop the choice.
	v.Await(`document.querySelectorAll("[role=option]").length`, "0")
}

// set is for a date or a list, whose keys depend on the browser's locale.
func (v visitor) set(label, value string) {
	v.Await(fmt.Sprintf(`((c) => (c.value = %q, ["input", "change"].every((e) => c.dispatchEvent(new Event(e, {bubbles: true})))))(%s)`, value, control(label)), "true")
}

func (v visitor) command(line string) {
	v.Await(`((c) => (c.focus(), document.activeElement === c))(document.querySelector("#command"))`, "true")
	v.Keys(line, kb.Enter)
}

func (v visitor) become(who string) {
	v.press("#people", who)
	v.Await(`document.querySelector("#people [aria-pressed=true]").innerText`, who)
}

func (v visitor) dialog(button string) {
	v.press("#modal", button)
	v.Await(`document.querySelector("#modal").open`, "false")
}

func (v visitor) shoot(name string) {
	if *screenshots != "" {
		time.Sleep(1500 * time.Millisecond) // lets the paced messages arrive
		v.Await(`(document.querySelector("#modal").open || document.activeElement.blur(), true)`, "true")
		// A phone stacks the panels, so its picture is as long as all four.
		v.Screenshot(filepath.Join(*screenshots, name+"-phone.png"), 390, 1900)
		v.Screenshot(filepath.Join(*screenshots, name+"-tall.png"), 1440, 1250) // for the manual, where a message should be whole
		v.Screenshot(filepath.Join(*screenshots, name+".png"), 1366, 768)
	}
}

func visitDemo(t *testing.T) visitor {
	t.Parallel()
	var out output
	background(t, settings.Env{}, &out, "demo")
	address := regexp.MustCompile(`http://127\.0\.0\.1:\d+`)
	require.Eventually(t, func() bool { return address.MatchString(out.String()) }, patience, 10*time.Millisecond)
	v := visitor{browsertest.Open(t, address.FindString(out.String()))}
	v.reads("#people", "Manager")
	return v
}

func TestTheDemoPageTellsTheMainStory(t *testing.T) {
	v := visitDemo(t)
	v.command("/adduser")
	v.enter("First name", "Sample")
	v.enter("Last name", "Starter")
	v.enter("Email", "starter@example")
	v.pick("Department", "sales supp")
	v.enter("Reason", "Joins the support team on Monday.")
	v.press("#modal", "Request")
	v.reads("#modal", "This is not an email address")
	v.shoot("problem")
	v.enter("Email", kb.End, ".com")
	v.shoot("form")
	v.dialog("Request")

	v.become("Guest")
	v.press("#approvals", "Approve new account")
	v.reads("#approvals", "Only full members")
	v.become("IT")
	v.press("header", "Home")
	v.reads("#home", "Joins the support team")
	v.shoot("approver")
	v.enter("Lose the next reply", " ")
	v.press("#approvals", "Approve new account")
	v.reads("#requests", "Created. userId")
	v.reads("#accounts", "starter@example.com")
	v.reads("#exchanges", "AddUser")
	v.reads("#audit", "Refused attempt by Sample Guest", "found by its login", "Done")
	v.become("Manager")
	v.shoot("demo")

	v.become("Auditor")
	v.command("/adduser status starter")
	v.reads("#requests", "Approved by Sample Approver")
	v.shoot("auditor")

	v.enter("Make an administrator by hand", " ")
	v.reads("#approvals", "Sample Handmade", "outside Registrar")
	v.press("header", "Home")
	v.reads("#home", "Administrators: 2")
	v.shoot("caught")
	v.become("IT")
	v.command("/adduser review")
	v.reads("#modal", "Outside changes: 1")
	v.shoot("review")
	v.press("#modal", "Show administrators")
	v.reads("#modal", "before Registrar")
	v.shoot("administrators")
}

func TestTheDemoPageTakesAFile(t *testing.T) {
	v := visitDemo(t)
	v.command("/adduser bulk")
	v.press("#modal", "Use the sample file")
	v.shoot("upload")
	v.press("#modal", "Preview")
	v.reads("#modal", "5 of 7 rows ready")
	v.enter("Reason", "The spring intake.")
	v.shoot("preview")
	v.dialog("Request 5 accounts")

	v.become("IT")
	v.press("#approvals", "Show rows")
	v.reads("#modal", "Row 6")
	v.shoot("rows")
	v.dialog("Close")
	v.enter("No free seats", " ")
	v.press("#approvals", "Approve 5 new iSpring accounts")
	v.reads("#requests", "The batch stopped")
	v.shoot("failed")
	v.enter("No free seats", " ")
	v.press("#approvals", "Retry")
	v.reads("#requests", "Created 5 accounts")
	v.become("Manager")
	v.reads("#direct", "request-1-results.csv")
	v.press("#requests", "Show password")
	v.reads("#modal", "Login: sample.five")
	v.shoot("password")
	v.dialog("I have them all")

	v.command("/removeuser bulk")
	v.press("#modal", "Use the sample file")
	v.press("#modal", "Preview")
	v.reads("#modal", "sample-leavers.csv", "2 of 4 rows ready", "Row 5: nobody@example.com (has a problem)")
	v.shoot("leavers")
}

func TestTheDemoPageShowsARequestsWholeLife(t *testing.T) {
	v := visitDemo(t)
	v.command("/removeuser")
	v.reads("#modal", "Last day")
	v.shoot("remove")
	v.dialog("Close")
	v.command("/adduser help") // typing goes on where it was before the modal
	v.reads("#requests", "/adduser bulk")
	v.command("/adduser @sample.starter")
	v.set("Same as", "U0COLLEAGUE")
	v.reads("#modal", "Copied the department")
	v.press("#modal", "More options")
	v.set("End date", time.Now().UTC().AddDate(0, 0, 4).Format(time.DateOnly))
	v.pick("Role", "department admin")
	v.pick("Manages", "montreal")
	v.enter("Reason", "Covers the depot for a week.")
	v.shoot("options")
	v.dialog("Request")

	v.press("header", "Skip a day")
	v.reads("#approvals", "Administrative role", "still waiting for approval")
	v.become("IT")
	v.press("#approvals", "Deny")
	v.enter("Reason", "A learner account will do.")
	v.shoot("deny")
	v.dialog("Deny")
	v.become("Manager")
	v.reads("#direct", "A learner account will do.")
	v.press("#requests", "Edit")
	v.pick("Role", "learner")
	v.Await(`document.querySelector("#modal").innerText.includes("Manages")`, "false")
	v.dialog("Request")
	v.become("IT")
	v.press("#approvals", "Approve new account")
	v.reads("#requests", "Created. userId")

	v.become("Manager")
	v.press("header", "Skip a day")
	v.reads("#direct", "will be deactivated after")
	v.press("#direct", "Ask for a later date")
	v.reads("#modal", "It now ends after")
	v.shoot("extend")
	v.dialog("Close")
	v.press("header", "Home")
	v.reads("#home", "With an end date")
	v.shoot("manager")
}

func TestTheDemoPagePlaysALeaverAReturnerAndAMover(t *testing.T) {
	v := visitDemo(t)
	v.press("#examples", "Returner")
	v.reads("#modal", "inactive account")
	v.enter("Reason", "Back for the summer.")
	v.shoot("returner")
	v.dialog("Reactivate")
	v.become("IT")
	v.reads("#approvals", "Sample Returner")
	v.press("#approvals", "Approve reactivation")
	v.reads("#requests", "Reactivated")

	v.enter("Slack leaver", " ")
	v.reads("#approvals", "Deactivation: Sample Colleague", "raised by Registrar")
	v.shoot("leaver")
	v.enter("Slack leaver", " ")
	v.reads("#approvals", "Back in Slack")

	v.become("Manager")
	v.press("#examples", "Mover")
	v.pick("Department", "montreal")
	v.enter("Reason", "Moves to the depot.")
	v.dialog("Request")
	v.become("IT")
	v.reads("#approvals", "Engineering → ")
	v.shoot("mover")
	v.press("#approvals", "Approve change")
	v.reads("#accounts", "Montréal Dépôt")
}

func TestTheDemoPagePlaysAPresetAQuestionAndASync(t *testing.T) {
	v := visitDemo(t)
	v.press("#examples", "Starter with a preset")
	v.reads("#modal", "Preset")
	v.Await(`((c) => (c.selectedIndex = c.length - 1, c.dispatchEvent(new Event("change", {bubbles: true})), c.selectedOptions[0].text))(`+control("Preset")+`)`, "Sales starter")
	v.reads("#modal", "Product Basics")
	v.shoot("preset")
	v.dialog("Request")
	v.reads("#requests", "Sample Newcomer", "Product Basics", "userId")
	v.reads("#accounts", "Welcome to the Company")
	v.shoot("starter")

	v.command("/removeuser colleague@example.com")
	v.enter("Reason", "Has resigned.")
	v.dialog("Deactivate")
	v.become("IT")
	v.press("#approvals", "Ask")
	v.enter("Question", "Is today their last day?")
	v.dialog("Ask")
	v.become("Manager")
	v.press("#direct", "Answer")
	v.enter("Answer", "Yes, it is.")
	v.dialog("Answer")
	v.become("IT")
	v.reads("#approvals", "Yes, it is.")
	v.shoot("question")

	v.command("/adduser presets")
	v.reads("#modal", "Approved in advance by")
	v.shoot("presets")
	v.dialog("Close")
	v.press("#examples", "HR sync, as IT")
	v.press("#modal", "Use the sample file")
	v.press("#modal", "Preview")
	v.reads("#modal", "Joiners", "Absent")
	v.shoot("sync")
}

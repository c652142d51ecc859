package sandbox

import "github.com/registrar/registrar/internal/sandbox/fakeslack"

// OldManifest changes o to describe an app installed from the first release's manifest, which has only
// /adduser and does not subscribe to user_change.
func OldManifest(o fakeslack.Options) fakeslack.Options {
	o.Commands = []string{"/adduser"}
	o.Events = []string{"app_home_opened"}
	return o
}

package commands

// HasCommand reports whether a slash command is in the table of actions.
func HasCommand(command string) bool {
	_, found := New(Config{}).actionOfCommand(command)
	return found
}

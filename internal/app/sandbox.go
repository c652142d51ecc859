package app

import "github.com/registrar/registrar/bot"

// sandboxSuffix ends each command of the sandbox's Slack app.
const sandboxSuffix = "-sandbox"

// inSandbox labels all that the bot sends, and has it name the sandbox's commands instead of the real bot's.
func inSandbox(config bot.Config) bot.Config {
	config.Alone = true
	config.Banner = "[Sandbox: nothing here reaches your iSpring account]"
	config.Rename = map[string]string{}
	for _, command := range slashCommands("") {
		config.Rename[command.Command] = command.Command + sandboxSuffix
	}
	return config
}

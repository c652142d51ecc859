package bot

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/slack-go/slack"
	"golang.org/x/time/rate"
)

// callTimeout bounds one Web API call, or one attempt to connect.
const callTimeout = 15 * time.Second

// Config describes one installed Slack app.
type Config struct {
	// BotToken signs Web API calls. AppToken opens sockets.
	BotToken, AppToken string
	// APIURL, if set, replaces the address of Slack's Web API.
	APIURL string
	// Scopes are the bot scopes that must have been granted.
	Scopes []string
	// Rate is the most messages a second in one channel; the default is 1. Edits are paced in proportion.
	Rate float64
	// Banner, if set, heads every message and view.
	Banner string
	// Rename maps a command's usual name to its name in this app. Whatever is sent shows the new
	// name, and an Event has the usual one.
	Rename map[string]string
	// Alone is for a process that must not take traffic from another one connected as the same app.
	// If Listen finds one, it disconnects and waits a minute for it to go, and then fails.
	Alone bool
	// Replicas, if set, counts this installation's running processes, this one included. Their
	// sockets are expected, so Client.Surplus leaves them out.
	Replicas func(context.Context) (int, error)
	// Transport replaces the default for Web API calls.
	Transport http.RoundTripper
	Log       *slog.Logger
}

// Client is the app's side of Slack. A program makes one with New, runs Listen for as long as it
// wants to hear from people, and meanwhile calls the other methods from any goroutine. Those use
// the Web API, so they also work without Listen.
type Client struct {
	config  Config
	network network
	api     *slack.Client
	http    *http.Client

	// identity says which workspace the bot is in. It is nil until Slack has accepted the bot token.
	identity atomic.Pointer[slack.AuthTestResponse]
	sockets  socketSet

	// These keep calls within Slack's rate limits.
	postLimiter        *channelLimiter
	editLimiter        *rate.Limiter
	channelReadLimiter *rate.Limiter

	members  cache[Member]
	listing  atomic.Pointer[Listing]
	channels cache[Channel]
	// allGroups has one entry, which holds every user group of the workspace.
	allGroups cache[lookup[userGroups]]
	// memberIDs holds who is in each channel, and in each user group that allGroups lacks.
	memberIDs cache[lookup[[]string]]
	// formCommands holds, by user, the last slash command that opened a modal. PostEphemeral answers through it.
	formCommands cache[formCommand]

	// Ready reports these two.
	botTokenError lastError
	dialError     lastError
	// tokenCheckInterval is how often Listen checks that the bot token still works.
	tokenCheckInterval time.Duration

	// The rest serves the search for other copies of the app, which surplus.go explains.
	// otherConnections receives the number of other processes' connections when a new socket finds any.
	otherConnections  chan int
	surplus           atomic.Int64
	firstRecountPause time.Duration
}

// New returns a client. It uses no network.
func New(config Config) *Client {
	return newClient(config, realNetwork)
}

func newClient(config Config, network network) *Client {
	config.Rate = cmp.Or(config.Rate, 1)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	if config.Transport == nil {
		config.Transport = network.transport()
	}
	httpClient := &http.Client{Transport: config.Transport, Timeout: time.Minute}
	apiURL := strings.TrimSuffix(cmp.Or(config.APIURL, slack.APIURL), "/") + "/"
	api := slack.New(config.BotToken,
		slack.OptionAppLevelToken(config.AppToken),
		slack.OptionHTTPClient(httpClient),
		slack.OptionAPIURL(apiURL),
	)
	return &Client{
		config:  config,
		network: network,
		api:     api,
		http:    httpClient,

		postLimiter: newChannelLimiter(config.Rate),
		// Slack allows 50 calls of chat.update a minute in the whole workspace.
		editLimiter: rate.NewLimiter(rate.Limit(config.Rate*49/60), 10),
		// Slack allows 100 calls of conversations.members a minute: here, 40 at once and then one a second.
		channelReadLimiter: rate.NewLimiter(rate.Limit(config.Rate), max(int(40*config.Rate), 10)),

		tokenCheckInterval: 30 * time.Second,
		otherConnections:   make(chan int, 1),
		firstRecountPause:  time.Second,
	}
}

// sleep waits for d. It reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

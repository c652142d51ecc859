package bot

import (
	"crypto/tls"
	"net/http"
	"net/url"
	"time"
)

// NewQuick returns a client whose intervals suit a test. proxy and trust may be nil.
func NewQuick(config Config, proxy *url.URL, trust *tls.Config) *Client {
	c := newClient(config, network{proxy: http.ProxyURL(proxy), tls: trust, maxSilence: time.Second})
	c.tokenCheckInterval = 50 * time.Millisecond
	c.firstRecountPause = 5 * time.Millisecond
	return c
}

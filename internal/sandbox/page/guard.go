package page

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// listenOnLoopback refuses any other address. The page has no sign-in, so only this machine may reach it.
func listenOnLoopback(addr string) (net.Listener, error) {
	if port, ok := strings.CutPrefix(addr, "localhost:"); ok {
		addr = "127.0.0.1:" + port
	}
	parsed, err := netip.ParseAddrPort(addr)
	if err != nil || !parsed.Addr().IsLoopback() {
		return nil, fmt.Errorf("%q is not a loopback address and port; use one such as 127.0.0.1:8080", addr)
	}
	return new(net.ListenConfig).Listen(context.Background(), "tcp", addr)
}

// guard keeps out other sites that are open in the same browser. It checks Host as well as the origin,
// because a site that points its own name at loopback (DNS rebinding) makes same-origin requests.
func guard(addr string, next http.Handler) http.Handler {
	port := addr[strings.LastIndex(addr, ":"):]
	hosts := []string{addr, "localhost" + port}
	if port == ":80" { // which browsers leave out
		hosts = append(hosts, strings.TrimSuffix(addr, port), "localhost")
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		if !slices.Contains(hosts, r.Host) || isCrossSite(r) {
			http.Error(w, "The demo answers only its own page. Open http://"+addr+"/", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// isCrossSite reports whether another site made the request. Following a link to the page itself is allowed.
func isCrossSite(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		return origin != "http://"+r.Host
	}
	if r.Method == http.MethodGet && r.URL.Path == "/" {
		return false
	}
	return !slices.Contains([]string{"", "none", "same-origin"}, r.Header.Get("Sec-Fetch-Site"))
}

package app

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/commands"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

const (
	checkTimeout = 2 * time.Second
	// stuckAfter is how long a message may wait before the bot stops looking healthy, whatever the cause.
	stuckAfter = 30 * time.Minute
)

// monitor serves /healthz, /readyz and /metrics. It is a Prometheus collector: it counts calls to iSpring as
// they happen, and reads everything else from the bot's parts when it is asked.
type monitor struct {
	db        *store.Store
	slack     *bot.Client
	sender    *notify.Sender
	handlers  *commands.Handlers
	directory *directory.Directory
	o         Options
	calls     *prometheus.CounterVec
	latency   *prometheus.HistogramVec
}

func newMonitor(db *store.Store, slack *bot.Client, sender *notify.Sender, o Options) *monitor {
	return &monitor{
		db: db, slack: slack, sender: sender, o: o,
		calls: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "registrar_soap_calls_total", Help: "Calls to iSpring, by method and outcome: ok, refused, not_sent or unknown.",
		}, []string{"method", "outcome"}),
		latency: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "registrar_soap_call_seconds", Help: "How long iSpring took to answer.", Buckets: []float64{.05, .1, .25, .5, 1, 2.5, 5, 10, 20},
		}, []string{"method"}),
	}
}

// observe counts and times one call to iSpring.
func (m *monitor) observe(call soap.Call) {
	outcome := "unknown"
	switch {
	case call.Err == nil:
		outcome = "ok"
	case errors.Is(call.Err, soap.ErrRefused):
		outcome = "refused"
	case errors.Is(call.Err, soap.ErrNotSent):
		outcome = "not_sent"
	}
	m.calls.WithLabelValues(call.Method, outcome).Inc()
	m.latency.WithLabelValues(call.Method).Observe(call.Duration.Seconds())
}

// Describe sends nothing, which makes this an "unchecked" collector for Prometheus. It has to be one,
// because Collect leaves out some gauges while the database cannot be read.
func (m *monitor) Describe(chan<- *prometheus.Desc) {}

// Collect reads the gauges at each scrape.
func (m *monitor) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), checkTimeout)
	defer cancel()
	gauge := func(name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("registrar_"+name, help, nil, nil), prometheus.GaugeValue, value)
	}
	age := func(t time.Time) float64 {
		if t.IsZero() {
			return 0
		}
		return m.o.Now().Sub(t).Seconds()
	}
	gauge("slack_sockets", "Open sockets to Slack. With none, the bot hears nothing.", float64(m.slack.Connections()))
	gauge("slack_surplus_sockets", "Connections of this Slack app that are not this installation's, and have lasted a minute.", float64(m.slack.Surplus()))
	backlog, failures := m.check(ctx)
	ready := 0.0
	if failures == nil {
		ready = 1
	}
	gauge("ready", "1 if /readyz succeeds.", ready)
	if backlog != nil {
		gauge("undelivered_messages", "Messages that Slack has not yet taken.", float64(backlog.Messages))
		gauge("oldest_undelivered_message_seconds", "The age of the oldest of them.", age(backlog.OldestMessage))
		gauge("pending_requests", "Requests that wait for approval.", float64(backlog.Pending))
		gauge("oldest_pending_request_seconds", "The age of the oldest of them.", age(backlog.OldestPending))
		gauge("failed_requests", "Requests and deactivations that wait for Retry.", float64(backlog.Failed))
	}
}

// check returns the backlog, or nil if it cannot be read, and every reason why the bot is not ready.
// An outage of iSpring is no such reason: while it is down, requests are still taken and kept.
func (m *monitor) check(ctx context.Context) (*store.Backlog, error) {
	failures := []error{m.slack.Ready(), m.handlers.Ready()}
	writeErr := m.db.CheckWritable(ctx)
	backlog, readErr := m.readBacklog(ctx)
	if writeErr != nil {
		failures = append(failures, fmt.Errorf("the database cannot be written: %w", writeErr))
		return backlog, errors.Join(failures...)
	}
	if readErr != nil {
		failures = append(failures, readErr)
	} else if m.hasStuckMessage(backlog) {
		failures = append(failures, errors.New("a message has waited over 30 minutes for Slack; the log says why"))
	}
	failures = append(failures, m.sender.Ready(ctx), m.directory.Ready())
	return backlog, errors.Join(failures...)
}

func (m *monitor) readBacklog(ctx context.Context) (*store.Backlog, error) {
	backlog, err := m.db.Backlog(ctx)
	if err != nil {
		return nil, err
	}
	return &backlog, nil
}

func (m *monitor) hasStuckMessage(backlog *store.Backlog) bool {
	return backlog.Messages > 0 && m.o.Now().Sub(backlog.OldestMessage) > stuckAfter
}

// serve answers HTTP requests at addr until ctx ends. With no addr it returns at once.
func (m *monitor) serve(ctx context.Context, addr string) error {
	if addr == "" {
		return nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return fmt.Errorf("REGISTRAR_HTTP_ADDR: %w; choose a free port", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m, m.calls, m.latency, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true}))
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	routes.HandleFunc("GET /readyz", m.serveReadiness)
	server := &http.Server{Handler: routes, ReadHeaderTimeout: checkTimeout, IdleTimeout: time.Minute}
	stopWatching := context.AfterFunc(ctx, func() { _ = server.Close() })
	defer stopWatching()
	m.o.Log.Info("serving /healthz, /readyz and /metrics", "address", listener.Addr().String())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (m *monitor) serveReadiness(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), checkTimeout)
	defer cancel()
	if _, err := m.check(ctx); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

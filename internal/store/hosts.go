package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// hosts is a driver.Connector for a PostgreSQL URL that may name several servers. It tries first the one that last
// worked. pgx by itself always starts with the first in the URL, and if that one does not answer, every new connection
// takes longer than the three seconds that Slack allows for a reply.
type hosts struct {
	connectors []driver.Connector
	preferred  atomic.Int64
}

// newHosts makes a connector for each server in config.
func newHosts(config *pgx.ConnConfig, options ...stdlib.OptionOpenDB) *hosts {
	// pgx lists a server once for each way to connect to it, such as with TLS and then without. Those entries are adjacent.
	primary := &pgconn.FallbackConfig{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}
	entries := append([]*pgconn.FallbackConfig{primary}, config.Fallbacks...)
	h := &hosts{}
	for len(entries) > 0 {
		server := entries[0]
		n := 1
		for n < len(entries) && sameServer(entries[n], server) {
			n++
		}
		serverConfig := *config
		serverConfig.Host = server.Host
		serverConfig.Port = server.Port
		serverConfig.TLSConfig = server.TLSConfig
		serverConfig.Fallbacks = entries[1:n]
		h.connectors = append(h.connectors, stdlib.GetConnector(serverConfig, options...))
		entries = entries[n:]
	}
	return h
}

func sameServer(a, b *pgconn.FallbackConfig) bool { return a.Host == b.Host && a.Port == b.Port }

// Connect tries each server once, starting with the preferred one.
func (h *hosts) Connect(ctx context.Context) (driver.Conn, error) {
	var failures error
	start := h.preferred.Load()
	count := int64(len(h.connectors))
	for offset := range count {
		i := (start + offset) % count
		conn, err := h.connectors[i].Connect(ctx)
		if err == nil {
			h.preferred.Store(i)
			return conn, nil
		}
		// Move the preference on, so that the next call starts elsewhere even if this one has run out of time.
		h.preferred.CompareAndSwap(i, (i+1)%count)
		failures = errors.Join(failures, err)
		if ctx.Err() != nil {
			break
		}
	}
	return nil, failures
}

func (h *hosts) Driver() driver.Driver { return stdlib.GetDefaultDriver() }

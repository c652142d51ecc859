package fakeslack

import (
	"net"
	"sync/atomic"
)

// DropSilently makes every open connection, sockets included, lose all that is sent either way, as a
// NAT or VPN that has forgotten them does. Neither end is told. New connections work.
func (s *Server) DropSilently() { s.drops.Add(1) }

type droppingListener struct {
	net.Listener
	drops *atomic.Int64
}

func (l droppingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &droppingConn{Conn: conn, drops: l.drops, before: l.drops.Load()}, nil
}

// droppingConn works until the next DropSilently, and from then on discards what is read or written.
type droppingConn struct {
	net.Conn
	drops *atomic.Int64
	// before is the number of drops that came before this connection.
	before int64
}

func (c *droppingConn) dropped() bool { return c.drops.Load() != c.before }

func (c *droppingConn) Read(p []byte) (int, error) {
	for {
		n, err := c.Conn.Read(p)
		if !c.dropped() {
			return n, err
		}
		if err != nil {
			return 0, err
		}
	}
}

func (c *droppingConn) Write(p []byte) (int, error) {
	if c.dropped() {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

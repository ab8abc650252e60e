package main

import (
	"bytes"
	"fmt"
	"strconv"
)

func (c *client) event(n int) string {
	seq, id := strconv.Itoa(n*c.conns+c.index), ""
	if c.ids {
		id = `"id":"event-` + seq + `",`
	}
	return `{` + id + `"topic_code":"event","data":{"seq":` + seq + `,"pad":"` + c.padding + `"}}`
}

// listen accepts the notifications of a subscription until it has every event.
func (c *client) listen() error {
	c.awaited = make([]int, c.conns)
	for c.heard < c.requests/c.conns*c.conns {
		if err := c.exchange(); err != nil {
			return err
		}
	}
	return c.flush()
}

// hear checks that the events of each publishing connection come once, and in order.
func (c *client) hear(message []byte) error {
	_, rest, _ := bytes.Cut(message, []byte(`"seq":`))
	digits, _, _ := bytes.Cut(rest, []byte(","))
	seq, err := strconv.Atoi(string(digits))
	if err != nil || seq/c.conns != c.awaited[seq%c.conns] {
		return fmt.Errorf("out of turn: %q", message)
	}
	c.awaited[seq%c.conns]++
	c.heard++
	return nil
}

//go:build linux

package main

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/waypost-hub/waypost/amqp/client"
)

const subscribers = 10

type object = map[string]any

func (w waypost) connect() *client.Client {
	if w.err != nil {
		return nil
	}
	var c *client.Client
	c, w.err = client.Dial(context.Background(), "amqp://"+w.amqp, client.Options{User: "admin", Secret: adminSecret, Tenant: "bench", Timeout: time.Minute})
	return c
}

// repeat makes n requests, many at a time.
func (w waypost) repeat(n int, resource, action string, body func(i int) any) {
	var group errgroup.Group
	var next atomic.Int64
	for range 2 {
		c := w.connect()
		if c == nil {
			return
		}
		defer c.Close()
		for range 128 {
			group.Go(func() (err error) {
				for i := next.Add(1); i <= int64(n) && err == nil; i = next.Add(1) {
					_, err = c.Call(context.Background(), client.Request{Resource: resource, Action: action, Body: body(int(i))})
				}
				return err
			})
		}
	}
	w.err = group.Wait()
}

// subscribe makes the topic of the events, and n subscriptions to it, and returns their addresses.
func (w waypost) subscribe(n int, channel func(i int) object) (addresses []string) {
	w.repeat(1, "topic", "put", func(int) any { return object{"topic_code": "event"} })
	w.repeat(n, "subscription", "subscribe", func(i int) any { return object{"topic_code": "event", "channel": channel(i)} })
	if c := w.connect(); c != nil {
		defer c.Close()
		for sub, err := range client.List[struct{ Address string }](context.Background(), c, "subscription", map[string]string{"topic_code": "event"}) {
			addresses, w.err = append(addresses, sub.Address), err
		}
	}
	return addresses
}

func overAMQP(int) object { return object{"type": "amqp"} }

func (l *lab) webhookRate() float64 {
	w, sink := l.startWaypost("--allow-callback", "127.0.0.0/8"), l.freeAddr()
	w.subscribe(subscribers, func(i int) object { return object{"type": "http", "url": fmt.Sprint("http://", sink, "/", i)} })
	defer l.stopAll()
	return l.measure("hookload", "-n 8000 -listen "+sink, "-publish", "http://"+w.http+"/api/bench/topic/notify",
		"-body", `{"topic_code":"event","data":EVENT}`, "-authorization", "Bearer "+adminSecret).PerSecond
}

// notify publishes n events, and returns their rate, or that of their deliveries if args name feeds.
func (w waypost) notify(n int, args ...string) float64 {
	return w.measure("amqpload", fmt.Sprint("-action notify -status 202 -target topic/bench -reply topic/bench/load -timeout 10m -n ", n),
		append(args, "-addr", w.amqp, "-secret", adminSecret)...).PerSecond
}

func deliveriesRound(l *lab) ([]figure, error) {
	floor, webhooks := l.measure("hookload", "-n 8000 -listen "+l.freeAddr()).PerSecond, l.webhookRate()
	w := l.startWaypost()
	feeds := strings.Join(w.subscribe(subscribers, overAMQP), " ")
	return []figure{
		{"signed webhook deliveries/s", "HTTP floor", webhooks, floor},
		{"durable AMQP deliveries/s", "webhooks", w.notify(40_000, "-feeds", feeds), webhooks},
	}, l.err
}

func idleSubscriptionsRound(l *lab) ([]figure, error) {
	const topics = 1000
	rateBeside := func(idle int) float64 {
		defer l.stopAll()
		w := l.startWaypost()
		other := func(i int) string { return fmt.Sprint("other-", i%topics) }
		w.repeat(topics, "topic", "put", func(i int) any { return object{"topic_code": other(i)} })
		w.repeat(idle, "subscription", "subscribe", func(i int) any { return object{"topic_code": other(i), "channel": overAMQP(i)} })
		w.subscribe(1, overAMQP)
		w.notify(100_000) // fills a memtable, so that the subscribing is compacted and not measured
		return w.notify(400_000)
	}
	return []figure{{"publishes/s beside 100,000 idle subscriptions", "without them", rateBeside(100_000), rateBeside(0)}}, l.err
}

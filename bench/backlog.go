//go:build linux

package main

import (
	"context"
	"io/fs"
	"path/filepath"
	"syscall"
	"time"

	"github.com/waypost-hub/waypost/amqp/client"
)

func backlogRound(l *lab) ([]figure, error) { return fillAndDrain(l, "a backlog") }

// heavyBacklogRound adds what costs the store most: large values, and the scattered keys of ids.
func heavyBacklogRound(l *lab) ([]figure, error) {
	return fillAndDrain(l, "a heavy backlog", "-pad", "1000", "-ids")
}

func fillAndDrain(l *lab, what string, args ...string) ([]figure, error) {
	const backlog = 1_000_000
	w := l.startWaypost()
	addresses := w.subscribe(1, overAMQP)
	peak := w.watchMemory()
	w.notify(backlog, args...)
	full := l.diskUse()
	if c := w.connect(); c != nil {
		defer c.Close()
		received := 0
		l.err = c.Listen(context.Background(), addresses[0], func(client.Notification) error {
			if received++; received == backlog {
				return client.ErrStop
			}
			return nil
		})
	}
	start := time.Now()
	for l.diskUse() > full/5 && time.Since(start) < 3*time.Minute {
		time.Sleep(time.Second)
	}
	return []figure{
		{"peak memory with " + what + " of 1,000,000, MB", "", peak(), 0},
		{"disk after it drained, MB", "when full", l.diskUse(), full},
		{"seconds until then", "", time.Since(start).Seconds(), 0},
	}, l.err
}

// diskUse returns the MB that the data takes up, which for its sparse files is not their size.
func (l *lab) diskUse() (megabytes float64) {
	_ = filepath.Walk(l.path("data"), func(_ string, info fs.FileInfo, err error) error {
		if err == nil { // files come and go
			megabytes += float64(info.Sys().(*syscall.Stat_t).Blocks) * 512 / 1e6
		}
		return nil
	})
	return megabytes
}

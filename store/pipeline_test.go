package store_test

import (
	"errors"
	"testing"

	"github.com/rs/zerolog"

	"github.com/waypost-hub/waypost/store"
	"github.com/waypost-hub/waypost/store/badger"
	"github.com/waypost-hub/waypost/store/internal/storetest"
)

// A gatedEngine holds each commit until it is told how that ends.
type gatedEngine struct {
	store.Engine
	entered chan struct{}
	verdict chan error
}

func (e *gatedEngine) Commit(build func(store.Reader) store.Batch) error {
	e.entered <- struct{}{}
	if err := <-e.verdict; err != nil {
		return err
	}
	return e.Engine.Commit(build)
}

func TestAWriteRunsDuringTheSyncBeforeIt(t *testing.T) {
	for name, tc := range map[string]struct {
		first error
		want  string
	}{
		"and builds on it":                  {nil, "ab"},
		"and runs again if that sync fails": {errors.New("no disk"), "b"},
	} {
		t.Run(name, func(t *testing.T) {
			engine := &gatedEngine{entered: make(chan struct{}, 3), verdict: make(chan error, 3)}
			engine.verdict <- nil // for the format
			s := storetest.Place(func() (_ store.Engine, err error) {
				engine.Engine, err = badger.Open(t.TempDir(), zerolog.Nop())
				return engine, err
			}).Open(t)
			<-engine.entered

			seen, outcomes := make(chan string, 3), make(chan error, 2)
			add := func(letter string) {
				s.Submit(func(tx *store.Tx) error {
					var text string
					entries, err := tx.Scan(store.Under("text"), 1)
					for _, entry := range entries {
						text = string(entry.Value)
					}
					tx.Set("text", []byte(text+letter))
					seen <- text
					return err
				}, func(err error) { outcomes <- err })
			}
			add("a")
			<-engine.entered
			add("b")
			if first, second := <-seen, <-seen; first != "" || second != "a" {
				t.Errorf("the writes saw %q and %q", first, second)
			}
			if stored, _ := s.Get("text"); stored != nil || len(outcomes) > 0 {
				t.Errorf("before any sync, %q is stored and %d writes are answered", stored, len(outcomes))
			}

			engine.verdict <- tc.first
			engine.verdict <- nil
			if first, second := <-outcomes, <-outcomes; !errors.Is(first, tc.first) || second != nil {
				t.Errorf("got %v, then %v", first, second)
			}
			if stored, _ := s.Get("text"); string(stored) != tc.want {
				t.Errorf("stored %q, want %q", stored, tc.want)
			}
		})
	}
}

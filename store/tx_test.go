package store_test

import (
	"slices"
	"testing"

	"github.com/rs/zerolog"

	"github.com/waypost-hub/waypost/store"
	"github.com/waypost-hub/waypost/store/badger"
	"github.com/waypost-hub/waypost/store/internal/storetest"
)

// A notingEngine keeps its latest batch.
type notingEngine struct {
	store.Engine
	latest store.Batch
}

func (e *notingEngine) Commit(build func(store.Reader) store.Batch) error {
	return e.Engine.Commit(func(r store.Reader) store.Batch {
		e.latest = build(r)
		return e.latest
	})
}

func TestOnlyWhatWasReadAndIsNotColdIsOfferedToTheCache(t *testing.T) {
	engine := &notingEngine{}
	s := storetest.Place(func() (_ store.Engine, err error) {
		engine.Engine, err = badger.Open(t.TempDir(), zerolog.Nop())
		return engine, err
	}).Open(t)

	err := s.Update(func(tx *store.Tx) error {
		for _, key := range []store.Key{"cold", "read"} {
			if _, err := tx.Get(key); err != nil {
				return err
			}
		}
		tx.SetCold("cold", []byte("1"))
		tx.Set("read", []byte("2"))
		tx.Set("unread", []byte("3"))
		return nil
	})
	if hot := engine.latest.Hot; err != nil || !slices.EqualFunc(hot, []store.Key{"read"}, func(e store.Entry, key store.Key) bool { return e.Key == key }) {
		t.Errorf("got %q, %v", hot, err)
	}
	if value, err := s.Get("cold"); err != nil || string(value) != "1" {
		t.Errorf("the cold value is %q, %v", value, err)
	}
}

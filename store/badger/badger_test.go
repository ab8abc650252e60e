package badger_test

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/waypost-hub/waypost/internal/servertest"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/waypost-hub/waypost/store"
	"github.com/waypost-hub/waypost/store/badger"
	"github.com/waypost-hub/waypost/store/internal/storetest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func newPlace(t *testing.T) storetest.Place {
	dir := t.TempDir()
	return func() (store.Engine, error) { return badger.Open(dir, zerolog.Nop()) }
}

func TestEngine(t *testing.T) { storetest.Run(t, newPlace) }

func TestLockedDirectoryIsExplained(t *testing.T) {
	place := newPlace(t)
	place.Open(t)
	if _, err := place(); err == nil || !strings.Contains(err.Error(), "locked by another Waypost") {
		t.Errorf("got %v", err)
	}
}

func TestForeignDataIsRefused(t *testing.T) {
	engine, err := newPlace(t)()
	if err != nil {
		t.Fatal(err)
	}
	foreign := store.Batch{Changes: []store.Entry{{Key: "theirs", Value: []byte("1")}}}
	if err := engine.Commit(func(store.Reader) store.Batch { return foreign }); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Open(engine); err == nil || !strings.Contains(err.Error(), "did not write") {
		t.Errorf("got %v", err)
	}
}

func TestEmptyLogFilesLeftByACrashAreHarmless(t *testing.T) {
	dir := t.TempDir()
	place := storetest.Place(func() (store.Engine, error) { return badger.Open(dir, zerolog.Nop()) })
	s := place.Open(t)
	large := bytes.Repeat([]byte("x"), store.LargeValue)
	if err := errors.Join(s.Update(func(tx *store.Tx) error { tx.Set("kept", large); return nil }), s.Close()); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"00007.mem", "00008.mem", "000009.vlog", "000099.sst"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if value, err := place.Open(t).Get("kept"); err != nil || !bytes.Equal(value, large) {
		t.Errorf("got %d bytes, %v", len(value), err)
	}
}

func TestSteadyWritingDoesNotPileUpMemory(t *testing.T) {
	s := newPlace(t).Open(t)
	// A flush or a compaction under way raises some samples. Only what is kept raises all of them.
	const memtables, perMemtable, sampled = 7, 16_000, 3
	value, least := make([]byte, 2100), uint64(math.MaxUint64)
	for i := range memtables * perMemtable {
		s.Submit(func(tx *store.Tx) error { tx.Set(store.NewKey("queue").Number(uint64(i)), value); return nil }, func(err error) {
			if err != nil {
				t.Error(err)
			}
		})
		if i >= (memtables-sampled)*perMemtable && i%1000 == 0 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			least = min(least, stats.HeapAlloc)
		}
	}
	if least > 128<<20 {
		t.Errorf("the live heap never fell below %d MiB", least>>20)
	}
}

func TestSpaceComesBackAfterDeletions(t *testing.T) {
	for name, size := range map[string]int{"in tables": store.LargeValue - 1, "in the value log": 1 << 20} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			s := storetest.Place(func() (store.Engine, error) { return badger.Open(dir, zerolog.Nop()) }).Open(t)
			const total = 200 << 20
			value := make([]byte, size)
			for _, change := range []func(*store.Tx, store.Key){
				func(tx *store.Tx, key store.Key) { tx.Set(key, value) },
				func(tx *store.Tx, key store.Key) { tx.Free(key, size) },
			} {
				for i := range total / size {
					s.Submit(func(tx *store.Tx) error { change(tx, store.NewKey(strconv.Itoa(i))); return nil }, func(error) {})
				}
				if err := s.Update(func(*store.Tx) error { return nil }); err != nil {
					t.Fatal(err)
				}
			}
			servertest.Eventually(t, "the space is back", func() bool {
				// The newest files are as large as they may become, and are sparse.
				var used int64
				tables, _ := filepath.Glob(filepath.Join(dir, "*.sst"))
				logs, _ := filepath.Glob(filepath.Join(dir, "*.vlog"))
				for _, path := range append(tables, logs[:len(logs)-1]...) {
					if info, err := os.Stat(path); err == nil {
						used += info.Size()
					}
				}
				return used < total/10
			})
		})
	}
}

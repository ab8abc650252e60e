// Package badger is the embedded store engine, for one process.
package badger

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	badgerdb "github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/rs/zerolog"

	"github.com/waypost-hub/waypost/store"
)

const (
	memtableSize = 32 << 20
	// A compaction builds a dozen tables at once, each in a buffer of twice its size.
	tableSize = 4 << 20
	// A block takes its full size in that buffer, so it must hold several of the largest values.
	blockSize = 4 * store.LargeValue
)

type engine struct {
	db       *badgerdb.DB
	versions *versions
	cache    *cache
	space    *space
	buffers  buffers
	freed    atomic.Int64 // bytes deleted since space was last reclaimed
	log      zerolog.Logger

	stopUpkeep context.CancelFunc
	upkeep     sync.WaitGroup
}

// Open opens or creates the database in dir.
func Open(dir string, log zerolog.Logger) (store.Engine, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data directory: %w", err)
	}
	if err := ifUnused(dir, removeEmptyLogs); err != nil {
		return nil, fmt.Errorf("open %s: %w", dir, err)
	}
	disk := &space{dir: dir, log: log}
	if err := disk.measure(); err != nil {
		return nil, fmt.Errorf("open %s: %w", dir, err)
	}
	db, err := badgerdb.OpenManaged(settings(dir, log))
	if err != nil {
		// Badger flattens the cause into text.
		if strings.Contains(err.Error(), "Another process is using") {
			return nil, fmt.Errorf("%s is locked by another Waypost: stop that one, or choose another directory with --data", dir)
		}
		return nil, fmt.Errorf("open %s: %w", dir, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	e := &engine{db: db, versions: newVersions(db), cache: newCache(), space: disk, buffers: buffersOf(db), log: log, stopUpkeep: cancel}
	e.upkeep.Go(func() { e.keepUp(ctx) })
	return e, nil
}

func settings(dir string, log zerolog.Logger) badgerdb.Options {
	defaults := badgerdb.DefaultOptions(dir)
	defaults.TableSizeMultiplier = 1 // or tables, and so memory, would double with each level
	return defaults.
		WithLogger(logger{log}).
		WithMetricsEnabled(false).
		WithSyncWrites(true).
		WithDetectConflicts(false).     // there is one writer
		WithMemTableSize(memtableSize). // a transaction may take 15% of this, which the store's batches fit
		WithNumMemtables(1).
		WithNumLevelZeroTables(1). // or deleted data could sit in level 0 for good
		WithNumCompactors(2).
		WithBaseTableSize(tableSize).
		WithBlockSize(blockSize).
		WithValueThreshold(store.LargeValue).
		WithValueLogFileSize(64 << 20).
		// Uncompressed tables are read straight from the page cache, which the kernel can reclaim.
		WithCompression(options.None).
		WithBlockCacheSize(0)
}

func (e *engine) Get(key store.Key) ([]byte, error) {
	return e.cache.get(key, func() (value []byte, err error) {
		err = e.View(func(r store.Reader) error {
			value, err = r.Get(key)
			return err
		})
		return value, err
	})
}

func (e *engine) View(read func(store.Reader) error) error {
	if e.db.IsClosed() {
		return store.ErrUnavailable
	}
	txn := e.versions.read()
	defer e.versions.release(txn)
	return read(snapshot{txn})
}

func (e *engine) Commit(build func(store.Reader) store.Batch) error {
	var batch store.Batch
	err := e.View(func(r store.Reader) error {
		batch = build(r)
		return nil
	})
	if err != nil || len(batch.Changes) == 0 {
		return err
	}
	if err := e.space.measure(); err != nil {
		return err
	}
	e.buffers.release()
	e.freed.Add(int64(batch.Freed))
	err = e.versions.write(func(txn *badgerdb.Txn) error { return stage(txn, batch.Changes) }, func() { e.cache.suspend(batch.Changes) })
	if err == nil {
		e.cache.keepAll(batch.Hot)
	}
	e.cache.resume(batch.Changes)
	return err
}

func stage(txn *badgerdb.Txn, changes []store.Entry) (err error) {
	for _, change := range changes {
		if change.Value == nil {
			err = txn.Delete([]byte(change.Key))
		} else {
			err = txn.Set([]byte(change.Key), change.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *engine) Full() bool { return e.space.low.Load() }

func (e *engine) Close() error {
	e.stopUpkeep()
	e.upkeep.Wait()
	e.cache.values.Reset()
	if err := e.space.measure(); err != nil {
		// Closing writes a table. All is in the synced log, which the next start reads as after a crash.
		e.log.Warn().Err(err).Msg("leaving the database unclosed, which loses nothing")
		return nil
	}
	return e.db.Close()
}

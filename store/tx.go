package store

import (
	"slices"

	"github.com/tidwall/btree"
)

// An entry weighs what it takes up in an engine's transaction. Engines keep a value beyond
// LargeValue out of line, so it counts for little, though enough to bound a batch's memory.
const (
	// LargeValue is the size from which an engine may not count a value against its own limits.
	LargeValue    = 4 << 10
	entryOverhead = 100
)

// A Tx reads and changes the store within one write. It sees its own changes and those of every
// write before it.
type Tx struct {
	base    Reader
	changes *btree.Map[Key, []byte] // nil deletes
	weight  int
	freed   int
	undo    []undoStep // for the current write
	signals []Signal

	// The base does not move during a batch, so what was read once serves every write in it.
	values  map[Key][]byte
	scans   map[scanRequest][]Entry
	decoded map[Key]decodedValue
}

type undoStep struct {
	key     Key
	value   []byte
	changed bool // whether the batch had changed key before
}

type scanRequest struct {
	Range
	limit int
}

func newTx() *Tx {
	return &Tx{
		changes: new(btree.Map[Key, []byte]),
		values:  map[Key][]byte{},
		scans:   map[scanRequest][]Entry{},
		decoded: map[Key]decodedValue{},
	}
}

func (tx *Tx) reset(base Reader) {
	tx.base, tx.weight, tx.freed, tx.signals = base, 0, 0, tx.signals[:0]
	tx.changes.Clear()
	clear(tx.values)
	clear(tx.scans)
	clear(tx.decoded)
}

// Get returns the value of key, or nil.
func (tx *Tx) Get(key Key) ([]byte, error) {
	if value, changed := tx.changes.Get(key); changed {
		return value, nil
	}
	if value, known := tx.values[key]; known {
		return value, nil
	}
	value, err := tx.base.Get(key)
	if err == nil {
		tx.values[key] = value
	}
	return value, err
}

// Scan returns the first limit entries of r.
func (tx *Tx) Scan(r Range, limit int) ([]Entry, error) {
	var found []Entry
	for {
		stored, err := tx.scanBase(r, limit)
		if err != nil {
			return nil, err
		}
		// Beyond a full page, stored keys that we have not seen may precede the changed ones.
		seen := r
		if len(stored) == limit {
			seen.To = stored[limit-1].Key + "\x00"
		}
		found = tx.merge(found, stored, seen, limit)
		if len(found) >= limit || len(stored) < limit {
			return found[:min(len(found), limit)], nil
		}
		r.From = seen.To
	}
}

func (tx *Tx) scanBase(r Range, limit int) ([]Entry, error) {
	request := scanRequest{r, limit}
	if entries, known := tx.scans[request]; known {
		return entries, nil
	}
	entries, err := tx.base.Scan(r, limit)
	if err == nil {
		tx.scans[request] = entries
	}
	return entries, err
}

// merge appends to found the entries of r, given all that are stored there. Only the first limit
// of the result are sure to be right.
func (tx *Tx) merge(found, stored []Entry, r Range, limit int) []Entry {
	tx.changes.Ascend(r.From, func(key Key, value []byte) bool {
		if key >= r.To || len(found) >= limit {
			return false
		}
		for ; len(stored) > 0 && stored[0].Key <= key; stored = stored[1:] {
			if stored[0].Key < key {
				found = append(found, stored[0])
			}
		}
		if value != nil {
			found = append(found, Entry{key, value})
		}
		return true
	})
	return append(found, stored...)
}

// Set stores value, which the caller must not modify afterwards.
func (tx *Tx) Set(key Key, value []byte) {
	if value == nil {
		value = []byte{}
	}
	tx.change(key, value)
}

// SetCold is Set for a value that will hardly be read again, and so is worth no place in a cache.
func (tx *Tx) SetCold(key Key, value []byte) {
	delete(tx.values, key)
	tx.Set(key, value)
}

// Delete removes key, if it is there.
func (tx *Tx) Delete(key Key) { tx.Free(key, len(tx.values[key])) }

// Free is Delete for a value that was not read and whose size is known. It helps an engine judge
// when to reclaim space.
func (tx *Tx) Free(key Key, size int) {
	tx.change(key, nil)
	tx.freed += len(key) + size
}

func (tx *Tx) change(key Key, value []byte) {
	previous, changed := tx.changes.Set(key, value)
	tx.undo = append(tx.undo, undoStep{key, previous, changed})
	if changed {
		tx.weight -= weigh(key, previous)
	}
	tx.weight += weigh(key, value)
}

func (tx *Tx) sets(key Key) bool {
	value, _ := tx.changes.Get(key)
	return value != nil
}

func weigh(key Key, value []byte) int {
	if len(value) >= LargeValue {
		return entryOverhead + len(key) + len(value)/16
	}
	return entryOverhead + len(key) + len(value)
}

// Heavy reports whether the batch is so large that a write which can stop early should.
func (tx *Tx) Heavy() bool { return tx.weight > 2*maxBatchWeight }

// Try calls change, and if that fails undoes what it did, and no more.
func (tx *Tx) Try(change func() error) error {
	weight, steps, signals := tx.weight, len(tx.undo), len(tx.signals)
	err := change()
	if err == nil {
		return nil
	}
	for _, step := range slices.Backward(tx.undo[steps:]) {
		if step.changed {
			tx.changes.Set(step.key, step.value)
		} else {
			tx.changes.Delete(step.key)
		}
	}
	tx.weight, tx.undo, tx.signals = weight, tx.undo[:steps], tx.signals[:signals]
	return err
}

func (tx *Tx) batch() Batch {
	tx.signals = distinct(tx.signals)
	batch := Batch{Changes: make([]Entry, 0, tx.changes.Len()), Freed: tx.freed}
	tx.changes.Scan(func(key Key, value []byte) bool {
		batch.Changes = append(batch.Changes, Entry{key, value})
		if _, read := tx.values[key]; read && value != nil {
			batch.Hot = append(batch.Hot, Entry{key, value})
		}
		return true
	})
	return batch
}

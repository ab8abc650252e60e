package badger

import (
	"reflect"

	badgerdb "github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/ristretto/v2/z"
)

// buffers is the pool in which Badger keeps up to eight buffers for building tables.
//
// Each that serves a flush grows to as much as twice the memtable and never shrinks, so under steady
// writing the pool would be most of the process. Badger has no option for it, hence the reflection;
// the pool itself is safe for concurrent use.
type buffers struct{ pool *z.AllocatorPool }

// buffersOf finds the pool. Should Badger lose that field, only memory is lost, which a test notices.
func buffersOf(db *badgerdb.DB) buffers {
	field := reflect.ValueOf(db).Elem().FieldByName("allocPool")
	if !field.IsValid() || field.Type() != reflect.TypeFor[*z.AllocatorPool]() {
		return buffers{}
	}
	return buffers{(*z.AllocatorPool)(field.UnsafePointer())}
}

// release leaves the idle buffers to the garbage collector. The database must be open.
func (b buffers) release() {
	for pooled := true; pooled; {
		buffer := b.pool.Get(0, "")
		pooled = buffer.Allocated() >= tableSize // an empty pool makes a tiny one
		buffer.Release()
	}
}

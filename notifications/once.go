package notifications

import (
	"crypto/sha256"
	"time"

	"github.com/waypost-hub/waypost/internal/plainjson"
	"github.com/waypost-hub/waypost/registry"
	"github.com/waypost-hub/waypost/store"
)

const (
	timerForget = "forget"
	rememberFor = 24 * time.Hour
)

// Once runs do unless it ran under the same name within 24 hours, or before until if that is later,
// and returns the count that it gave then.
func (h *Hub) Once(tx *store.Tx, tenant string, name store.Key, until time.Time, do func() (int, error)) (int, error) {
	sum := sha256.Sum256([]byte(name))
	key := registry.Key(tenant, "once", string(sum[:20]))
	count, found, err := store.Load[int](tx, key)
	if found || err != nil {
		return count, err
	}
	if count, err = do(); err != nil {
		return 0, err
	}
	if least := h.now().Add(rememberFor); until.Before(least) {
		until = least
	}
	tx.SetCold(key, plainjson.Marshal(count))
	h.config.Agenda.Set(tx, until, timerForget, key)
	return count, nil
}

func forget(tx *store.Tx, key store.Key) error {
	tx.Delete(key)
	return nil
}

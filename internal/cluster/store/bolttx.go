package store

import "go.etcd.io/bbolt"

// A boltTx is a [Tx] of bbolt.
type boltTx struct{ tx *bbolt.Tx }

// find returns nil if there is no such bucket.
func (t boltTx) find(b Bucket) *bbolt.Bucket {
	outer := t.tx.Bucket([]byte(b.Name))
	if outer == nil || b.Auction == "" {
		return outer
	}
	return outer.Bucket([]byte(b.Auction))
}

func (t boltTx) findOrMake(b Bucket) (*bbolt.Bucket, error) {
	found := t.find(b)
	if found != nil {
		return found, nil
	}
	outer, err := t.tx.CreateBucketIfNotExists([]byte(b.Name))
	if err != nil || b.Auction == "" {
		return outer, err
	}
	// Damage can make a bucket look like a value, which would be in the way.
	if err := outer.Delete([]byte(b.Auction)); err != nil {
		return nil, err
	}
	return outer.CreateBucket([]byte(b.Auction))
}

func (t boltTx) Has(b Bucket) bool { return t.find(b) != nil }

func (t boltTx) Get(b Bucket, key []byte) []byte {
	found := t.find(b)
	if found != nil {
		return found.Get(key)
	}
	return nil
}

func (t boltTx) ForEach(b Bucket, visit func(key, value []byte) error) error {
	found := t.find(b)
	if found != nil {
		return found.ForEach(visit)
	}
	return nil
}

func (t boltTx) Make(b Bucket) error {
	_, err := t.findOrMake(b)
	return err
}

func (t boltTx) Put(b Bucket, key, value []byte) error {
	found, err := t.findOrMake(b)
	if err != nil {
		return err
	}
	return found.Put(key, value)
}

func (t boltTx) Delete(b Bucket, key []byte) error {
	found := t.find(b)
	if found != nil {
		return found.Delete(key)
	}
	return nil
}

func (t boltTx) Drop(b Bucket) error {
	if !t.Has(b) {
		return nil
	}
	return t.tx.Bucket([]byte(b.Name)).DeleteBucket([]byte(b.Auction))
}

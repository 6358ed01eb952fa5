package board

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"time"

	"auctioneer/internal/files/config"
)

const (
	// A download keeps its file in memory even once the cache has dropped it, so
	// only largeDownloads files of over largeBytes are sent at once.
	largeBytes     = 1 << 20
	largeDownloads = 8
	// largeTimeout replaces the server's write timeout for them.
	largeTimeout = 5 * time.Minute
)

// A file is served whole or in ranges, and not again to a visitor who has it.
type file struct {
	data []byte
	tag  string
}

func newFile(data []byte) file { return file{data, fmt.Sprintf(`"%.16x"`, sha256.Sum256(data))} }

func (f file) size() int { return cap(f.data) }

func (f file) serve(w http.ResponseWriter, r *http.Request, contentType string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("ETag", f.tag)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(f.data))
}

func (b *board) clusterFile(w http.ResponseWriter, r *http.Request) error {
	text, err := config.FormatCluster(b.source.Cluster())
	if err == nil {
		w.Header().Set("Content-Disposition", `attachment; filename="cluster.toml"`)
		newFile([]byte(text)).serve(w, r, "application/toml")
	}
	return err
}

// download serves one of the [resultFiles].
func (b *board) download(name string) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		result, err := b.result(r)
		if err != nil {
			return err
		}
		if err := resultFiles[name].absence(result); err != nil {
			return err
		}
		f, err := b.files.get(r.Context(), result.Terms.ID+"/"+name)
		if err != nil {
			return err
		}
		if len(f.data) > largeBytes {
			select {
			case b.downloads <- struct{}{}:
				defer func() { <-b.downloads }()
			default:
				return errBusy
			}
			// Where this cannot be set, the server's own timeout stands.
			_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(largeTimeout))
		}
		w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-%s"`, result.Terms.ID, name))
		f.serve(w, r, resultFiles[name].contentType)
		return nil
	}
}

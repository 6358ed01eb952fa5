package board

import (
	"cmp"
	"net/http"
	"strconv"
)

// Rows of a table at a time.
const (
	pageRows = 25
	apiRows  = 1000
)

// paging says which part of a list an answer holds.
type paging struct {
	Page  int `json:"page"` // from 1
	Pages int `json:"pages"`
	Total int `json:"total"`
}

// paginate picks the page that the request asks for. One past the end is empty.
func paginate[T any](r *http.Request, items []T, size int) ([]T, paging, error) {
	page, err := strconv.Atoi(cmp.Or(r.URL.Query().Get("page"), "1"))
	if err != nil || page < 1 {
		return nil, paging{}, errBadPage
	}
	p := paging{Page: page, Pages: max(1, (len(items)+size-1)/size), Total: len(items)}
	if page > p.Pages || len(items) == 0 {
		return []T{}, p, nil
	}
	return items[(page-1)*size : min(page*size, len(items))], p, nil
}

// A pager links to a table's other pages.
type pager struct {
	paging
	Previous, Next string // empty at the ends
}

func newPager(p paging, f filter, anchor string) pager {
	link := func(page int) string {
		query := f.query()
		query.Set("page", strconv.Itoa(page))
		return "?" + query.Encode() + "#" + anchor
	}
	links := pager{paging: p}
	if p.Page > 1 {
		links.Previous = link(min(p.Page-1, p.Pages))
	}
	if p.Page < p.Pages {
		links.Next = link(p.Page + 1)
	}
	return links
}

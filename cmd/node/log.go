package main

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// Of the warnings with one message, so many are logged in each period.
const (
	warningsPerPeriod = 3
	warningPeriod     = 5 * time.Minute
)

// A sparingHandler keeps one cause, such as a peer that is down, from being logged for every
// auction and every try. It limits the warnings that name both an auction and an error. The
// rest of those become debug records, and the next one that passes counts them. Errors all pass.
type sparingHandler struct {
	slog.Handler
	keys    []string // of the attributes that the logger adds
	repeats *repeats
}

// repeats counts warnings by their message, of which the program has only a few.
type repeats struct {
	mu        sync.Mutex
	byMessage map[string]repeat
}

type repeat struct {
	since           time.Time
	logged, leftOut int
}

func spareWarnings(h slog.Handler) slog.Handler {
	return sparingHandler{Handler: h, repeats: &repeats{byMessage: map[string]repeat{}}}
}

// WithAttrs implements [slog.Handler].
func (h sparingHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.Handler = h.Handler.WithAttrs(attrs)
	h.keys = slices.Clone(h.keys)
	for _, a := range attrs {
		h.keys = append(h.keys, a.Key)
	}
	return h
}

// Handle implements [slog.Handler].
func (h sparingHandler) Handle(ctx context.Context, r slog.Record) error {
	if r.Level != slog.LevelWarn || !h.has(r, "auction") || !h.has(r, "error") {
		return h.Handler.Handle(ctx, r)
	}
	pass, leftOut := h.repeats.admit(r.Message, r.Time)
	if leftOut > 0 {
		r = r.Clone()
		r.AddAttrs(slog.Int("more_like_this", leftOut))
	}
	if !pass {
		r.Level = slog.LevelDebug
	}
	if !h.Enabled(ctx, r.Level) {
		return nil
	}
	return h.Handler.Handle(ctx, r)
}

func (h sparingHandler) has(r slog.Record, key string) bool {
	found := slices.Contains(h.keys, key)
	for a := range r.Attrs {
		found = found || a.Key == key
	}
	return found
}

// admit reports whether a warning passes and, if so, how many did not since the last.
func (rs *repeats) admit(message string, now time.Time) (pass bool, leftOut int) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	r := rs.byMessage[message]
	if now.Sub(r.since) >= warningPeriod {
		leftOut = r.leftOut
		r = repeat{since: now}
	}
	pass = r.logged < warningsPerPeriod
	if pass {
		r.logged++
	} else {
		r.leftOut++
	}
	rs.byMessage[message] = r
	return pass, leftOut
}

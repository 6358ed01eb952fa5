package core

import (
	"context"
	"log/slog"
)

// A Complainer logs a warning once for each new cause. It is for one goroutine.
type Complainer struct {
	Log     *slog.Logger
	Message string

	last string
}

// Note logs the error, unless it is nil, repeats the last, or comes of the end of ctx.
func (c *Complainer) Note(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil && err.Error() != c.last {
		c.last = err.Error()
		c.Log.Warn(c.Message, "error", err)
	}
}

package simulation

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"auctioneer/internal/cluster/node"
	"auctioneer/mpc"
)

// A logbook is one process's log. It tells the world of the node's steps.
type logbook struct {
	life  *life
	attrs string
}

func (logbook) Enabled(context.Context, slog.Level) bool { return true }

func (b logbook) WithGroup(string) slog.Handler { return b }

func (b logbook) WithAttrs(attrs []slog.Attr) slog.Handler {
	return logbook{b.life, b.attrs + fmt.Sprint(attrs)}
}

func (b logbook) Handle(_ context.Context, r slog.Record) error {
	l, w := b.life, b.life.w
	if l.dead.Load() {
		return nil
	}
	line, step := r.Message+" "+b.attrs, ""
	var errs []error
	r.Attrs(func(a slog.Attr) bool {
		if line += " " + a.String(); a.Key == node.StepKey {
			step = a.Value.String()
		} else if err, ok := a.Value.Any().(error); ok {
			errs = append(errs, err)
		}
		return true
	})
	w.note("%s: %s", names[l.member], line)
	w.locked(func() { w.keep(l.member, inLog, []byte(line)) })
	if strings.HasPrefix(r.Message, "a check has failed") {
		l.failedCheck.Store(true)
	}
	if strings.HasPrefix(r.Message, "an attempt failed") {
		l.inTheWay.Store(strings.Contains(line, "stop this node until"))
	}
	if l.honest() {
		w.weighWords(names[l.member], line)
		for _, err := range errs {
			w.weighError(l, err, strings.Contains(b.attrs, "auction="))
		}
	}
	if step != "" {
		w.reach(l.member, moment(step))
	}
	return nil
}

// accusation finds the words in which a node or a client says that a node lied.
var accusation = regexp.MustCompile(`(\w+) (gave a false|sent a false|sent malformed|sent envelopes|sent a \w+ of the wrong|relayed a forged|` +
	`describes an auction falsely|answered about another|confirms another|groups the same)|invalid signature by (\w+)`)

// weighError judges an error in an honest node's log. Only a check that fails in the
// auction bars its recovery, and not one in the making of the cluster's key.
func (w *world) weighError(l *life, err error, inAuction bool) {
	who := names[l.member]
	if !errors.Is(err, mpc.ErrIntegrity) {
		return
	}
	w.see("a failed check")
	if inAuction && errors.As(err, new(*mpc.CheatError)) {
		l.failedCheck.Store(true)
		w.reach(l.member, finding)
	}
	if w.liar == nobody {
		w.violate(Unstoppable, "no node cheats, and %s finds: %v", who, err)
		return
	}
	suspected := strings.Contains(err.Error(), names[w.liar])
	if cheat, ok := errors.AsType[*mpc.CheatError](err); ok && cheat.Names != nil {
		suspected = slices.ContainsFunc(cheat.Suspects, func(party int) bool { return cheat.Names[party] == names[w.liar] })
	}
	if !suspected {
		w.violate(Blame, "%s does not suspect %s: %v", who, names[w.liar], err)
	}
}

// weighWords judges what somebody honest says. What it quotes of the liar is the liar's.
func (w *world) weighWords(who, text string) {
	namesLiar := w.liar != nobody && strings.Contains(text, names[w.liar])
	if namesLiar {
		text, _, _ = strings.Cut(text, names[w.liar]+" says:")
	}
	for _, found := range accusation.FindAllStringSubmatch(text, -1) {
		if found[3] != "" && namesLiar {
			continue // the liar has shown a document with somebody's signature spoilt
		}
		if accused := slices.Index(names[:], found[1]+found[3]); accused != nobody && accused != w.liar {
			w.violate(Blame, "%s accuses %s: %s", who, names[accused], text)
		}
	}
}

// told notes what a client's command came to.
func (w *world) told(who, what string, err error) {
	if w.ctx.Err() == nil {
		w.note("%s: %s: %v", who, what, err)
		w.weighWords(who, fmt.Sprint(what, " ", err))
	}
}

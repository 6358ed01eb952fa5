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

// A logHandler is one process's log. It tells the world of the node's steps.
type logHandler struct {
	process *process
	attrs   string
}

func (logHandler) Enabled(context.Context, slog.Level) bool { return true }

func (b logHandler) WithGroup(string) slog.Handler { return b }

func (b logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return logHandler{b.process, b.attrs + fmt.Sprint(attrs)}
}

func (b logHandler) Handle(_ context.Context, r slog.Record) error {
	l, w := b.process, b.process.w
	if l.dead.Load() {
		return nil
	}
	line, step := r.Message+" "+b.attrs, ""
	var errs []error
	peer := nobody
	r.Attrs(func(a slog.Attr) bool {
		if line += " " + a.String(); a.Key == node.StepKey {
			step = a.Value.String()
		} else if a.Key == "peer" {
			peer = slices.Index(names[:], a.Value.String())
		} else if err, ok := a.Value.Any().(error); ok {
			errs = append(errs, err)
		}
		return true
	})
	w.note("%s: %s", names[l.member], line)
	w.locked(func() { w.keep(trace{member: l.member, medium: inLog}, []byte(line)) })
	if strings.HasPrefix(r.Message, "a check has failed") && !w.spare() {
		l.notePeersCheck(r.Message, peer)
	}
	if strings.HasPrefix(r.Message, "an attempt failed") {
		l.advisedToStop.Store(strings.Contains(line, "stop this node until"))
	}
	if l.honest() {
		w.judgeText(names[l.member], line)
		for _, err := range errs {
			w.judgeError(l, err, strings.Contains(b.attrs, "auction="))
		}
	}
	if step != "" {
		w.observeStep(l, node.Step(step))
		w.reach(l.member, moment(step))
	}
	return nil
}

// noteOwnCheck notes whom a check that failed in an attempt counts against. An alarm is
// only a peer's word, which it may have passed on, and may take back.
func (l *process) noteOwnCheck(cheat *mpc.CheatError) {
	switch {
	case len(cheat.Suspects) == 1 && cheat.Names != nil:
		l.suspects.Or(uint32(only(slices.Index(names[:], cheat.Names[cheat.Suspects[0]]))))
	case cheat.Reporter == "":
		l.suspects.Or(uint32(everyone))
	}
}

// notePeersCheck does the same for a peer's answer that fails a check, and for an honest
// peer's word of one.
func (l *process) notePeersCheck(message string, peer int) {
	switch {
	case strings.Contains(message, "on a peer's answer"):
		l.suspects.Or(uint32(only(peer)))
	case peer != l.w.liar && l.durable().Computed:
		l.suspects.Or(uint32(only(third(l.member, peer))))
	}
}

// suspects are those against whom a stored check of the node's own counts.
func (s stored) suspects() (suspects parties) {
	if s.FailedCheck {
		return everyone
	}
	for _, suspicion := range s.Suspicions {
		if suspicion.Reporter == "" {
			suspects |= only(slices.Index(names[:], suspicion.Suspect))
		}
	}
	return suspects
}

// accusation finds the words in which a node or a client says that a node lied.
var accusation = regexp.MustCompile(`(\w+) (gave a false|sent a false|sent malformed|sent envelopes|sent a \w+ of the wrong|relayed a forged|` +
	`describes an auction falsely|answered about another|confirms another|groups the same)|invalid signature by (\w+)`)

// judgeError judges an error in an honest node's log. Only a check that fails in the
// auction bars its recovery, and not one in the making of the cluster's key.
func (w *world) judgeError(l *process, err error, inAuction bool) {
	who := names[l.member]
	if !errors.Is(err, mpc.ErrIntegrity) {
		return
	}
	w.see("a failed check")
	if cheat, ok := errors.AsType[*mpc.CheatError](err); ok && inAuction {
		l.noteOwnCheck(cheat)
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

// judgeText judges what somebody honest says. What it quotes of the liar is the liar's.
func (w *world) judgeText(who, text string) {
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
		w.judgeText(who, fmt.Sprint(what, " ", err))
	}
}

//go:build browser

package page

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

var screenshots = flag.String("screenshots", "", "a `folder` in which to save what the browser shows")

// A tab visits a world's page. At the end of the test it must have asked nobody else for
// anything, put nothing after a path, and have had nothing to complain of.
type tab struct {
	*world
	ctx     context.Context
	profile string // the browser's folder

	mu                   sync.Mutex
	requests, complaints []string
}

func newTab(w *world) *tab {
	b := &tab{world: w, profile: w.TempDir()}
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	w.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.UserDataDir(b.profile),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	w.Cleanup(cancel)
	b.ctx, cancel = chromedp.NewContext(ctx)
	w.Cleanup(cancel)
	b.do(chromedp.EmulateViewport(1200, 900))
	require.NoError(w, chromedp.Listen(b.ctx, b.note))
	must(chromedp.CallBrowser(b.ctx, browser.SetPermission, browser.SetPermissionParams{
		Permission: &browser.PermissionDescriptor{Name: "clipboard-write"}, Setting: browser.PermissionSettingGranted,
	}))
	w.Cleanup(func() {
		b.close()
		require.Empty(w, b.complaints)
		require.Contains(w, b.requests, w.server.Address()+"web/page.js")
		for _, url := range b.requests {
			require.True(w, strings.HasPrefix(url, w.server.origin()+"/") && !strings.ContainsAny(url, "?#") || strings.HasPrefix(url, "data:"), url)
		}
	})
	b.do(chromedp.Navigate(w.server.invitationAddress()))
	return b
}

// close lets the browser write out all that it keeps.
func (b *tab) close() {
	if b.ctx.Err() == nil {
		require.NoError(b, chromedp.Cancel(b.ctx))
	}
}

func (b *tab) note(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, e.Request.URL)
	case *cdplog.EventEntryAdded:
		// The tests have requests refused, and stop the program. Hints to developers are no complaints.
		if !strings.Contains(e.Entry.Text, "422") && !strings.Contains(e.Entry.Text, "ERR_CONNECTION_REFUSED") && e.Entry.Level != "verbose" {
			b.complaints = append(b.complaints, e.Entry.Text)
		}
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, fmt.Sprint(e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
	case *cdppage.EventJavascriptDialogOpening:
		b.complaints = append(b.complaints, fmt.Sprint("a dialog opened: ", e.Type))
	}
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	require.NoError(b, chromedp.Do(b.ctx, steps...))
}

func evaluate[T any](b *tab, format string, args ...any) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	require.NoError(b, err)
	return value
}

// until waits for a condition, through any loading of the page.
func (b *tab) until(format string, args ...any) {
	b.Helper()
	condition := fmt.Sprintf(`document.readyState === "complete" && Boolean(`+format+")", args...)
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if holds, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](condition)); holds {
			return
		} else if time.Now().After(deadline) {
			b.Fatalf("%s never held on this page:\n%.3000s", condition, b.text("body"))
		}
	}
}

// see waits until some visible element has the text.
func (b *tab) see(selector, text string) {
	b.Helper()
	b.until(`[...document.querySelectorAll(%q)].some(e => e.checkVisibility() && e.innerText.includes(%q))`, selector, text)
}

func (b *tab) text(selector string) string {
	return evaluate[string](b, `document.querySelector(%q).innerText`, selector)
}

func (b *tab) fields() []string {
	return evaluate[[]string](b, `[...document.querySelectorAll("#entries input")].map(e => e.value)`)
}

func (b *tab) keys(keys ...string) { b.do(chromedp.KeyEvent(strings.Join(keys, ""))) }

// tabTo presses Tab, or Shift and Tab if the element is behind, until it has the focus.
func (b *tab) tabTo(selector string) {
	b.Helper()
	b.until(`document.querySelector(%q)?.checkVisibility()`, selector)
	for range 30 {
		switch evaluate[int](b, `document.activeElement.compareDocumentPosition(document.querySelector(%q)) & 6`, selector) {
		case 0:
			return
		case 2:
			b.do(chromedp.KeyEvent(kb.Tab, chromedp.KeyModifiers(chromedp.ModifierShift)))
		default:
			b.keys(kb.Tab)
		}
	}
	b.Fatalf("the keyboard does not reach %s", selector)
}

// press works a link or a button by keyboard.
func (b *tab) press(selector string) {
	b.Helper()
	b.tabTo(selector)
	b.keys(kb.Enter)
}

func (b *tab) unlock() {
	b.tabTo("#passphrase")
	b.keys(passphrase, kb.Enter)
	b.until(`!document.querySelector("#unlock")`)
}

// paste goes through the browser's clipboard, into the field that has the focus.
func (b *tab) paste(text string) {
	evaluate[bool](b, `navigator.clipboard.writeText(%q).then(() => true)`, text)
	must(chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Commands: []string{"paste"}}))
}

func (b *tab) upload(path string) {
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{path}))
}

// look shows the page on a dark phone and a light desktop. It must fit on both.
func (b *tab) look(name string) {
	for _, screen := range []struct {
		name, scheme  string
		width, height int64
	}{{"phone", "dark", 380, 740}, {"desktop", "light", 1200, 900}} {
		must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: screen.scheme}},
		}))
		b.do(chromedp.EmulateViewport(screen.width, screen.height))
		require.LessOrEqual(b, evaluate[int64](b, "document.documentElement.scrollWidth"), screen.width, "%s on a %s", name, screen.name)
		if *screenshots != "" {
			picture := must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))
			require.NoError(b, os.WriteFile(filepath.Join(*screenshots, name+"-"+screen.name+".png"), picture, 0o644))
		}
	}
}

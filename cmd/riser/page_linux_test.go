//go:build peer

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/guesttest"
)

// A browser is one tab of Chromium, worked through its DevTools protocol on a pipe.
type browser struct {
	*testing.T
	requests *os.File
	replies  *bufio.Reader
	session  string
	serial   int
	events   []string // the names of those so far
}

func startBrowser(t *testing.T) *browser {
	theirRequests, requests, err := os.Pipe()
	require.NoError(t, err)
	replies, theirReplies, err := os.Pipe()
	require.NoError(t, err)
	profile, err := os.MkdirTemp("", "chromium")
	require.NoError(t, err)
	chromium := exec.Command("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--remote-debugging-pipe",
		"--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="+profile)
	chromium.ExtraFiles = []*os.File{theirRequests, theirReplies}
	require.NoError(t, chromium.Start())
	_, _ = theirRequests.Close(), theirReplies.Close()
	t.Cleanup(func() {
		_ = requests.Close() // which ends it
		_ = chromium.Wait()
		_ = os.RemoveAll(profile)
	})
	require.NoError(t, replies.SetReadDeadline(time.Now().Add(5*time.Minute)))
	b := &browser{T: t, requests: requests, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url": "about:blank"}`)["targetId"]
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId": %q, "flatten": true}`, target))["sessionId"].(string)
	return b
}

func (b *browser) call(method, parameters string) map[string]any {
	b.serial++
	request := map[string]any{"id": b.serial, "method": method, "params": json.RawMessage(parameters)}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	data, err := json.Marshal(request)
	require.NoError(b, err)
	_, err = b.requests.Write(append(data, 0))
	require.NoError(b, err)
	for {
		data, err := b.replies.ReadBytes(0)
		require.NoError(b, err)
		var reply struct {
			ID            int
			Method        string
			Result, Error map[string]any
		}
		require.NoError(b, json.Unmarshal(data[:len(data)-1], &reply))
		if reply.ID == b.serial {
			require.Empty(b, reply.Error)
			return reply.Result
		}
		b.events = append(b.events, reply.Method)
	}
}

// value evaluates JavaScript, in which one(SELECTOR) and all(SELECTOR) find elements.
func (b *browser) value(expression string) any {
	const helpers = "{ const one = s => document.querySelector(s), all = s => [...document.querySelectorAll(s)]; %s }"
	text, _ := json.Marshal(fmt.Sprintf(helpers, expression))
	result := b.call("Runtime.evaluate", fmt.Sprintf(`{"expression": %s, "returnByValue": true}`, text))
	require.Nil(b, result["exceptionDetails"], expression)
	return result["result"].(map[string]any)["value"]
}

// echoing is a guest that sends back what it reads on COM1, for ever.
const echoing = "\x66\xba\xfd\x03\xec\xa8\x01\x74\xf7\x66\xba\xf8\x03\xec\xee\xeb\xef"

func TestThePageInChromium(t *testing.T) {
	const markup = `</pre><script>document.title = "run"</script><img src=x onerror=alert(1)> &amp; {{.}} -->`
	p := newProject(t, map[string]string{
		"1 <b>.test.yaml": fmt.Sprintf("kernel: %s\ntimeout: 50ms\nsteps: [type: %q]\n", guesttest.File(t, "echo", guesttest.Flat(echoing)), "\n"+markup+"\x1b[2J"),
		"2.test.yaml":     "cards: [edu]\nsteps:\n - write: {bar: 0, offset: 4, value: 0x1234}\n - wait: 1s\n - read: {bar: 0, offset: 4, value: 5}\n",
		"3.test.yaml":     quickTest,
	})
	p.start("riser", "test", "--report", "page.html").ends(1)

	b := startBrowser(t)
	for _, domain := range []string{"Network", "Log"} {
		b.call(domain+".enable", "{}")
	}
	b.call("Page.navigate", fmt.Sprintf(`{"url": "file://%s"}`, p.path("page.html")))
	p.eventually("the page loaded", func() bool { return b.value(`document.title != "" && document.readyState == "complete"`) == true })

	assert.Equal(t, "riser test: 1 passed, 2 failed", b.value("document.title"))
	assert.Equal(t, "\n"+markup+"␛[2J", b.value(`one("#test-1 .console").textContent`))
	assert.Equal(t, "failed 1 <b>", b.value(`one("#test-1 h3").textContent`))
	assert.Empty(t, b.value(`all("script, img, b").map(e => e.tagName)`))
	assert.Contains(t, b.value(`one("#test-2 .transactions").textContent`), "memory read of 0xfeb00004 = 0xffffedcb")

	assert.Subset(t, b.value(`all('#test-2 [data-pin="AD"] text').map(e => e.textContent)`), []any{"00001234", "feb00004", "ffffedcb"})
	assert.Equal(t, "memory read", b.value(`all("#test-2 .command").at(-1).textContent`))
	assert.Equal(t, 1.0, b.value(`all("#test-2 .gap").length`))
	assert.Equal(t, true, b.value(`all("#test-2 [data-pin]").every(e => e.getBBox().width > 1000)`), "each pin is drawn")

	for _, width := range []int{1280, 375} {
		b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": 800, "deviceScaleFactor": 1, "mobile": false}`, width))
		assert.Equal(t, true, b.value("document.documentElement.scrollWidth <= innerWidth"), "the page fits in %d pixels", width)
		assert.Equal(t, true, b.value(`const x = one(".end").getBoundingClientRect().x; x > 0 && x < innerWidth`), "the failure is in sight")
	}

	const shown = `all("tbody tr").filter(e => e.offsetHeight > 0).length`
	assert.Equal(t, 3.0, b.value(shown))
	assert.Equal(t, 2.0, b.value(`one("#only").click(); `+shown))
	assert.Equal(t, "test-2", b.value(`all("tbody a").at(-1).click(); one(":target").id`))

	requests := 0
	for _, event := range b.events {
		if assert.NotEqual(t, "Log.entryAdded", event); event == "Network.requestWillBeSent" {
			requests++
		}
	}
	assert.Equal(t, 1, requests, "the page needs no other file")
}

package serial

import "regexp"

// Linux's last words, after which it spins for ever with interrupts on. The
// console is the only place where that shows.
var linuxPanic = regexp.MustCompile(`^(?:\[[^\]]*\] ?)*---\[ end Kernel panic - not syncing: (.*?)(?: \]---)?\r?$`)

// maxWatchedLine is how much of a line is kept, and so of a panic's reason.
const maxWatchedLine = 400

// watchForPanic fails the run at the end of the line that closes a panic.
func (u *UART) watchForPanic(value byte) {
	line := &u.state.Line
	if value != '\n' {
		if len(*line) < maxWatchedLine {
			*line = append(*line, value)
		}
		return
	}
	if match := linuxPanic.FindSubmatch(*line); match != nil {
		u.socket.Fail("the guest's kernel panicked: %q", match[1])
	}
	*line = (*line)[:0]
}

//go:build peer

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/guesttest"
)

func timed(b *testing.B, arguments ...string) float64 {
	start := time.Now()
	output, err := exec.Command("riser", arguments...).CombinedOutput()
	require.NoError(b, err, "%s", output)
	return time.Since(start).Seconds()
}

// BenchmarkRestore compares two ways to a shell's answer to one command, with both VHDL cards plugged in.
func BenchmarkRestore(b *testing.B) {
	linux, snapshot := guesttest.Linux(b), filepath.Join(b.TempDir(), "booted.snapshot")
	run := func(steps string, flags ...string) float64 {
		return timed(b, append(flags, "--config", guesttest.File(b, "steps.yaml", []byte("steps: ["+steps+", finish]")))...)
	}
	machine := []string{"run", "--card", "edu", "--card", "uart", "--kernel", linux + "/vmlinuz", "--initrd", linux + "/initrd", "--append", "console=ttyS0 quiet"}
	const prompt, command = `expect: "/ # "`, `type: "echo $((6 * 7))\n", expect: "42"`
	run(prompt+", save: "+snapshot, machine...)
	var booting, restoring float64
	for b.Loop() {
		booting += run(prompt+", "+command, machine...)
		restoring += run(command, "run", "--restore", snapshot)
	}
	b.ReportMetric(booting/restoring, "x-boot")
	b.ReportMetric(restoring/float64(b.N), "s/restore")
}

// BenchmarkCampaign shows how a campaign's cost grows, and how many cores it keeps busy.
func BenchmarkCampaign(b *testing.B) {
	peak := regexp.MustCompile(`VmHWM:\s*(\d+)`)
	for _, faults := range []int{100, 1000} {
		b.Run(fmt.Sprint(faults, "-faults"), func(b *testing.B) {
			for b.Loop() {
				campaign := exec.Command("riser", "campaign", "--card", "edu", "--kernel", guesttest.Shipped(b, "edu"), "--faults", strconv.Itoa(faults))
				campaign.Dir = b.TempDir()
				start, ended, kibibytes := time.Now(), make(chan error), 0
				require.NoError(b, campaign.Start())
				go func() { ended <- campaign.Wait() }()
				for running := true; running; {
					select {
					case err := <-ended:
						require.NoError(b, err)
						running = false
					case <-time.After(100 * time.Millisecond):
						status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", campaign.Process.Pid))
						if match := peak.FindSubmatch(status); match != nil {
							kibibytes, _ = strconv.Atoi(string(match[1]))
						}
					}
				}
				wall, state := time.Since(start).Seconds(), campaign.ProcessState
				b.ReportMetric(float64(faults)/wall, "faults/s")
				b.ReportMetric((state.UserTime()+state.SystemTime()).Seconds()/wall, "cores")
				b.ReportMetric(float64(kibibytes)/1024, "MiB")
			}
		})
	}
}

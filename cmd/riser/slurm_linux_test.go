//go:build peer

package main

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The daemons listen only on the address of this host's name, which is loopback on Debian.
const slurmConf = `ClusterName=riser
SlurmctldHost=localhost(HOST)
SlurmctldPort=%d
SlurmUser=USER
SlurmdUser=USER
AuthType=auth/munge
AuthInfo=socket=DIR/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool-%%n
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/%%n.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
NodeName=one NodeHostname=localhost NodeAddr=HOST Port=%d CPUs=2
NodeName=two NodeHostname=localhost NodeAddr=HOST Port=%d CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
`

// startSlurm starts a cluster of two nodes, and returns the variable that leads to it.
func startSlurm(t *testing.T) string {
	folder, err := os.MkdirTemp("", "slurm") // a socket's path must be short
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	me, err := user.Current()
	require.NoError(t, err)
	name, _ := os.Hostname()
	address, err := net.ResolveIPAddr("ip4", name)
	require.NoError(t, err)

	var ports []any
	var listeners []net.Listener
	for range 3 {
		listener, err := net.Listen("tcp", net.JoinHostPort(address.String(), "0"))
		require.NoError(t, err)
		ports, listeners = append(ports, listener.Addr().(*net.TCPAddr).Port), append(listeners, listener)
	}
	for _, listener := range listeners {
		require.NoError(t, listener.Close())
	}

	p := &project{t, folder, []string{"SLURM_CONF=" + filepath.Join(folder, "slurm.conf")}}
	p.write("slurm.conf", strings.NewReplacer("DIR", folder, "USER", me.Username, "HOST", address.String()).Replace(fmt.Sprintf(slurmConf, ports...)))
	require.NoError(t, os.WriteFile(p.path("munge.key"), []byte(rand.Text()+rand.Text()), 0o600))
	require.NoError(t, os.Chmod(folder, 0o755))
	daemon := func(words ...string) {
		words[0] = "/usr/sbin/" + words[0]
		d := p.start(words...)
		t.Cleanup(func() {
			_ = d.Process.Signal(syscall.SIGTERM)
			if _ = d.Wait(); t.Failed() {
				t.Logf("%v:\n%s", words, d.output())
			}
		})
	}
	daemon("munged", "--foreground", "--socket="+p.path("munge.socket"), "--key-file="+p.path("munge.key"),
		"--pid-file="+p.path("munge.pid"), "--seed-file="+p.path("munge.seed"))
	p.eventually("munged listened", func() bool {
		_, err := os.Stat(p.path("munge.socket"))
		return err == nil
	})
	daemon("slurmctld", "-D")
	daemon("slurmd", "-D", "-N", "one")
	daemon("slurmd", "-D", "-N", "two")
	p.eventually("both nodes were up", func() bool {
		sinfo := p.start("sinfo", "--noheader", "--Node", "--format=%t")
		return sinfo.Wait() == nil && sinfo.output() == "idle\nidle\n"
	})
	return p.env[0]
}

var submitted = regexp.MustCompile(`submitted Slurm job array (\d+)`)

// array waits until a run has submitted an array, and returns its number.
func (r *process) array() string {
	r.project.eventually("an array was submitted", func() bool { return submitted.MatchString(r.output()) })
	return submitted.FindStringSubmatch(r.output())[1]
}

func (p *project) assertNothingIsLeft() {
	p.eventually("the queue was empty", func() bool { return p.start("squeue", "--noheader").ends(0) == "" })
	left, _ := filepath.Glob(p.path(".riser-farm-*"))
	assert.Empty(p, left)
}

func TestSlurm(t *testing.T) {
	cluster := startSlurm(t)
	onCluster := func(t *testing.T, files map[string]string) *project {
		p := newProject(t, files)
		p.env = []string{cluster}
		return p
	}

	t.Run("a suite gives the local results", func(t *testing.T) {
		p := onCluster(t, mixedSuite)
		p.start("riser", "test", "--json", "local.json").ends(1)
		p.start("riser", "test", "--json", "slurm.json", "--executor", "slurm", "--report", "page.html", "--work-dir", `it's a %j "folder"`).ends(1)
		assert.Equal(t, p.verdicts("local.json"), p.verdicts("slurm.json"))
		assert.Contains(t, p.read("page.html"), `data-pin="FRAME#"`)
		jobs := p.start("squeue", "--noheader", "--states=all", "--format=%N").ends(0)
		assert.Subset(t, strings.Fields(jobs), []string{"one", "two"})
		p.assertNothingIsLeft()
	})

	t.Run("a lost job is run again", func(t *testing.T) {
		p := onCluster(t, map[string]string{"a.test.yaml": quickTest, "b.test.yaml": gatedTest, "c.test.yaml": quickTest})
		pass, run := p.shutGate(), p.start("riser", "test", "--executor", "slurm", "--jobs", "1")
		pass()
		p.start("scancel", "--signal=KILL", "--full", run.array()).ends(0)
		output := run.ends(0)
		assert.Equal(t, 1, strings.Count(output, "a job was lost"), output)
		assert.Equal(t, 1, strings.Count(output, "ok      a "))
		assert.Contains(t, output, "3 tests: 3 passed")
	})

	t.Run("Ctrl-C cancels the jobs", func(t *testing.T) {
		p := onCluster(t, map[string]string{"a.test.yaml": "cards: [edu-native]\ntimeout: 1h\nsteps: [poll: {bar: 0, value: 0}]\nmatrix: {memory: [8, 9, 10, 11, 12, 13]}\n"})
		run := p.start("riser", "test", "--executor", "slurm")
		p.eventually("a task ran", func() bool { return p.start("squeue", "--noheader", "--states=running").ends(0) != "" })
		require.NoError(t, run.Process.Signal(syscall.SIGINT))
		run.ends(130)
		assert.Empty(t, p.start("squeue", "--noheader", "--states=pending,running").ends(0))
		p.assertNothingIsLeft()
	})

	t.Run("a campaign that was killed resumes, and gives the local results", func(t *testing.T) {
		p := onCluster(t, nil)
		campaign := strings.Fields("riser campaign --card edu --kernel edu.elf --faults 30")
		p.start(append(campaign, "--results", "local.csv")...).ends(0)
		campaign = append(campaign, "--results", "slurm.csv", "--journal", "journal", "--executor", "slurm", "--jobs", "1")
		first := p.start(campaign...)
		first.array()
		p.eventually("a fault was done", func() bool { return strings.Contains(p.read("journal"), `"outcome"`) })
		require.NoError(t, first.Process.Kill())
		first.ends(-1)
		assert.Contains(t, p.start(append(campaign, "--jobs", "4")...).ends(0), "resuming from journal")
		assert.ElementsMatch(t, strings.Split(p.read("local.csv"), "\n"), strings.Split(p.read("slurm.csv"), "\n"))
		p.assertNothingIsLeft()
	})

	t.Run("what sbatch refuses is told", func(t *testing.T) {
		p := onCluster(t, map[string]string{"a.test.yaml": quickTest})
		assert.Contains(t, p.start("riser", "test", "--executor", "slurm", "--slurm-option=--partition=absent").ends(2), "invalid partition")
		p.assertNothingIsLeft()
	})
}

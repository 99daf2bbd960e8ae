package farm

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestMain is also the program of the jobs, whose first argument says what to do.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || strings.HasPrefix(os.Args[1], "-") {
		os.Exit(m.Run())
	}
	switch what, rest := os.Args[1], os.Args[2:]; what {
	case "print":
		fmt.Print(strings.Join(rest, "|"))
	case "exit":
		status, _ := strconv.Atoi(rest[0])
		os.Exit(status)
	case "hang":
		signal.Ignore(syscall.SIGTERM)
		fallthrough
	case "sleep":
		time.Sleep(time.Hour)
	case "die": // unless the file is there
		if _, err := os.Stat(rest[0]); err != nil {
			_ = os.WriteFile(rest[0], nil, 0o666)
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			time.Sleep(time.Hour)
		}
	}
}

func open(t *testing.T, jobs uint) *Farm {
	program, err := os.Executable()
	require.NoError(t, err)
	f, err := Open(Settings{Jobs: jobs, Program: program, WorkDir: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(f.Close)
	return f
}

// printing returns a plan whose jobs print their indexes, and its outcomes.
func printing(count int) (Plan[string], map[int]string) {
	outcomes := map[int]string{}
	return Plan[string]{
		Count: count,
		Job:   func(i int) Job { return Job{Args: []string{"print", strconv.Itoa(i)}} },
		Judge: func(_ int, exit Exit) string {
			output, _ := os.ReadFile(exit.Stdout())
			return string(output)
		},
		Done: func(i int, outcome string) error {
			outcomes[i] += outcome
			return nil
		},
	}, outcomes
}

func only(t *testing.T, job Job) (exit Exit, notices []string) {
	require.NoError(t, Run(t.Context(), open(t, 1), Plan[Exit]{
		Count:  1,
		Job:    func(int) Job { return job },
		Judge:  func(_ int, e Exit) Exit { return e },
		Done:   func(_ int, e Exit) error { exit = e; return nil },
		Notice: func(message string) { notices = append(notices, message) },
	}))
	return exit, notices
}

func TestEachJobRunsOnceAndLeavesNothing(t *testing.T) {
	const workers = 3
	f := open(t, workers)
	plan, outcomes := printing(20)
	judge := plan.Judge
	plan.Judge = func(i int, exit Exit) string {
		folders, _ := os.ReadDir(f.Folder())
		assert.LessOrEqual(t, len(folders), workers)
		return judge(i, exit)
	}
	require.NoError(t, Run(t.Context(), f, plan))
	for i := range plan.Count {
		assert.Equal(t, strconv.Itoa(i), outcomes[i])
	}
	folders, _ := os.ReadDir(f.Folder())
	assert.Empty(t, folders)
}

func TestArgumentsArriveAsTheyAre(t *testing.T) {
	f := open(t, 1)
	plan, outcomes := printing(1)
	plan.Job = func(int) Job { return Job{Args: []string{"print", "$(a) 'b' \xff", "--x=" + Shared + "/s", Own}} }
	require.NoError(t, Run(t.Context(), f, plan))
	assert.Equal(t, "$(a) 'b' \xff|--x="+f.Folder()+"/s|"+filepath.Join(f.Folder(), "1"), outcomes[0])
}

func TestShardsPartitionTheJobs(t *testing.T) {
	for n := 1; n <= 9; n++ {
		var all []int
		for i := 1; i <= n; i++ {
			var shard Shard
			require.NoError(t, shard.UnmarshalText(fmt.Appendf(nil, "%d/%d", i, n)))
			own := slices.DeleteFunc([]int{0, 1, 2, 3, 4, 5, 6}, func(index int) bool { return !shard.Has(index) })
			assert.Len(t, own, shard.Size(7))
			all = append(all, own...)
		}
		assert.ElementsMatch(t, []int{0, 1, 2, 3, 4, 5, 6}, all)
	}
	for _, text := range []string{"", "1", "0/2", "3/2", "1/0", "-1/2", "a/b", "1/2/3"} {
		assert.Error(t, new(Shard).UnmarshalText([]byte(text)), text)
	}
}

func TestAFailureIsNotRunAgain(t *testing.T) {
	exit, notices := only(t, Job{Args: []string{"exit", "3"}})
	assert.Equal(t, 3, exit.Status)
	assert.Empty(t, exit.Lost)
	assert.Empty(t, notices)
}

func TestAJobThatIgnoresItsLimitIsKilled(t *testing.T) {
	t.Parallel()
	exit, notices := only(t, Job{Args: []string{"hang"}, Limit: time.Second})
	assert.True(t, exit.TimedOut)
	assert.Empty(t, notices)
}

func TestALostJobIsRunAgain(t *testing.T) {
	exit, notices := only(t, Job{Args: []string{"die", filepath.Join(t.TempDir(), "once")}})
	assert.Equal(t, 0, exit.Status)
	assert.Len(t, notices, 1)

	exit, notices = only(t, Job{Args: []string{"die", filepath.Join(t.TempDir(), "absent", "always")}})
	assert.Contains(t, exit.Lost, "killed")
	assert.Len(t, notices, attempts-1)
}

func TestEnoughCancelsTheOtherJobs(t *testing.T) {
	plan, _ := printing(100)
	plan.Job = func(i int) Job { return Job{Args: []string{[]string{"sleep", "print"}[i%2]}} }
	done := 0
	plan.Done = func(int, string) error { done++; return ErrEnough }
	require.NoError(t, Run(t.Context(), open(t, 2), plan))
	assert.Equal(t, 1, done)
}

// interrupted leaves a journal with the first four of ten jobs.
func interrupted(t *testing.T) string {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	plan, _ := printing(10)
	plan.Journal = filepath.Join(t.TempDir(), "journal")
	plan.Done = func(i int, _ string) error {
		if i == 3 {
			cancel()
		}
		return nil
	}
	require.ErrorIs(t, Run(ctx, open(t, 1), plan), context.Canceled)
	return plan.Journal
}

func TestAnInterruptedRunResumes(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Plan[string])
		ran    []int
	}{
		"as it was": {func(*Plan[string]) {}, []int{4, 5, 6, 7, 8, 9}},
		"cut in a line": {func(p *Plan[string]) {
			info, _ := os.Stat(p.Journal)
			_ = os.Truncate(p.Journal, info.Size()-5)
		}, []int{3, 4, 5, 6, 7, 8, 9}},
		"with a job's input changed": {func(p *Plan[string]) {
			job := p.Job
			p.Job = func(i int) Job { return Job{Args: job(i).Args, Inputs: map[int]string{1: "new"}[i]} }
		}, []int{1, 4, 5, 6, 7, 8, 9}},
		"from the sample of version 1, which another program wrote": {func(p *Plan[string]) {
			sample, _ := os.ReadFile("testdata/version1.journal")
			_ = os.WriteFile(p.Journal, sample, 0o666)
		}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
	} {
		t.Run(name, func(t *testing.T) {
			plan, outcomes := printing(10)
			plan.Journal = interrupted(t)
			c.change(&plan)
			var ran []int
			judge := plan.Judge
			plan.Judge = func(i int, exit Exit) string { ran = append(ran, i); return judge(i, exit) }
			require.NoError(t, Run(t.Context(), open(t, 1), plan))
			assert.Equal(t, c.ran, ran)
			for i := range plan.Count {
				assert.Equal(t, strconv.Itoa(i), outcomes[i])
			}
			assert.NoFileExists(t, plan.Journal)
		})
	}
}

func TestAnotherFileIsNotTakenForAJournal(t *testing.T) {
	plan, _ := printing(1)
	plan.Journal = filepath.Join(t.TempDir(), "notes")
	require.NoError(t, os.WriteFile(plan.Journal, []byte("mine"), 0o666))
	require.ErrorContains(t, Run(t.Context(), open(t, 1), plan), "is not a journal")
	data, _ := os.ReadFile(plan.Journal)
	assert.Equal(t, "mine", string(data))
}

func TestQuote(t *testing.T) {
	assert.Equal(t, `riser a/b.c --x=1 '' 'a b' 'it'\''s' '$x'`, Quote("riser", "a/b.c", "--x=1", "", "a b", "it's", "$x"))
}

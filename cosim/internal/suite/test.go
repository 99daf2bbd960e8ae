package suite

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/config"
)

const (
	// testVersion is the newest format of test files.
	testVersion = 1

	defaultTimeout     = 10 * bus.Second
	bootTimeout        = 60 * bus.Second // for an operating system
	defaultWallTimeout = 10 * 60 * bus.Second

	// maxChain is how many files may each start from the next.
	maxChain = 16
)

// A test is one case of a test file: the keys of "riser run", and its own. docs/testing.md is the manual.
type test struct {
	machine.Options
	Place config.Place

	Version     int      `key:"version"`
	Description string   `key:"description,name"`
	Tags        []string `key:"tag,tags"`
	Skip        string   `key:"skip"`
	From        string   `key:"from" as:"path"`
	WallTimeout bus.Time `key:"wall-timeout"`

	Exit        status  `key:"exit"`
	Error       string  `key:"error"`
	ConsoleFile string  `key:"console" as:"path"`
	Matrix      *string `key:"matrix"` // cut out before decoding, and here so that a misspelling is put right

	path, label string
}

// A status is the exit status that a test expects of riser.
type status int

// UnmarshalText explains the likely mistake, a guest's own result.
func (s *status) UnmarshalText(text []byte) error {
	if *s = status(slices.Index([]string{"0", "1", "2", "3"}, string(text))); *s < 0 {
		return fmt.Errorf(`%q is no exit status of riser: give 0 to 3; any result of a guest but 0 gives 1, and "error" can tell them apart`, text)
	}
	return nil
}

// A file is a test file, whose cases are decoded as they are needed.
type file struct {
	*config.File
	matrix *config.Matrix
}

func readFile(path string) (*file, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is no plain file, and each test's process must read it", path)
	}
	f, err := config.Read(path)
	if err == nil {
		err = f.CheckVersion(testVersion)
	}
	if err != nil {
		return nil, err
	}
	f.Names = card.Shipped()
	matrix, err := f.CutMatrix("matrix")
	return &file{f, matrix}, err
}

func (f *file) test(index int) (*test, error) {
	t := &test{path: f.Path, label: f.matrix.Label(index)}
	if err := f.Decode(t); err != nil {
		return nil, err
	}
	place := t.Place
	if err := f.matrix.Apply(index, t); err != nil {
		return nil, err
	}
	switch strings.ToLower(t.Skip) {
	case "false", "no":
		t.Skip = ""
	case "true", "yes":
		t.Skip = "as its file asks"
	}
	t.Place = place
	if problem := t.problem(); problem != "" {
		return nil, place.Errorf("%s", problem)
	}
	return t, nil
}

func (t *test) problem() string {
	switch {
	case t.Matrix != nil:
		return `"matrix" stands once, at the top of a file`
	case t.WriteDisk:
		return `a test leaves its disk's image as it is, so "write-disk" does not apply`
	case t.Interactive || t.GDB != nil:
		return `a test runs by itself, so "interactive" and "gdb" do not apply; "replay" repeats an interactive run`
	case t.From != "" && t.Restore != "":
		return `give "from" or "restore", not both`
	case t.Error != "" && t.Exit == 0:
		return `"error" is the message of a run that does not pass, so give its "exit" too`
	}
	return ""
}

// timeout returns the test's limit in simulated time, given the suite's.
func (t *test) timeout(suite bus.Time) bus.Time {
	if t.Initrd+t.Disk+t.CDROM != "" {
		return cmp.Or(t.Timeout, suite, bootTimeout)
	}
	return cmp.Or(t.Timeout, suite, defaultTimeout)
}

// readStart reads a file that tests start from.
func readStart(path string) (*test, error) {
	f, err := readFile(anchored(path))
	if err != nil {
		return nil, err
	}
	t, err := f.test(0)
	switch {
	case err != nil:
		return nil, err
	case t.label != "" || t.Exit != 0 || t.Script != "":
		return nil, t.Place.Errorf(`tests start from this file, so it cannot have "matrix", "exit" or "script"`)
	}
	return t, nil
}

// starts returns the files that a test starts from, the nearest first.
func (t *test) starts() (chain []*test, err error) {
	for last := t; last.From != ""; chain = append(chain, last) {
		if len(chain) == maxChain {
			return nil, t.Place.Errorf(`"from" leads in a circle, or through more than %d files`, maxChain)
		}
		if last, err = readStart(last.From); err != nil {
			return nil, fmt.Errorf(`%s cannot start "from" its file: %w`, t.path, err)
		}
	}
	return chain, nil
}

// snapshotName is the same for each way to write a path.
func snapshotName(path string) string {
	sum := sha256.Sum256([]byte(anchored(path)))
	return fmt.Sprintf("%x.snapshot", sum[:12])
}

// realPath returns an absolute path with no links, if there is such a file.
func realPath(path string) string {
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = here + string(filepath.Separator) + path // Join would take ".." back through a link
	}
	real, _ := filepath.EvalSymlinks(path)
	return cmp.Or(real, filepath.Clean(path))
}

// anchored is realPath for the folder only: a link to a test is a test of its own, whose paths start from the link.
func anchored(path string) string {
	return filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path))
}

// saveAtEnd makes the run end in a snapshot, after its last step.
func (t *test) saveAtEnd(path string) {
	t.Steps = append(t.leadUp(), user.Step{Save: &path}, user.Step{Finish: true})
}

// leadUp returns the steps that come before the snapshot of a file that tests start from.
func (t *test) leadUp() []user.Step {
	if end := slices.IndexFunc(t.Steps, func(s user.Step) bool { return s.Finish }); end >= 0 {
		return t.Steps[:end]
	}
	return t.Steps
}

// paths returns the settings, but for the summary, that name one file to write or else one to read.
func (t *test) paths(written bool) (paths []*string) {
	settings := reflect.ValueOf(t).Elem()
	for _, field := range reflect.VisibleFields(settings.Type()) {
		if _, isOutput := field.Tag.Lookup("output"); isOutput == written && field.Tag.Get("as") == "path" {
			if path, ok := settings.FieldByIndex(field.Index).Addr().Interface().(*string); ok && path != &t.Summary {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// outputs returns the settings that name a file to write.
func (t *test) outputs() []*string {
	paths := append(t.paths(true), &t.Summary)
	for _, step := range t.Steps {
		if path := cmp.Or(step.Screenshot, step.Save); path != nil {
			paths = append(paths, path)
		}
	}
	return slices.DeleteFunc(paths, func(path *string) bool { return *path == "" })
}

// prepareOutputs makes their folders, and keeps the cases of a matrix from writing one file.
func (t *test) prepareOutputs() {
	for _, path := range t.outputs() {
		_ = os.MkdirAll(filepath.Dir(*path), 0o777) // the run says what is wrong
		if extension := filepath.Ext(*path); t.label != "" && !strings.HasPrefix(*path, "/dev/") {
			*path = (*path)[:len(*path)-len(extension)] + "." + fileName(t.label) + extension
		}
	}
}

var unportable = regexp.MustCompile(`^\.|[^\w=,+#.-]`)

// fileName turns a label into a name that any file system takes, and that no other label has.
func fileName(label string) string {
	const longest = 100
	name := unportable.ReplaceAllString(label, "_")
	if name == label && len(name) <= longest {
		return name
	}
	sum := sha256.Sum256([]byte(label))
	return fmt.Sprintf("%.*s-%x", longest, name, sum[:4])
}

func wall(t bus.Time) time.Duration { return max(time.Duration(t/bus.Nanosecond), 1) }

// inherit takes the machine of the files that the test starts from. It is named in
// full, since a snapshot alone starts no plugin.
func (t *test) inherit() error {
	chain, err := t.starts()
	for _, start := range chain {
		config.Inherit(&t.Options, &start.Options, "saved")
		t.Plugins, t.PluginFolders = either(t.Plugins, start.Plugins), either(t.PluginFolders, start.PluginFolders)
		t.PluginChannel, t.PluginTimeout = cmp.Or(t.PluginChannel, start.PluginChannel), cmp.Or(t.PluginTimeout, start.PluginTimeout)
		if t.PluginChecksums == nil {
			t.PluginChecksums = start.PluginChecksums
		}
	}
	return err
}

func either(own, inherited []string) []string {
	if own != nil {
		return own
	}
	return inherited
}

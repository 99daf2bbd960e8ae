package suite

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/kind"
	"github.com/riser-sim/riser/cosim/internal/report"
)

const maxTests = 1_000_000

// An item is a test as the suite schedules it.
type item struct {
	name, path  string
	index       int // in its file's matrix
	description string
	tags        []string
	skip        string
	limit       time.Duration
	starts      []*item // the files that it starts from, the nearest first
	inputs      string
	invalid     error
}

// label is the name's part that tells the cases of a matrix apart.
func (it *item) label() string { return strings.TrimPrefix(it.name[len(nameOf(it.path, "")):], ":") }

// stem is a test file's path without its extensions.
func stem(path string) string {
	if kind.TestSuffix.MatchString(path) {
		return kind.TestSuffix.ReplaceAllString(path, "")
	}
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// findFiles lists the test files below some paths, each once. Hidden folders and links to folders are left out.
func findFiles(paths []string) ([]string, error) {
	var files []string
	seen := map[string]bool{}
	add := func(path string) {
		if identity := anchored(path); !seen[identity] {
			seen[identity], files = true, append(files, filepath.Clean(path))
		}
	}
	for _, root := range paths {
		info, err := os.Stat(root)
		switch {
		case err != nil:
		case !info.IsDir():
			add(root)
			err = kind.Expect(root, "a test", kind.Test, kind.Settings)
		default:
			root += string(filepath.Separator) // which follows a link
			err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
				switch {
				case err != nil:
				case path != root && entry.IsDir() && strings.HasPrefix(entry.Name(), "."):
					return fs.SkipDir
				case !entry.IsDir() && kind.TestSuffix.MatchString(path) && !strings.HasPrefix(entry.Name(), "."):
					add(path)
				}
				return err
			})
		}
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			return nil, fmt.Errorf("cannot look for tests in %s: %w", cause.Path, cause.Err)
		} else if err != nil {
			return nil, err
		}
	}
	slices.Sort(files)
	return files, nil
}

// A finder turns files into items.
type finder struct {
	*Options
	starts map[string]*item // by the names of their snapshots
	stamps map[string]string
}

// find returns the tests that the options choose, before they are sharded.
func find(o *Options) ([]*item, error) {
	filter, err := compile("--filter", o.Filters)
	if err != nil {
		return nil, err
	}
	exclude, err := compile("--exclude", o.Excludes)
	if err != nil {
		return nil, err
	}
	paths := either(o.Paths, []string{"."})
	files, err := findFiles(paths)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, fmt.Errorf(`there are no tests: no *.test.yaml is in or below %s; "riser init" writes one to start from`, farm.Quote(paths...))
	}
	f := finder{o, map[string]*item{}, map[string]string{}}
	var items []*item
	stems := map[string]string{}
	for _, path := range files {
		if other, taken := stems[stem(path)]; taken {
			return nil, fmt.Errorf("%s and %s would have one name and one recorded result: rename one", other, path)
		}
		stems[stem(path)] = path
		if items = append(items, f.itemsOf(path)...); len(items) > maxTests {
			return nil, fmt.Errorf("there are more than %d tests", maxTests)
		}
	}
	found := len(items)
	items = slices.DeleteFunc(items, func(it *item) bool {
		// A file that cannot be read may have had the tag.
		tagged := o.Tags == nil || it.invalid != nil || hasAny(it.tags, o.Tags)
		return !tagged || hasAny(it.tags, o.SkipTags) || filter != nil && !filter.MatchString(it.name) || exclude != nil && exclude.MatchString(it.name)
	})
	if len(items) == 0 {
		return nil, fmt.Errorf(`there are no tests: the filters leave none of the %d that were found; "riser test --list" names them`, found)
	}
	return items, nil
}

func hasAny(tags, wanted []string) bool {
	return slices.ContainsFunc(tags, func(tag string) bool {
		return slices.ContainsFunc(wanted, func(w string) bool { return strings.EqualFold(w, tag) })
	})
}

// compile returns a pattern that matches what any of some patterns does, or nil if there are none.
func compile(flag string, patterns []string) (*regexp.Regexp, error) {
	var groups []string
	for _, pattern := range patterns {
		if _, err := regexp.Compile(pattern); err != nil {
			return nil, fmt.Errorf("%s takes a regular expression: %w", flag, err)
		}
		groups = append(groups, "(?:"+pattern+")")
	}
	if groups == nil {
		return nil, nil
	}
	return regexp.Compile(strings.Join(groups, "|"))
}

// shorten makes the paths in a text relative if they are below the working folder. Tests have theirs absolute.
func shorten(text string) string {
	if !strings.ContainsRune(text, filepath.Separator) {
		return text
	}
	here := report.Printable(realPath(".") + string(filepath.Separator))
	return regexp.MustCompile(`(^|[\s"'(=])`+regexp.QuoteMeta(here)).ReplaceAllString(text, "$1")
}

func nameOf(path, label string) string {
	name := filepath.ToSlash(stem(path))
	if label != "" {
		name += ":" + label
	}
	return strings.ReplaceAll(report.Printable(name), "\n", " ")
}

func (f *finder) itemsOf(path string) []*item {
	file, err := readFile(anchored(path))
	if err == nil {
		err = file.Decode(new(test))
	}
	if err != nil {
		return []*item{{name: nameOf(path, ""), path: path, invalid: err}}
	}
	var items []*item
	said := map[string]bool{}
	for index := range file.matrix.Len() {
		it := &item{name: nameOf(path, file.matrix.Label(index)), path: path, index: index}
		t, err := file.test(index)
		if err == nil {
			err = f.describe(it, t)
		}
		// A mistake that many cases share is told once.
		if it.invalid = err; err == nil || !said[err.Error()] {
			items = append(items, it)
		}
		if err != nil {
			said[err.Error()] = true
		}
	}
	return items
}

func (f *finder) describe(it *item, t *test) error {
	it.description, it.tags, it.skip = t.Description, t.Tags, t.Skip
	it.limit = wall(cmp.Or(t.WallTimeout, f.WallTimeout, defaultWallTimeout))
	if f.Journal != "" {
		it.inputs = f.inputsOf(t)
	}
	if t.From == "" {
		return nil
	}
	start := f.starts[snapshotName(t.From)]
	if start == nil {
		chain, err := t.starts()
		if err != nil {
			return err
		}
		path := shorten(anchored(t.From))
		start = &item{name: nameOf(path, ""), path: path}
		if err := f.describe(start, chain[0]); err != nil {
			return err
		}
		f.starts[snapshotName(t.From)] = start
	}
	it.starts, it.inputs = append([]*item{start}, start.starts...), it.inputs+start.inputs
	return nil
}

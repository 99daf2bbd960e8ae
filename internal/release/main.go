// Release builds riser's archives and their checksums. At the root of a checkout:
//
//	go run ./internal/release [-o FOLDER] [OS/ARCH...]
//
// The version is the commit's tag, as "riser version" prints it. One commit and
// one Go toolchain always give the same bytes.
package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"debug/buildinfo"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/riser-sim/riser/internal/outfile"
)

var (
	defaultTargets = []string{"linux/amd64", "linux/arm64"}

	// companions go in each archive beside the program.
	companions = []string{"README*", "LICENSE*", "docs/*.*", "plugins/riser_plugin.h", "plugins/plugin.proto"}
)

func main() {
	folder := flag.String("o", "dist", "the `folder` to write in")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = defaultTargets
	}
	if err := release(*folder, targets); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(folder string, targets []string) error {
	if _, err := os.Stat("cmd/riser"); err != nil {
		return errors.New("run this at the root of riser's checkout")
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, target := range targets {
		name, data, err := archive(target)
		if err == nil {
			err = outfile.WriteFile(filepath.Join(folder, name), data)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return outfile.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums)
}

func archive(target string) (name string, data []byte, err error) {
	program, err := build(target)
	if err != nil {
		return "", nil, err
	}
	info, err := buildinfo.Read(bytes.NewReader(program))
	if err != nil {
		return "", nil, err
	}
	top := fmt.Sprintf("riser-%s-%s", strings.Trim(info.Main.Version, "()"), strings.ReplaceAll(target, "/", "-"))
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	files := tar.NewWriter(compressor)
	add := func(path string, mode int64, data []byte) error {
		err := files.WriteHeader(&tar.Header{Name: top + "/" + filepath.ToSlash(path), Mode: mode, Size: int64(len(data)), ModTime: committed(info)})
		if err == nil {
			_, err = files.Write(data)
		}
		return err
	}
	err = add("riser", 0o755, program)
	for _, pattern := range companions {
		paths, _ := filepath.Glob(pattern) // the patterns are well formed
		for _, path := range paths {
			data, unread := os.ReadFile(path)
			err = errors.Join(err, unread, add(path, 0o644, data))
		}
	}
	err = errors.Join(err, files.Close(), compressor.Close())
	return top + ".tar.gz", packed.Bytes(), err
}

func build(target string) ([]byte, error) {
	system, architecture, ok := strings.Cut(target, "/")
	if !ok {
		return nil, errors.New("a target is OS/ARCH, as in linux/amd64")
	}
	scratch, err := os.MkdirTemp("", "riser-release-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	program := filepath.Join(scratch, "riser")
	cmd := exec.Command("go", "build", "-trimpath", "-buildvcs=auto", "-ldflags=-s -w", "-o", program, "./cmd/riser")
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS="+system, "GOARCH="+architecture, "CGO_ENABLED=0"), os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(program)
}

// committed returns the time of the commit, or else a fixed one.
func committed(info *buildinfo.BuildInfo) time.Time {
	for _, setting := range info.Settings {
		if at, err := time.Parse(time.RFC3339, setting.Value); setting.Key == "vcs.time" && err == nil {
			return at
		}
	}
	return time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
}

//go:build peer

package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func checkout(t *testing.T) *project {
	root, err := filepath.Abs("../..")
	require.NoError(t, err)
	return &project{T: t, folder: root}
}

// tryInstalled does what a new user does, far from the checkout, and returns the version.
func tryInstalled(t *testing.T, riser string) string {
	p := &project{T: t, folder: t.TempDir(), env: []string{"PATH=" + filepath.Dir(riser)}}
	assert.Contains(t, p.start(riser, "demo").ends(0), "PCI transactions at pin level")
	p.start(riser, "init").ends(0)
	assert.Contains(t, p.start(riser, "test").ends(0), "3 tests: 3 passed")

	p.env = nil
	p.write("guest/main.c", strings.Replace(p.read("guest/main.c"), "i <= 100", "i < 100", 1))
	output := p.start("make", "-B", "test", "RISER="+riser).ends(2)
	assert.Contains(t, output, "the sum is wrong")
	assert.NotContains(t, output, "warning")
	return p.start(riser, "version").ends(0)
}

func TestInstallFromAReleaseArchive(t *testing.T) {
	p := &project{T: t, folder: t.TempDir()}
	checkout(t).start("go", "run", "./internal/release", "-o", p.folder, "linux/"+runtime.GOARCH).ends(0)
	p.start("sha256sum", "--check", "SHA256SUMS").ends(0)
	archive := strings.Fields(p.read("SHA256SUMS"))[1]
	p.start("tar", "xf", archive).ends(0)
	folder := strings.TrimSuffix(archive, ".tar.gz")
	assert.FileExists(t, p.path(folder+"/docs/testing.md"))
	version := strings.Fields(tryInstalled(t, p.path(folder+"/riser")))[2]
	assert.Equal(t, "riser-"+version+"-linux-"+runtime.GOARCH, folder)
}

func TestInstallFromAGitURL(t *testing.T) {
	const module, tag = "github.com/riser-sim/riser", "v0.0.1"
	p := &project{T: t, folder: t.TempDir()}
	p.start("git", "init", "--quiet", "--bare", "origin").ends(0)
	source := checkout(t)
	source.start("git", "push", "--quiet", p.path("origin"), "HEAD:refs/tags/"+tag).ends(0)

	// Other modules come from this host's cache, which must not learn of the tag. They
	// are compiled as for a release, which spares doing it twice.
	cache := strings.TrimSpace(source.start("go", "env", "GOMODCACHE").ends(0))
	require.NoError(t, os.Mkdir(p.path("bin"), 0o777))
	p.env = []string{
		"GOBIN=" + p.path("bin"), "GOMODCACHE=" + p.path("modules"), "GOPROXY=file://" + cache + "/cache/download", "GOSUMDB=off", "GOPRIVATE=" + module,
		"GOTOOLCHAIN=local", "CGO_ENABLED=0", "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + p.path("origin") + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
	}
	p.start("go", "install", "-modcacherw", "-trimpath", module+"/cmd/riser@"+tag).ends(0)
	assert.Contains(t, tryInstalled(t, p.path("bin/riser")), "riser version "+tag+" ")
}

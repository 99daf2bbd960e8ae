package host_test

import (
	"crypto/tls"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/plugins/host"
)

func TestAPluginRefusesAClientWithNoCertificate(t *testing.T) {
	temporary, err := os.MkdirTemp("/tmp", "host")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(temporary) })
	t.Setenv("TMPDIR", temporary)
	start(t, self(t, "sink"), host.Options{})
	sockets, _ := filepath.Glob(temporary + "/*/*/*")
	require.Len(t, sockets, 1)

	connection, err := tls.Dial("unix", sockets[0], &tls.Config{InsecureSkipVerify: true, NextProtos: []string{"h2"}})
	if err == nil { // in TLS 1.3 the refusal comes after the client's part of the handshake
		_, err = connection.Read(make([]byte, 1))
		_ = connection.Close()
	}
	assert.ErrorContains(t, err, "certificate required")
}

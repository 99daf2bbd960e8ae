package farm

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/riser-sim/riser/internal/outfile"
)

func listPath(folder, task string) string { return filepath.Join(folder, task+".list") }

func exitPath(folder string) string { return filepath.Join(folder, "exit") }

// Task is one task of a Slurm array: it runs the jobs of its list in the array's folder.
func Task(ctx context.Context, folder string) error {
	list, err := os.Open(listPath(folder, os.Getenv("SLURM_ARRAY_TASK_ID")))
	if err != nil {
		return err
	}
	defer func() { _ = list.Close() }()
	for orders := json.NewDecoder(list); ; {
		var o order
		if err := orders.Decode(&o); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		exit := o.execute(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		data, _ := json.Marshal(exit) // it has only plain fields
		if err := outfile.WriteFile(exitPath(exit.Folder), data); err != nil {
			return err
		}
	}
}

func readExit(folder string) (exit Exit, ok bool) {
	exit.Folder = folder
	data, err := os.ReadFile(exitPath(folder))
	ok = err == nil && json.Unmarshal(data, &exit) == nil
	return exit, ok
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Quote returns a command line that a POSIX shell splits into the same words.
func Quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

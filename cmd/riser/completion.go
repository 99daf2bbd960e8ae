package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riser-sim/riser/cosim"
)

// completeFlags tells shells what the flags of a command and those below it take,
// going by what the help calls each one's value.
func completeFlags(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if complete := completionOf(flag.Value.Type()); complete != nil {
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, complete) // it fails only for a flag that has its own
		}
	})
	for _, below := range cmd.Commands() {
		completeFlags(below)
	}
}

// completionOf returns nil for files, which a shell offers by itself.
func completionOf(value string) cobra.CompletionFunc {
	switch {
	case value == "CARD":
		return completeCard
	case value == "DIR":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case strings.Contains(value, "|"):
		return cobra.FixedCompletions(strings.Split(value, "|"), cobra.ShellCompDirectiveNoFileComp)
	case slices.Contains([]string{"TIME", "SIZE", "N", "I/N", "TEXT", "PATTERN", "TAG", "ENTITY", "OPTION", "NAME=VALUE"}, value):
		return cobra.NoFileCompletions
	}
	return nil
}

// completeCard offers the shipped cards. If none fits, the shell offers files.
func completeCard(_ *cobra.Command, _ []string, start string) ([]string, cobra.ShellCompDirective) {
	cards := slices.DeleteFunc(cosim.ShippedCards(), func(name string) bool { return !strings.HasPrefix(name, start) })
	return cards, cobra.ShellCompDirectiveDefault
}

package user

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/design"
)

// VHDL returns a script that does the steps, for --script.
func VHDL(steps []Step, hasGuest bool) (string, error) {
	var body strings.Builder
	for i := range steps {
		if err := steps[i].validate(); err != nil {
			return "", err
		}
		fmt.Fprintf(&body, "    %s;\n", steps[i].call())
	}
	if !hasGuest && (len(steps) == 0 || !steps[len(steps)-1].Finish) {
		body.WriteString("    finish_run(user);\n")
	}
	return `library riser;
use riser.user_pkg.all;

entity script is
end entity;

architecture steps of script is
begin
  process
  begin
` + body.String() + `    wait;
  end process;
end architecture;
`, nil
}

// call returns the procedure call of package riser.user_pkg that does the step.
func (s *Step) call() string {
	name, arguments := s.procedure()
	if name == "" {
		name, arguments = "step", []string{design.StringLiteral(s.String())}
	} else if s.Within != nil {
		arguments = append(arguments, "within => "+timeLiteral(*s.Within))
	}
	return name + "(" + strings.Join(append([]string{"user"}, arguments...), ", ") + ")"
}

func timeLiteral(s Span) string { return strings.Replace(bus.Time(s).String(), " s", " sec", 1) }

func (s *Step) procedure() (name string, arguments []string) {
	kind := s.kinds()[0]
	name = cmp.Or(map[string]string{
		"match": "expect_match", "type": "type_text", "screen": "expect_screen", "screen-match": "expect_screen_match",
		"wait": "pause", "at": "pause_until", "reset": "press_reset", "finish": "finish_run",
		"check": "check_signal", "until": "await_signal", "set": "set_signal", "release": "release_signal",
	}[kind], kind)
	text := cmp.Or(s.Expect, s.Match, s.Type, s.Screen, s.ScreenMatch, s.Press, s.Screenshot, s.Save, s.Release)
	switch signal, access, span := cmp.Or(s.Check, s.Until, s.Set), cmp.Or(s.Read, s.Poll, s.Write), cmp.Or(s.Wait, s.At); {
	case text != nil:
		return name, []string{design.StringLiteral(*text)}
	case span != nil:
		return name, []string{timeLiteral(*span)}
	case signal != nil:
		return name, []string{design.StringLiteral(signal.Path), design.StringLiteral(signal.Value)}
	case access != nil && access.Value != nil:
		return map[string]string{"read": "check", "poll": "poll", "write": "write"}[kind] + "_bus", access.arguments()
	case s.Reset || s.Finish:
		return name, nil
	}
	return "", nil
}

func (a *Access) arguments() []string {
	var function string
	if a.Card != "" {
		function += ", card => " + design.StringLiteral(a.Card)
	}
	if a.Slot != nil {
		function += fmt.Sprintf(", slot => %d", *a.Slot)
	}
	if a.Function != 0 {
		function += fmt.Sprintf(", func => %d", a.Function)
	}
	var place string
	switch {
	case a.Config != nil:
		place = fmt.Sprintf("in_config(16#%02x#%s)", uint64(*a.Config)+a.Offset, function)
	case a.IO != nil:
		place = fmt.Sprintf("in_io(16#%x#)", uint64(*a.IO)+a.Offset)
	case a.Memory != nil:
		place = fmt.Sprintf(`in_memory(x"%08x")`, *a.Memory+a.Offset)
	default:
		place = fmt.Sprintf(`in_bar(%d, x"%02x"%s)`, *a.BAR, a.Offset, function)
	}
	arguments := []string{place, fmt.Sprintf(`x"%0*x"`, 2*a.size(), *a.Value)}
	if a.Mask != nil {
		arguments = append(arguments, fmt.Sprintf(`mask => x"%0*x"`, 2*a.size(), *a.Mask))
	}
	return arguments
}

package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
	Time     string `xml:"time,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite struct {
		junitCounts
		Timestamp string      `xml:"timestamp,attr"`
		Cases     []junitCase `xml:"testcase"`
	} `xml:"testsuite"`
}

type junitCase struct {
	Name       string           `xml:"name,attr"`
	Class      string           `xml:"classname,attr"`
	File       string           `xml:"file,attr"`
	Time       string           `xml:"time,attr"`
	Properties *[]junitProperty `xml:"properties>property"`
	Failure    *junitProblem    `xml:"failure"`
	Error      *junitProblem    `xml:"error"`
	Skipped    *junitProblem    `xml:"skipped"`
	Console    string           `xml:"system-out,omitempty"`
	Log        string           `xml:"system-err,omitempty"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitProblem struct {
	Message string  `xml:"message,attr"`
	Type    Verdict `xml:"type,attr,omitempty"`
	Text    string  `xml:",chardata"`
}

func seconds(s float64) string { return fmt.Sprintf("%.3f", s) }

// WriteJUnit writes the XML that CI servers read.
func (s *Suite) WriteJUnit(w io.Writer) error {
	var all junitSuites
	all.junitCounts = junitCounts{"riser", len(s.Results), s.Count(Failed), s.Count(Invalid) + s.Count(Broken), s.Count(Skipped), seconds(s.Wall.Seconds())}
	all.Suite.junitCounts, all.Suite.Timestamp = all.junitCounts, s.Start.UTC().Format("2006-01-02T15:04:05")
	for i := range s.Results {
		all.Suite.Cases = append(all.Suite.Cases, s.Results[i].junit())
	}
	data, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, data)
	}
	return err
}

func (r *Result) junit() junitCase {
	c := junitCase{Name: r.Name, Class: r.File, File: r.File, Time: seconds(r.WallSeconds), Console: r.Console, Log: r.Log}
	if r.Digest != "" {
		c.Properties = &[]junitProperty{{"digest", r.Digest}, {"time_ps", fmt.Sprint(r.Picoseconds)}}
	}

	problem := &junitProblem{headline(r.Message), r.Verdict, strings.Join(append([]string{r.Message}, r.Findings...), "\n")}
	if r.Repeat != "" {
		problem.Text += "\nrepeat it with: " + r.Repeat
	}
	switch r.Verdict {
	case Failed:
		c.Failure = problem
	case Invalid, Broken:
		c.Error = problem
	case Skipped:
		c.Skipped = &junitProblem{Message: headline(r.Message)}
	}
	return c
}
